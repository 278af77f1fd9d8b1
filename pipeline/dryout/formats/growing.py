"""A text file that a logger is still writing, read piece by piece."""

import codecs
from collections.abc import Generator
from pathlib import Path

from dryout.encoding import LENIENT, guess_encoding, unix_lines
from dryout.errors import DataError
from dryout.formats.source import Chunk, Source

_PIECE = 1 << 22
_HEAD = 1 << 20
_COMPARED = 1 << 12  # bytes at each end of what was read, by which another file of the same name is told


class GrowingSource(Source):
    """An ordinary `Source` until it is told to `follow`. Then `chunks` gives the lines of the last `advance`."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.bytes_read = 0
        self._decoder: codecs.IncrementalDecoder | None = None
        self._first = self._last = self._unfinished = b""
        self._chunk = Chunk(b"", 1, 0, is_last=False)

    def head(self, encoding: str | None) -> list[str]:
        """Without a last line that is half written, which would mislead the search for the columns."""
        lines = super().head(encoding)
        with self.path.open("rb") as file:
            first = file.read(_HEAD)
        if not first.startswith(b"\x1f\x8b"):  # a packed file is never written line by line
            self._decoder = codecs.getincrementaldecoder(encoding or guess_encoding(first))(LENIENT)
        return [*lines[:-1], ""]

    def follow(self) -> None:
        """Has no effect on a file that was not opened as plain text."""
        self.resumes = self._decoder is not None

    def goes_on(self) -> bool:
        """Whether the file still holds what was read. Not if it was cut or replaced."""
        with self.path.open("rb") as file:
            first = file.read(len(self._first))
            file.seek(self.bytes_read - len(self._last))
            return first == self._first and file.read(len(self._last)) == self._last

    def advance(self) -> bool:
        """Read the next piece, and say whether there was one. A line waits until it has its line end."""
        assert self._decoder, "the file is not followed"
        with self.path.open("rb") as file:
            file.seek(self.bytes_read)
            piece = file.read(_PIECE)
        self.bytes_read += len(piece)
        self._first, self._last = (self._first + piece)[:_COMPARED], (self._last + piece)[-_COMPARED:]
        try:
            text = self._unfinished + self._decoder.decode(piece).replace("\ufeff", "").encode(errors="replace")
        except UnicodeError as error:
            raise DataError(f"{self.path}: its text cannot be decoded. Check `encoding`.") from error
        self._check_lines(text)
        # A carriage return at the very end may be the first half of a line end.
        cut = text.rfind(b"\n") + 1 or text.rfind(b"\r", 0, -1) + 1
        lines, self._unfinished = unix_lines(text[:cut]), text[cut:]
        self._chunk = Chunk(lines, self._chunk.first_line + self._chunk.line_count, lines.count(b"\n"), is_last=False)
        return bool(piece)

    def chunks(self, encoding: str | None, size: int = _PIECE) -> Generator[Chunk, None, None]:
        if not self.resumes:
            yield from super().chunks(encoding, size)
        elif self._chunk.line_count:
            yield self._chunk
