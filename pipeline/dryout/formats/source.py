"""A file's bytes: hashed, unpacked, decoded and cut into whole lines, in one pass."""

import codecs
import hashlib
import zlib
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np

from dryout.encoding import LENIENT, guess_encoding, unix_lines
from dryout.errors import DataError

CHUNK = 1 << 22
LONGEST_LINE = 1 << 20
LARGEST_IN_MEMORY = 1 << 30
"""Workbooks and MATLAB files are unpacked whole."""
GREATEST_PACKING = 200
"""Logs shrink 3 to 30 times under gzip."""

_FREELY_UNPACKED = 1 << 26
_HEAD = 1 << 20
_TAIL = 1 << 14
_PROBES = 16
_GZIP = b"\x1f\x8b"


@dataclass(frozen=True)
class Chunk:
    """Whole lines in UTF-8. Only a file's last line can lack its line feed."""

    text: bytes
    first_line: int
    line_count: int
    is_last: bool


def mean_length(lines: Sequence[str]) -> float:
    """With their line ends."""
    return sum(map(len, lines)) / len(lines) + 1


class Source:
    """A file that is being read. It remembers the hash of the last complete pass."""

    resumes = False
    """Whether `chunks` goes on from where it last ended, so that a reader must keep its state between calls."""

    def __init__(self, path: Path, early_digest: Future[str] | None = None) -> None:
        """Whoever gives an `early_digest` must see to it that the file has not changed by the end."""
        self.path, self._early_digest = path, early_digest
        self._digest: str | None = None

    def digest(self) -> str:
        """The SHA-256 of the file as stored."""
        if self._early_digest:
            return self._early_digest.result()
        if self._digest is None:
            with self.path.open("rb") as file:
                self._digest = hashlib.file_digest(file, "sha256").hexdigest()
        return self._digest

    def magic(self) -> bytes:
        with self.path.open("rb") as file:
            return file.read(128)

    def whole(self) -> bytes:
        self.check_unpacked(self.path.stat().st_size)
        return b"".join(self._stored(CHUNK))

    def check_unpacked(self, size: int) -> None:
        if size > LARGEST_IN_MEMORY:
            raise DataError(
                f"{self.path}: it unpacks to {size >> 20:,} MB, and the limit for this format is "
                f"{LARGEST_IN_MEMORY >> 20:,} MB. Export it as CSV, TDMS or Parquet."
            )

    def head(self, encoding: str | None) -> list[str]:
        """The lines of about the first megabyte."""
        with closing(self.chunks(encoding, _HEAD)) as chunks:
            text = b""
            for chunk in chunks:
                text += chunk.text
                if len(text) > _HEAD // 2:
                    break
        return text.decode().split("\n")

    def least_lines(self, head: Sequence[str]) -> int:
        """A little under what the file holds if all its lines are as long as in the stretch where they are longest."""
        size, lengths = self.path.stat().st_size, [mean_length(head)]
        with self.path.open("rb") as file:
            for place in np.linspace(0, max(size - _TAIL, 0), _PROBES, dtype=np.int64):
                file.seek(place)
                probe = file.read(_TAIL)
                lengths.append(len(probe) / max(probe.count(b"\n"), probe.count(b"\r"), 1))
        return int(0.97 * size / max(lengths))

    def chunks(self, encoding: str | None, size: int = CHUNK) -> Generator[Chunk, None, None]:
        """The text. The last chunk is short, so that readers can afford a close look at the file's end."""
        held, line = b"", 1
        for piece in self._utf8(encoding, size):
            if len(piece) < LONGEST_LINE:  # a long piece is spared this copy
                held, piece = b"", held + piece
            stop = max(len(piece) - _TAIL, 0)
            cut = piece.rfind(b"\n", 0, stop) + 1 or piece.rfind(b"\r", 0, max(stop - 1, 0)) + 1
            text, held = (held + memoryview(piece)[:cut], piece[cut:]) if cut else (b"", held + piece)
            self._check_lines(text)
            self._check_lines(held)
            if cut:
                whole = unix_lines(text)
                count = int(np.count_nonzero(np.frombuffer(whole, np.uint8) == ord("\n")))
                yield Chunk(whole, line, count, is_last=False)
                line += count
        held = unix_lines(held)
        yield Chunk(held, line, held.count(b"\n") + (not held.endswith(b"\n")), is_last=True)

    def _check_lines(self, text: bytes) -> None:
        start = 0
        while len(text) - start > LONGEST_LINE:
            stop = start + LONGEST_LINE + 1
            start = text.rfind(b"\n", start, stop) + 1 or text.rfind(b"\r", start, stop) + 1
            if not start:
                raise DataError(
                    f"{self.path}: a line is longer than the limit of {LONGEST_LINE:,} bytes. "
                    "Check that this is a log with one row to a line."
                )

    def _utf8(self, encoding: str | None, size: int) -> Iterator[bytes]:
        pieces = self._unpacked(size)
        first = next(pieces, b"")
        encoding = encoding or guess_encoding(first[:_HEAD])
        decoder = codecs.getincrementaldecoder(encoding)(LENIENT)
        is_wide = len("aa".encode(encoding)) - len("a".encode(encoding)) > 1
        for piece in chain([first], pieces):
            if not is_wide and piece.isascii() and not decoder.getstate()[0]:
                yield piece
                continue
            try:
                yield decoder.decode(piece).replace("\ufeff", "").encode(errors="replace")
            except UnicodeError as error:
                raise DataError(f"{self.path}: it is not {encoding} text. Check `encoding`.") from error

    def _unpacked(self, size: int) -> Iterator[bytes]:
        if not self.magic().startswith(_GZIP):
            yield from self._stored(size)
            return
        stream, read, unpacked = zlib.decompressobj(wbits=31), 0, 0
        for packed in self._stored(size // 8):
            read += len(packed)
            while packed := packed.lstrip(b"\0") if stream.eof else packed:
                if stream.eof:
                    stream = zlib.decompressobj(wbits=31)
                try:
                    piece = stream.decompress(packed, size)
                except zlib.error as error:
                    raise DataError(f"{self.path}: the gzip data is damaged. Copy it again.") from error
                packed = stream.unused_data if stream.eof else stream.unconsumed_tail
                unpacked += len(piece)
                if unpacked > max(_FREELY_UNPACKED, GREATEST_PACKING * (read - len(packed))):
                    raise DataError(
                        f"{self.path}: it unpacks to over {GREATEST_PACKING} times its size, which is the "
                        "limit. If it is a real log, unpack it first."
                    )
                yield piece
        if not stream.eof:
            raise DataError(f"{self.path}: the gzip data ends early. Copy it again.")

    def _stored(self, size: int) -> Iterator[bytes]:
        hashed = None if self._early_digest else hashlib.sha256()
        with self.path.open("rb") as file:
            while piece := file.read(size):
                if hashed:
                    hashed.update(piece)
                yield piece
        self._digest = hashed.hexdigest() if hashed else None
