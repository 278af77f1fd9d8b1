"""Printing. Names and messages come from users' files, so none may steer the terminal."""

import sys
from collections.abc import Iterable, Sequence

from dryout.encoding import printable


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
