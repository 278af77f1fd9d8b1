"""The pages across runs that a sweep need not draw again."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from dryout.store.files import data_digest, digests_of, inside

Files = dict[str, bytes]


class KeptPages:
    """`notes` say of each page what it was made from, and with which files. They come back as `earlier`."""

    def __init__(self, out: Path, earlier: Mapping[str, Any]) -> None:
        self._out, self._earlier = out, earlier
        self.notes: dict[str, Any] = {}

    def files(self, folder: str, sources: Any, draw: Callable[[], Files]) -> Files:
        """What `draw` gives for this folder. `sources` is plain data that changes whenever that might."""
        key = data_digest(sources)
        files = self._as_written(folder, key) or draw()
        self.notes[folder] = {"key": key, "files": digests_of(files)}
        return files

    def _as_written(self, folder: str, key: str) -> Files | None:
        if (note := self._earlier.get(folder)) and note["key"] == key:
            with suppress(OSError, ValueError):
                files = {name: inside(self._out / folder, name).read_bytes() for name in note["files"]}
                return files if digests_of(files) == note["files"] else None
        return None
