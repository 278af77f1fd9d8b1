"""Workbooks: xlsx, xlsb, xls and ods. Each worksheet with a table on it is a sheet."""

import datetime
import io
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np
import pyarrow as pa
from python_calamine import CalamineWorkbook, SheetVisibleEnum

from dryout.errors import DataError
from dryout.formats.cells import is_summary, to_numbers
from dryout.formats.dialects import apply_dialects
from dryout.formats.headers import find_header, is_comment
from dryout.formats.layout import SEARCHED_ROWS, describe_columns, find_body, numbers_above
from dryout.formats.sheet import Column, Fault, Hints, NoTableError, Sheet, blocks_in_memory, check_width
from dryout.formats.source import Source
from dryout.formats.xlsx import Place, percent_cells, within_limits

Merged = Sequence[tuple[Place, Place]]
"""The first and last cell of each merged range."""

_DAYS_ZERO = {
    1899: datetime.datetime(1899, 12, 31),
    1900: datetime.datetime(1899, 12, 31),
    1904: datetime.datetime(1904, 1, 1),
}


def read_workbook(source: Source, hints: Hints) -> list[Sheet]:
    """The visible worksheets come first."""
    content = source.whole()
    try:
        content = within_limits(content, source) if content.startswith(b"PK") else content
        percents = percent_cells(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        read = []
        for about in book.sheets_metadata:
            worksheet = book.get_sheet_by_name(about.name)
            read.append((about, worksheet.to_python(skip_empty_area=False), worksheet.merged_cell_ranges or []))
    except (DataError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the reader's Rust code is no Exception
        raise NoTableError(f"{source.path}: it is not a workbook that can be read ({error}).") from error
    sheets = []
    for about, grid, merged in read:
        rows = _as_shown(grid, (percents or {}).get(about.name, ()))
        if sheet := _sheet(source, about.name, rows, merged, hints):
            columns = tuple(map(_with_doubt_of_percent, sheet.columns)) if percents is None else sheet.columns
            sheets.append(replace(sheet, columns=columns, hidden=about.visible != SheetVisibleEnum.Visible))
    return sorted(sheets, key=lambda sheet: sheet.hidden)


def _as_shown(grid: Sequence[Sequence[object]], percents: Collection[Place]) -> list[list[str]]:
    rows = [list(map(_text, row)) for row in grid]
    for row, column in percents:
        if row < len(grid) and column < len(grid[row]) and isinstance(value := grid[row][column], float | int):
            rows[row][column] = f"{100 * value:.15g}%"
    return rows


def _with_doubt_of_percent(column: Column) -> Column:
    """Where the formats of cells cannot be read, 0.35 under a percent sign may have been shown as 35 %."""
    if column.unit != "%" or np.any(np.abs(to_numbers(pa.array(column.sample, pa.string()), column.decimal)[0]) > 1.5):
        return column
    return replace(column, unit="% or fraction")


def _text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.date) and value.year in _DAYS_ZERO:  # a time of day that has run past 24:00
        value = datetime.datetime.fromisoformat(value.isoformat()) - _DAYS_ZERO[value.year]
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(value).strip()


def _sheet(source: Source, name: str, rows: list[list[str]], merged: Merged, hints: Hints) -> Sheet | None:
    body = find_body(rows[:SEARCHED_ROWS])
    if body is None:
        return None
    # A row that shares a cell with the header is part of it, even if it numbers the channels.
    used = [index for index, kind in enumerate(body.kinds) if kind != "blank"]
    if body.rows[1:] and any(top < body.rows[0] == bottom and left in used for (top, left), (bottom, _) in merged):
        body = replace(body, rows=body.rows[1:])
    first = body.rows[0]
    _spread_merged(rows, merged, first)
    names, units = find_header(rows[:first], body.kinds)
    columns = describe_columns(names, units, [rows[i] for i in body.rows], hints.decimal, source.path)
    check_width(len(columns), source.path)
    kept = [i for i in range(first, len(rows)) if any(rows[i]) and not is_comment(rows[i])]
    cells = [pa.array(cells, pa.string()) for cells in zip_longest(*(rows[i] for i in kept), fillvalue="")]
    lines = np.array(kept) + 1
    faults: dict[int, Fault] = dict.fromkeys(lines[is_summary(cells[0])].tolist(), "summary")
    above, notes = numbers_above(rows, body, source.path, "row")
    # Notes and side calculations can stand to the right of the table, below its first rows.
    columns += tuple(Column(str(i + 1), str(i + 1), kind="blank") for i in range(len(columns), len(cells)))
    blocks = blocks_in_memory(cells, lines, faults)
    sheet = Sheet(source.path, "Excel", columns, blocks, name, "row", notes=notes, numbers_above=above)
    return apply_dialects(sheet, rows[:first])


def _spread_merged(rows: list[list[str]], merged: Merged, first: int) -> None:
    """A merged heading stands over each of its columns, and a merged value in each of its rows."""
    for (top, left), (bottom, right) in merged:
        if top >= len(rows) or left >= len(rows[top]):
            continue
        cell, width = rows[top][left], len(rows[top])
        is_title = sum(map(bool, rows[top])) == 1 and not any(rows[first][:left])
        if top >= first:
            for row in rows[top : bottom + 1]:
                row[left] = cell
        elif not is_title:
            rows[top][left : right + 1] = [cell] * (min(right + 1, width) - left)
