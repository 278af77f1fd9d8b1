"""Small tables that are read whole, and in which every row must count."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dryout.arrays import Bools, Floats, Ints
from dryout.errors import DataError
from dryout.formats.cells import is_summary, not_a_number, to_numbers
from dryout.formats.detect import open_sheets
from dryout.formats.sheet import Cells, Hints, Sheet
from dryout.formats.source import Source

_FAULTS = {
    "surplus": "this row has more fields than the header. Put quotes round a text that holds the separator.",
    "cut": "this last line seems cut short. Complete it and end it with a line break, or remove it.",
    "summary": "this row holds totals or statistics, not data. Remove it.",
}


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    lines: Ints
    """The file's line or row number of each row."""
    cells: Sequence[Cells]
    totals: Bools
    """The rows of totals or statistics."""
    remarks: Bools
    """The rows that hold one text and nothing else, such as a footnote."""

    @property
    def names(self) -> list[str]:
        """The headers less their units."""
        return [column.name for column in self.sheet.columns]

    @property
    def headers(self) -> list[str]:
        return [column.header for column in self.sheet.columns]

    @property
    def units(self) -> list[str | None]:
        return [column.unit for column in self.sheet.columns]

    def find(self, name: str) -> int | None:
        """The index of the column with this name or header, ignoring case and spaces."""
        return self.sheet.find(name)

    def text(self, index: int) -> list[str]:
        return list(self.cells[index].cast(pa.string()).fill_null("").to_pylist())

    def numbers(self, index: int) -> Floats:
        """NaN for a blank, or for a word such as n/a. Any other cell of the data must be a finite number."""
        column = self.sheet.columns[index]
        values, unreadable = to_numbers(self.cells[index], column.decimal, column.unit)
        unreadable = unreadable[~(self.totals | self.remarks)[unreadable]]
        if faulty := [*unreadable[:1], *np.flatnonzero(np.isinf(values))[:1]]:
            row = int(min(faulty))
            place = f"{self.sheet.label}, {self.sheet.counted_in} {self.lines[row]}"
            raise not_a_number(place, column, self.cells[index][row].as_py())
        return values.copy()


def read_table(path: Path, *, loose_ends: bool = False) -> Table:
    """The table in a file of any supported format. Of a workbook, that on the first visible worksheet with one.

    Rows of totals and remarks among the numbers are refused, unless the caller sees to such `loose_ends`.
    """
    sheet = open_sheets(Source(path), Hints(as_text=True))[0]
    indices = range(len(sheet.columns))
    blocks = list(sheet.blocks(indices))
    allowed = ("comment", "summary") if loose_ends else ("comment",)
    for line, fault in sorted(item for block in blocks for item in block.faults.items()):
        if fault not in allowed:
            raise DataError(f"{sheet.label}, {sheet.counted_in} {line}: {_FAULTS[fault]}")
    cells = [pa.concat_arrays([block.cells[index] for block in blocks]) for index in indices]
    lines = np.concatenate([block.lines for block in blocks])
    return Table(sheet, lines, cells, *(_loose_ends(cells) if loose_ends else np.zeros((2, len(lines)), bool)))


def _loose_ends(cells: Sequence[Cells]) -> tuple[Bools, Bools]:
    texts = [column.cast(pa.string()).fill_null("") for column in cells]
    filled = np.array([np.asarray(pc.binary_length(column)) > 0 for column in texts])
    labels = np.array([is_summary(column) for column in texts])
    # The label of a row of totals comes before its numbers. Further on, "max" is a remark on a point.
    totals = labels[filled.argmax(axis=0), np.arange(filled.shape[1])]
    return totals, (filled.sum(axis=0) == 1) & (len(cells) > 2)
