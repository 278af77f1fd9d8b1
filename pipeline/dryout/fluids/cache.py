"""A per-user store of arrays derived from CoolProp, keyed by its version. Deleting it costs only time."""

import hashlib
import io
import uuid
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dryout.paths import cache_folder

Arrays = dict[str, NDArray[Any]]

_FORMAT = 3
_SEAL_SIZE = hashlib.sha256().digest_size


def cached(name: str, build: Callable[[], Arrays]) -> Arrays:
    """What `build` returns, from disk if it was built before and is still as it was written."""
    path = cache_folder() / f"coolprop-{version('CoolProp')}-fits-{_FORMAT}" / f"{name}.npz"
    with suppress(OSError):
        content = path.read_bytes()
        if content == _sealed(name, content[:-_SEAL_SIZE]):
            with np.load(io.BytesIO(content[:-_SEAL_SIZE]), allow_pickle=False) as stored:
                return dict(stored)
    arrays, packed = build(), io.BytesIO()
    np.savez(packed, allow_pickle=False, **arrays)
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    with suppress(OSError):  # a read-only home folder makes dryout slower, not wrong
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_sealed(name, packed.getvalue()))
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    return arrays


def _sealed(name: str, packed: bytes) -> bytes:
    """A zip file's own checksums cover neither its list of names nor which fluid it is of."""
    return packed + hashlib.sha256(name.encode() + packed).digest()
