"""Printing. Names and messages come from users' files, so none may steer the terminal."""

import errno
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any, TextIO

from dryout.encoding import printable


class _Outlet:
    """A stream whose reader may leave, as `head` does. The rest is then discarded, and the work goes on."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._discarding_once_closed():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._discarding_once_closed():
            self._stream.flush()

    @contextmanager
    def _discarding_once_closed(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives the second
                raise
            with Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def tolerating_closed_pipes() -> Iterator[None]:
    out, err = (stream and _Outlet(stream) for stream in (sys.stdout, sys.stderr))  # None without a console
    with redirect_stdout(out), redirect_stderr(err):
        try:
            yield
        finally:
            print(end="", flush=True)


def say(line: str) -> None:
    print(printable(line), flush=True)


def warn(message: str) -> None:
    print("dryout:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]], alignment: str) -> None:
    """`alignment` has one of < and > for each column."""
    lines = [list(headers), *([printable(str(cell)) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = (f"{cell:{side}{width}}" for cell, side, width in zip(line, alignment, widths, strict=True))
        print("  ".join(cells).rstrip())
