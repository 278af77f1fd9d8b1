"""Small tables that are read whole, and in which every row must count."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from dryout.arrays import Floats, Ints
from dryout.errors import DataError
from dryout.formats.cells import not_a_number, to_numbers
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
        """NaN for a blank, or for a word such as n/a. Any other cell must be a finite number."""
        column = self.sheet.columns[index]
        values, unreadable = to_numbers(self.cells[index], column.decimal)
        if faulty := [*unreadable[:1], *np.flatnonzero(np.isinf(values))[:1]]:
            row = int(min(faulty))
            place = f"{self.sheet.label}, {self.sheet.counted_in} {self.lines[row]}"
            raise not_a_number(place, column, self.cells[index][row].as_py())
        return values.copy()


def read_table(path: Path) -> Table:
    """The table in a file of any supported format. Of a workbook, that on the first worksheet with one."""
    sheet = open_sheets(Source(path), Hints(as_text=True))[0]
    indices = range(len(sheet.columns))
    blocks = list(sheet.blocks(indices))
    for block in blocks:
        if block.faults:
            line = min(block.faults)
            raise DataError(f"{sheet.label}, {sheet.counted_in} {line}: {_FAULTS[block.faults[line]]}")
    cells = [pa.concat_arrays([block.cells[index] for block in blocks]) for index in indices]
    return Table(sheet, np.concatenate([block.lines for block in blocks]), cells)
