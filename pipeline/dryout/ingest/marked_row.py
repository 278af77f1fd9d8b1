"""The row that the operator marks as CHF, in a log with one row for each step."""

import re

import numpy as np
import pyarrow as pa

from dryout.arrays import Floats
from dryout.errors import DataError
from dryout.formats import Sheet
from dryout.formats.sheet import folded
from dryout.ingest.samples import Trace

MOST_STEPS = 200
"""A longer log without a clock is a time series whose clock is missing."""

_MARK_COLUMN = re.compile(r"(?:is_?)?chf[_?]?(?:mark|reached)?|mark(?:ed)?")
_SAYS_CHF = re.compile(r"(?:chf|burnout|dryout)(?:reached)?[!.]*")
_SAYS_NO = {"", "0", "0.0", "0,0", "-", "no", "n", "false", "nan"}


def marked_time(sheet: Sheet, named: str | None, lines: Trace) -> float | None:
    """The mark is in the `named` column, else in one called CHF or mark, else a remark that just says CHF."""
    index = sheet.find(named) if named else None
    if named and index is None:
        raise DataError(f"{sheet.label}: there is no column {named!r}, which chf.mark_column names.")
    called = [i for i, column in enumerate(sheet.columns) if _MARK_COLUMN.fullmatch(folded(column.header))]
    marks = called if index is None else [index]
    remarks = [i for i, column in enumerate(sheet.columns) if column.kind == "text" and not named]
    says_chf: set[int] = set()
    is_ticked: set[int] = set()
    for block in sheet.blocks(sorted({*marks, *remarks})) if marks or remarks else ():
        for column, cells in block.cells.items():
            for line, cell in zip(block.lines.tolist(), cells.cast(pa.string()).fill_null("").to_pylist(), strict=True):
                if _SAYS_CHF.fullmatch(folded(cell)):
                    says_chf.add(line)
                elif column in marks and folded(cell) not in _SAYS_NO:
                    is_ticked.add(line)
    times: Floats = lines.time[np.isin(lines.value, list(says_chf or is_ticked))]
    if len(times) > 1:
        listed = " and ".join(map(str, sorted(says_chf or is_ticked)[:2]))
        raise DataError(
            f"{sheet.label}: {sheet.counted_in}s {listed} are both marked as CHF. Mark one, or name the column "
            "of the mark as mark_column under [chf]."
        )
    return float(times[0]) if len(times) else None
