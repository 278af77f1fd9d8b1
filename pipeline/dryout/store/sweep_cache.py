"""What dryout remembers between sweeps in order to save time. Deleting it changes no result."""

import json
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Self

from dryout.store.files import file_digest

_FORMAT = 1
_COARSEST_CLOCK = 2.0  # s, of FAT; two edits within one tick get the same times


class FileStamp(NamedTuple):
    """What the file system says of a file. An edit can restore the size and `modified`, but not `changed`."""

    size: int
    modified: int
    changed: int
    inode: int

    @classmethod
    def of(cls, path: Path) -> Self:
        status = path.stat()
        return cls(status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)

    def age(self) -> float:
        """Seconds since the last change. Negative if the file's clock is ahead of this computer's."""
        return time.time() - max(self.modified, self.changed) / 1e9

    def is_settled(self) -> bool:
        """Whether any edit from now on is sure to give another stamp."""
        return all(abs(time.time() - moment / 1e9) > _COARSEST_CLOCK for moment in (self.modified, self.changed))


@dataclass
class SweepCache:
    """Entries that a sweep does not ask for are dropped, so that it does not grow for ever."""

    _earlier: dict[str, Any] = field(default_factory=dict)
    _entries: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def read(cls, path: Path) -> Self:
        with suppress(OSError, ValueError, KeyError, TypeError):
            stored = json.loads(path.read_bytes())
            if stored["format"] == _FORMAT:
                return cls(dict(stored["entries"]))
        return cls()

    def to_bytes(self, *, complete: bool) -> bytes | None:
        """None if nothing changed. Only a `complete` sweep knows which entries are no longer needed."""
        entries = self._entries if complete else self._earlier | self._entries
        return None if entries == self._earlier else json.dumps({"format": _FORMAT, "entries": entries}).encode()

    def get(self, topic: str, path: Path) -> Any:
        key = f"{topic}:{path}"
        if key not in self._entries and key in self._earlier:
            self._entries[key] = self._earlier[key]
        return self._entries.get(key)

    def put(self, topic: str, path: Path, value: Any) -> None:
        self._entries[f"{topic}:{path}"] = value

    def remember(self, path: Path, stamp: FileStamp, digest: str) -> None:
        self.put("digest", path, [*stamp, digest])

    def digest(self, path: Path) -> str:
        """The SHA-256 of a file, which is read only if its stamp is new."""
        stamp, known = FileStamp.of(path), self.get("digest", path)
        if known and tuple(known[:-1]) == stamp:
            return str(known[-1])
        settled, digest = stamp.is_settled(), file_digest(path)
        if settled:
            self.remember(path, stamp, digest)
        return digest

    def matches(self, files: Mapping[Path, str]) -> bool:
        """Whether all these files exist with these digests."""
        try:
            return all(
                not self._resized(path, digest) and self.digest(path) == digest for path, digest in files.items()
            )
        except OSError:
            return False

    def _resized(self, path: Path, digest: str) -> bool:
        """Spares hashing a log that has grown, just before it is read anyway."""
        known = self.get("digest", path)
        return bool(known) and known[-1] == digest and known[0] != path.stat().st_size
