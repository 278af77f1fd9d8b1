"""What every reader returns: sheets of named columns, whose rows come in blocks."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
import pyarrow as pa

from dryout.arrays import Floats, Ints
from dryout.errors import DataError

MOST_COLUMNS = 4096
BLOCK_ROWS = 1 << 17
SAMPLED_ROWS = 200
_MOST_LISTED = 6

Cells: TypeAlias = Any
"""An Arrow array of texts, or of numbers where the reader has already parsed them."""
Kind: TypeAlias = Literal["number", "time", "text", "blank"]
Mark: TypeAlias = Literal[".", ","]
DateOrder: TypeAlias = Literal["day_first", "month_first", "year_first"]
Fault: TypeAlias = Literal["summary", "surplus", "cut", "comment"]


class NoTableError(DataError):
    """The file holds no table. In a run's folder it may be a note or a photograph."""


@dataclass(frozen=True)
class Hints:
    """How to read a file. The encoding and the decimal mark are found out unless they are given."""

    encoding: str | None = None
    decimal: Mark | None = None
    as_text: bool = False
    """Leave the cells of a text file as they are written, which is slower."""


@dataclass(frozen=True)
class Column:
    header: str
    """As written."""
    name: str
    """The header less its unit, or the name that the preamble gives the channel."""
    unit: str | None = None
    kind: Kind = "number"
    decimal: Mark = "."
    aliases: tuple[str, ...] = ()
    sample: tuple[str, ...] = ()
    """Its first cells."""


@dataclass(frozen=True)
class Block:
    """Consecutive rows. Blank rows and comments are left out."""

    lines: Ints
    cells: Mapping[int, Cells]
    faults: Mapping[int, Fault] = field(default_factory=dict)
    """By line: rows of statistics, rows with too many fields, a last row cut short, and comments with numbers."""


@dataclass(frozen=True)
class Sheet:
    """One table of a file: a worksheet, a matrix, or the channels that share a clock."""

    path: Path
    format: str
    columns: tuple[Column, ...]
    blocks: Callable[[Sequence[int]], Iterator[Block]]
    """Reads the columns with these indices, from the first row to the last."""
    name: str = ""
    counted_in: str = "line"
    clock: int | None = None
    """The column of times, where the format fixes it."""
    start: str | None = None
    """The date and time of the first row, where it is stated outside the rows."""
    interval: float | None = None
    """The seconds from row to row, likewise."""
    date_order: DateOrder | None = None
    cut_short: bool = False
    """The file ends in the middle of its data."""
    least_rows: int = 0
    """A cautious guess at its length, where the format allows one."""
    is_read_whole: bool = False
    """A text file whose rows were all read on opening it, so that `blocks` never brings new ones."""
    hidden: bool = False
    """A worksheet that its workbook does not show."""
    notes: tuple[str, ...] = ()
    """Sentences on data in the file that no sheet holds."""
    numbers_above: tuple[int, ...] = ()
    """The lines above the header that hold numbers. Most are settings."""

    @property
    def label(self) -> str:
        return f"{self.path} ({self.name})" if self.name else str(self.path)

    def find(self, name: str) -> int | None:
        return find_column(self.columns, name, self.label)


def folded(name: str) -> str:
    """A name without the differences that do not count: case, spacing and the width of characters."""
    return re.sub(r"\s+", "", unicodedata.normalize("NFKC", name)).casefold()


def _words(name: str) -> list[str]:
    return name.replace("_", " ").casefold().split()


def find_column(columns: Sequence[Column], name: str, where: str) -> int | None:
    """The index of the column called `name`. An exact match beats one that ignores case, spaces or underscores."""
    spellings: list[Callable[[Column], bool]] = [
        lambda column: name.strip() in (column.header, column.name),
        lambda column: folded(name) in (folded(column.header), folded(column.name)),
        lambda column: folded(name) in map(folded, column.aliases),
        lambda column: _words(name) in (_words(column.header), _words(column.name)),
    ]
    for matches in spellings:
        found = [index for index, column in enumerate(columns) if matches(column)]
        if len(found) > 1:
            listed = " and ".join(f"{index + 1} ({columns[index].header!r})" for index in found[:2])
            raise DataError(
                f"{where}: {name!r} fits columns {listed}. Give the whole header, or in a rig file the "
                f'position, like column = "column {found[0] + 1}".'
            )
        if found:
            return found[0]
    position = re.fullmatch(r"column([1-9][0-9]{0,3})", folded(name))
    return int(position[1]) - 1 if position and int(position[1]) <= len(columns) else None


def line_list(numbers: Sequence[int], counted_in: str = "line", count: int = 0) -> str:
    """Such as "lines 3 to 7, 12". `count` is how many there are in all, if `numbers` are only the first."""
    ordered = sorted(set(numbers))
    runs = [[n for _, n in run] for _, run in groupby(enumerate(ordered), lambda pair: pair[1] - pair[0])]
    shown = runs[:_MOST_LISTED]
    listed = ", ".join(f"{run[0]} to {run[-1]}" if run[1:] else str(run[0]) for run in shown)
    more = max(count, len(ordered)) - sum(map(len, shown))
    return f"{counted_in}{'s' * (len(ordered) > 1)} {listed}" + (f" and {more:,} more" if more else "")


def check_width(count: int, where: Path) -> None:
    if count > MOST_COLUMNS:
        raise DataError(f"{where}: it has {count:,} columns, and dryout reads at most {MOST_COLUMNS:,}.")


def number_column(header: str, name: str, unit: str | None, values: Floats) -> Column:
    """The description of a column of a binary file, from its first values."""
    return Column(header, name, unit, sample=tuple(map(repr, values[:SAMPLED_ROWS].tolist())))


def blocks_in_memory(
    cells: Sequence[Cells], lines: Ints | None = None, faults: Mapping[int, Fault] | None = None
) -> Callable[[Sequence[int]], Iterator[Block]]:
    """`Sheet.blocks` for columns that are read already."""
    numbers = np.arange(1, len(cells[0]) + 1) if lines is None else lines

    def blocks(wanted: Sequence[int]) -> Iterator[Block]:
        for first in range(0, len(numbers), BLOCK_ROWS):
            rows = slice(first, first + BLOCK_ROWS)
            yield Block(numbers[rows], {i: pa.array(cells[i][rows]) for i in wanted}, faults or {})

    return blocks
