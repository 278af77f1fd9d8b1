"""Workbooks: xlsx, xlsb, xls and ods. Each worksheet with a table on it is a sheet."""

import datetime
import io
import re
import zipfile
from itertools import zip_longest

import numpy as np
import pyarrow as pa
from python_calamine import CalamineWorkbook

from dryout.errors import DataError
from dryout.formats.cells import is_summary
from dryout.formats.dialects import apply_dialects
from dryout.formats.layout import SEARCHED_ROWS, describe_columns, find_body, find_header, is_comment
from dryout.formats.sheet import Fault, Hints, NoTableError, Sheet, blocks_in_memory, check_width
from dryout.formats.source import Source

_BYTES_PER_CELL = 32


def read_workbook(source: Source, hints: Hints) -> list[Sheet]:
    content = source.whole()
    try:
        if content.startswith(b"PK"):
            _check_size(content, source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except (DataError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the reader's Rust code is no Exception
        raise NoTableError(f"{source.path}: it is not a workbook that can be read ({error}).") from error
    sheets = (_sheet(source, name, [list(map(_text, row)) for row in grid], hints) for name, grid in grids.items())
    return [sheet for sheet in sheets if sheet]


def _check_size(content: bytes, source: Source) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        source.check_unpacked(sum(member.file_size for member in archive.infolist()))
        # One stray cell far from the rest makes the reader fill the whole rectangle.
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                xml = archive.read(name)
                letters = set(re.findall(rb'<c r="([A-Z]{1,3})\d+"[^>/]*>', xml))
                rows = re.findall(rb'<row r="(\d+)"[^>/]*><c [^>/]*>', xml)
                width = max((sum((c - 64) * 26**i for i, c in enumerate(word[::-1])) for word in letters), default=0)
                check_width(width, source.path)
                source.check_unpacked(width * max(map(int, rows), default=0) * _BYTES_PER_CELL)


def _text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(value).strip()


def _sheet(source: Source, name: str, rows: list[list[str]], hints: Hints) -> Sheet | None:
    body = find_body(rows[:SEARCHED_ROWS])
    if body is None:
        return None
    first = body.rows[0]
    columns = describe_columns(*find_header(rows, body), [rows[i] for i in body.rows], hints.decimal, source.path)
    check_width(len(columns), source.path)
    kept = [i for i in range(first, len(rows)) if any(rows[i]) and not is_comment(rows[i])]
    cells = [pa.array(cells, pa.string()) for cells in zip_longest(*(rows[i] for i in kept), fillvalue="")]
    lines = np.array(kept) + 1
    faults: dict[int, Fault] = dict.fromkeys(lines[is_summary(cells[0])].tolist(), "summary")
    sheet = Sheet(source.path, "Excel", columns, blocks_in_memory(cells, lines, faults), name, "row")
    return apply_dialects(sheet, rows[:first])
