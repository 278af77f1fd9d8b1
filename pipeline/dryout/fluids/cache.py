"""A per-user store of arrays derived from CoolProp, keyed by its version. Deleting it costs only time."""

import os
import tempfile
import zipfile
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from platformdirs import user_cache_path

Arrays = dict[str, NDArray[Any]]

_FORMAT = 1


def cached(name: str, build: Callable[[], Arrays]) -> Arrays:
    """What `build` returns, from disk if it was built before."""
    root = Path(os.environ.get("DRYOUT_CACHE") or user_cache_path("dryout"))
    path = root / f"coolprop-{version('CoolProp')}-fits-{_FORMAT}" / f"{name}.npz"
    damaged_or_absent = (OSError, ValueError, EOFError, zipfile.BadZipFile)
    with suppress(*damaged_or_absent), path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
        return dict(stored)
    arrays = build()
    with suppress(OSError):  # a read-only home folder makes dryout slower, not wrong
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
            np.savez(draft, allow_pickle=False, **arrays)
        Path(draft.name).replace(path)
    return arrays
