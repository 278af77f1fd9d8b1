"""Times that only a stated `format` can read, and digits that need one."""

import re
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pyarrow as pa

from dryout.arrays import Floats
from dryout.formats.cells import to_numbers
from dryout.formats.sheet import Cells, Column

_FULL_WIDTH = datetime(2000, 10, 10, 10, 10, 10)


def in_iso(cells: Cells, column: Column, pattern: str) -> Cells:
    """The times in ISO 8601, and a blank for a cell that does not fit the pattern."""
    if column.kind == "number":
        cells = _with_leading_zeros(to_numbers(cells, column.decimal)[0], pattern)
        pattern = pattern.removesuffix(".%f") + ".%f"
    distinct = cells.cast(pa.string()).fill_null("").dictionary_encode()
    texts = [_in_iso(cell.strip(), pattern) for cell in distinct.dictionary.to_pylist()]
    return pa.array(texts, pa.string()).take(distinct.indices)


def _with_leading_zeros(values: Floats, pattern: str) -> Cells:
    """As a number, 00:05:00 is 500, which would fit %H%M%S as five o'clock."""
    width = len(_FULL_WIDTH.strftime(pattern.removesuffix(".%f")))
    return pa.array([f"{value:0{width + 7}.6f}" for value in values.tolist()], pa.string())


def _in_iso(cell: str, pattern: str) -> str:
    try:
        if re.search("%[Yy]", pattern):
            return datetime.strptime(cell, pattern).isoformat()
        # Without a year there is no date to state. A leap year lets 29 February pass.
        return datetime.strptime(f"2000 {cell}", f"%Y {pattern}").timetz().isoformat()
    except ValueError:
        return ""


@dataclass
class PackedDigits:
    """Watches numbers that are taken for seconds, in case 140059 and 140100 are one second apart."""

    _first: float | None = None
    _is_possible: bool = True

    def evident_format(self, values: Floats) -> str | None:
        """Of these values and those before them."""
        values = values[np.isfinite(values)] if self._is_possible else values[:0]
        if not len(values):
            return None
        self._first = float(values[0]) if self._first is None else self._first
        if 1990e10 < self._first < 2100e10:
            return "%Y%m%d%H%M%S"
        self._is_possible = bool(np.all((values % 100 < 60) & (values % 10000 < 6000) & (values < 240000)))
        # Seconds that come this densely could not have skipped 60 to 99 twice.
        is_dense = len(values) > 1 and np.median(np.diff(values)) < 40
        return "%H%M%S" if self._is_possible and is_dense and abs(values[-1] - self._first) >= 200 else None
