"""Hashing logs on another core while the libraries load, which spares their reader that work."""

import hashlib
from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from threading import Thread

from dryout.store.sweep_cache import FileStamp

_LARGEST = 1 << 31  # bytes in all; more might not stay in the system's cache, and be fetched from the disk twice
_PIECE = 1 << 24  # large, since the thread must wait for Python's lock after each


class EarlyDigests:
    def __init__(self, logs: Sequence[Path]) -> None:
        stamps: dict[Path, FileStamp] = {}
        with suppress(OSError):  # the reader will report it
            stamps = {path: stamp for path in logs if (stamp := FileStamp.of(path)).is_settled()}
        self._stamps = stamps if sum(stamp.size for stamp in stamps.values()) <= _LARGEST else {}
        self._digests = {path: Future[str]() for path in self._stamps}
        Thread(target=_hash_each, args=[self._digests], daemon=True).start()

    def take(self, stamps: Mapping[Path, FileStamp]) -> dict[Path, Future[str]]:
        """Those of the files that still have these stamps. Each is given once, so that a retry hashes afresh."""
        return {path: self._digests[path] for path, stamp in stamps.items() if self._stamps.pop(path, None) == stamp}


def _hash_each(digests: Mapping[Path, Future[str]]) -> None:
    for path, digest in digests.items():
        hashed = hashlib.sha256()
        try:
            with path.open("rb") as file:
                while piece := file.read(_PIECE):
                    hashed.update(piece)
        except (OSError, MemoryError) as error:
            digest.set_exception(error)
        else:
            digest.set_result(hashed.hexdigest())
