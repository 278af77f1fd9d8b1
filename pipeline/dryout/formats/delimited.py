"""Delimited text with any preamble or footer."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from dryout.errors import DataError
from dryout.formats.cells import evident_mark, kind_of, to_numbers
from dryout.formats.dialects import apply_dialects
from dryout.formats.headers import Row, find_header
from dryout.formats.layout import SEARCHED_ROWS, Body, describe_columns, filled_width, find_body, numbers_above
from dryout.formats.sheet import Block, Column, Hints, NoTableError, Sheet, check_width
from dryout.formats.source import Chunk, Source, mean_length
from dryout.formats.splitting import SPACES, RowParser, chunks_in_head_start, in_parallel, split_lines
from dryout.formats.stamps import has_date, has_time

_SEARCHED_CHARACTERS = 200_000
_FEWEST_SEARCHED_ROWS = 300


def read_delimited(source: Source, head: Sequence[str], hints: Hints) -> list[Sheet]:
    separator, rows, body = _best_split(head, source.path)
    first = body.rows[0]
    check_width(len(body.kinds), source.path)
    data = [rows[index] for index in body.rows]
    if separator == SPACES:
        rows[:first] = [_spaced_header(line, data[0]) for line in head[:first]]
    names, units = find_header(rows[:first], body.kinds)
    if separator != "," and _has_row_names(names, data[:20]):
        names, units = ["", *names], ["", *units]
    _check_header_fits(names, data, separator, f"{source.path}, line {first + 1}")
    columns = describe_columns(
        names, units, _without_strays(data, len(names)), hints.decimal, source.path, semicolons=separator == ";"
    )
    check_width(len(columns), source.path)
    if hints.as_text and separator == ";":
        _check_points_mark_decimals(columns, source.path)

    line_length = mean_length(head)

    def blocks(wanted: Sequence[int]) -> Iterator[Block]:
        parser = RowParser(separator, columns, wanted, hints.as_text)

        def parse(chunk: Chunk) -> Block:
            skipped = max(first + 1 - chunk.first_line, 0)
            lines = np.arange(chunk.first_line + skipped, chunk.first_line + chunk.line_count)
            text = chunk.text.split(b"\n", skipped)[-1] if skipped else chunk.text
            return parser.parse(text, lines, is_last=chunk.is_last)

        chunks = (c for c in source.chunks(hints.encoding) if c.first_line + c.line_count > first + 1)
        return in_parallel(parse, chunks, chunks_in_head_start(line_length, len(wanted)))

    above, notes = numbers_above(rows, body, source.path, "line")
    sheet = Sheet(
        source.path,
        "delimited text",
        columns,
        blocks,
        least_rows=source.least_lines(head),
        notes=notes,
        numbers_above=above,
    )
    return [apply_dialects(sheet, rows[:first])]


def _best_split(head: Sequence[str], path: Path) -> tuple[str, list[list[str]], Body]:
    """The separator under which the first lines look most like a table."""
    affordable = int(np.searchsorted(np.cumsum([len(line) for line in head[:SEARCHED_ROWS]]), _SEARCHED_CHARACTERS))
    for lines in (head[: max(affordable, _FEWEST_SEARCHED_ROWS)], head):
        text = "\n".join(lines)
        found: list[tuple[float, str, list[list[str]], Body]] = []
        for separator in [mark for mark in ("\t", ";", ",", "|", SPACES) if mark in text] or [","]:
            check_width(min(line.count(separator) for line in lines[-3:-1] or lines[:1]) * (separator != SPACES), path)
            rows = split_lines(lines, separator)
            body = find_body(rows)
            # Spaces also part a date from its time, and a tab is a space too.
            if body and not (separator == SPACES and found and "\t" in lines[body.rows[-1]].strip()):
                is_stray = 2 * sum(len(rows[index]) > 1 for index in body.rows) < len(body.rows)
                weight = 0.01 if is_stray else 0.5 if separator == SPACES else 1
                found.append((body.score * weight, separator, rows, body))
        if found:
            return max(found, key=lambda candidate: candidate[0])[1:]
    cause = "it holds no rows of numbers" if any(line.strip() for line in head) else "it is empty"
    raise NoTableError(f"{path}: {cause}. Check that the export finished.")


def _spaced_header(line: str, first_row: Row) -> list[str]:
    """The cells of a header row whose names may themselves hold spaces."""
    line = line.strip().lstrip("#% ")
    words = re.findall(r'"[^"]*"|\S+', line)
    with_units = re.findall(r'"[^"]*"|[^\s(\[]+ ?(?:\[[^\]]*\]|\(\S*\)|\([^)]*\))(?!\S)|\S+', line)
    splits = [[cell.strip('"') for cell in cells] for cells in (re.split(r"\s{2,}|\t", line), with_units, words)]
    # One name can stand over a date, its time, and AM or PM.
    dated = next((i for i, cell in enumerate(first_row[:-1]) if has_date(cell) and has_time(first_row[i + 1])), None)
    halves = [""] * any(cell.upper() in ("AM", "PM") for cell in first_row)
    for cells in splits:
        if len(cells) == len(first_row):
            return cells
        if dated is not None and len(cells) + 1 + len(halves) == len(first_row):
            return [*cells[:dated], "date", *cells[dated : dated + 1], *halves, *cells[dated + 1 :]]
    return splits[1]


def _has_row_names(names: Row, data: Sequence[Row]) -> bool:
    """R's write.table numbers the rows in a first column that the header skips."""
    if not names or not re.match(r"(?i)t\b|time", names[0]) or any(len(row) != len(names) + 1 for row in data):
        return False
    first, second = (np.diff(to_numbers(pa.array([row[i] for row in data]), ".")[0]) for i in (0, 1))
    return bool(np.all(first == 1) and (np.all(second > 0) or has_time(data[0][1])))


def _without_strays(data: Sequence[Row], width: int) -> Sequence[Row]:
    """A number beyond the header in a few rows is a slip, such as a decimal comma. It must not become a column."""
    strays = sum(any(kind_of(cell) == "number" for cell in row[width:]) for row in data)
    return [row[:width] for row in data] if width and 0 < 2 * strays < len(data) else data


def _check_points_mark_decimals(columns: Sequence[Column], path: Path) -> None:
    """A spreadsheet that parts cells by semicolons may write five thousand as 5.000. No logger does."""
    cells = [cell for column in columns if column.kind == "number" for cell in column.sample]
    doubtful = next((cell for cell in cells if re.fullmatch(r"[+-]?[0-9]+\.[0-9]{3}", cell)), None)
    if doubtful and evident_mark(cells) is None:
        raise DataError(
            f"{path}: the point in {doubtful!r} could mark decimals or thousands. Save the table without "
            "separators of thousands, or with commas between its cells."
        )


def _check_header_fits(names: Row, data: Sequence[Row], separator: str, place: str) -> None:
    width = int(np.median([filled_width(row) for row in data]))
    if not names or width == len(names):
        return
    counts = f"{place}: the rows have {width} fields and the header has {len(names)}"
    if separator == SPACES and len(names) not in map(len, data):
        raise DataError(f"{counts}. Where spaces part the columns, put quotes round names that hold spaces.")
    if separator == "," and width > len(names) and not any("." in cell for cell in data[0][1:]):
        raise DataError(
            f"{counts}. Commas seem to mark both decimals and columns, which cannot be told apart. "
            "Export it with semicolons or tabs."
        )
