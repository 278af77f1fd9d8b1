"""Splitting lines of text into columns: by a quick parser where they are regular, else more patiently."""

import csv
import re
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain, count, islice, pairwise
from threading import Event, Semaphore
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from dryout.arrays import Ints
from dryout.formats.cells import is_summary
from dryout.formats.plain_numbers import scan_numbers
from dryout.formats.sheet import Block, Cells, Column, Fault, Mark
from dryout.formats.source import CHUNK

SPACES = " "

_WORKERS = 2
_AHEAD = _WORKERS + 2
_HEAD_START = 160 << 20  # bytes: about what one core parses while another loads the libraries of the analysis
_ITEMS_TO_LOSE_ONE = 3  # of the head start
_BYTES_PER_CELL = 8
_ROWS_THAT_SET_A_PATTERN = 20
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def split_line(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)]
    if '"' in line and len(line) < csv.field_size_limit():
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    return [cell.strip() for cell in line.split(separator)]


def split_lines(lines: Sequence[str], separator: str) -> list[list[str]]:
    """A row for each line. A row with a line break inside quotes is followed by empty ones."""
    if separator != SPACES and any(line.count('"') % 2 for line in lines):
        reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, strict=True)
        rows: list[list[str]] = []
        try:
            for row in reader:
                rows += [[cell.strip() for cell in row]] + [[]] * (reader.line_num - len(rows) - 1)
            # A stray quote would swallow whole rows.
            if not any(cell.count(separator) > 2 and "\n" in cell for row in rows for cell in row):
                return rows
        except csv.Error:
            pass
    return [split_line(line, separator) for line in lines]


@dataclass(frozen=True)
class RowParser:
    separator: str
    columns: Sequence[Column]
    wanted: Sequence[int]
    as_text: bool = False
    """Leave the numbers as they are written."""

    def parse(self, text: bytes, lines: Ints, *, is_last: bool) -> Block:
        """`lines` has the number of each line of `text`."""
        is_regular = not (is_last or self.as_text or self.separator == SPACES)
        return (is_regular and self._regular(text, lines)) or self._ragged(text, lines, is_last=is_last)

    def _regular(self, text: bytes, lines: Ints) -> Block | None:
        first_row = split_line(text[: text.find(b"\n")].decode(), self.separator)
        numbers = {i for i in self.wanted if self.columns[i].kind == "number"}
        mark, *other_marks = {self.columns[i].decimal for i in numbers} or {"."}
        if any(first_row[len(self.columns) :]) or any(i >= len(first_row) for i in self.wanted) or other_marks:
            return None
        cells = None
        if numbers.issuperset(self.wanted):
            cells = scan_numbers(text, (len(lines), len(first_row)), self.separator, mark, numbers)
        cells = cells or self._by_arrow(text, len(lines), numbers, mark)
        return Block(lines, cells) if cells else None

    def _by_arrow(self, text: bytes, rows: int, numbers: Collection[int], mark: Mark) -> dict[int, Cells] | None:
        if b"#" in text:
            return None
        types = {f"f{i}": "float64" if i in numbers else "string" for i in self.wanted}
        try:
            table = pyarrow.csv.read_csv(
                pa.py_buffer(text),
                pyarrow.csv.ReadOptions(use_threads=False, block_size=len(text) + 1, autogenerate_column_names=True),
                pyarrow.csv.ParseOptions(delimiter=self.separator),
                pyarrow.csv.ConvertOptions(
                    null_values=[""], column_types=types, include_columns=list(types), decimal_point=mark
                ),
            )
        except pa.ArrowInvalid:
            return None
        return {i: _single(table[f"f{i}"]) for i in self.wanted} if table.num_rows == rows else None

    def _ragged(self, text: bytes, lines: Ints, *, is_last: bool) -> Block:
        rows = self._fields(text.removesuffix(b"\n"))
        cells = pc.utf8_trim_whitespace(rows.values)
        offsets = np.asarray(rows.offsets)
        filled = np.concatenate([[0], np.cumsum(np.asarray(pc.binary_length(cells)) > 0)])
        kept = filled[offsets[1:]] > filled[offsets[:-1]]
        starts, ends, lines = offsets[:-1][kept], offsets[1:][kept], lines[np.flatnonzero(kept)]
        is_comment = pc.match_substring_regex(cells.take(starts), r"^(?:#(?:\s|#|$)|```)")
        is_row = ~np.asarray(is_comment)
        faults: dict[int, Fault] = {}
        for start, end, line in zip(starts[~is_row], ends[~is_row], lines[~is_row], strict=True):
            if re.search("[0-9]", "".join(cells[start:end].to_pylist())):
                faults[int(line)] = "comment"
        starts, ends, lines = starts[is_row], ends[is_row], lines[is_row]

        def column(index: int) -> Cells:
            return cells.take(pa.array(starts + index, mask=starts + index >= ends)).fill_null("")

        if is_last and len(lines) and kept[-1] and not text.endswith(b"\n"):
            last = column(int(ends[-1] - starts[-1]) - 1).to_pylist()
            if _is_cut((ends - starts)[-50:], last[-50:]):
                faults[int(lines[-1])] = "cut"
        beyond = np.minimum(starts + len(self.columns), ends)
        faults |= dict.fromkeys(lines[filled[ends] > filled[beyond]].tolist(), "surplus")
        faults |= dict.fromkeys(lines[is_summary(column(0))].tolist(), "summary")
        return Block(lines, {index: column(index) for index in self.wanted}, faults)

    def _fields(self, text: bytes) -> Cells:
        if b'"' in text:
            return pa.array(split_lines(text.decode().split("\n"), self.separator), pa.list_(pa.string()))
        lines = pc.split_pattern(pa.array([text]).cast(pa.string()), "\n").values
        if self.separator == SPACES:
            return pc.utf8_split_whitespace(pc.utf8_trim_whitespace(lines))
        return pc.split_pattern(lines, self.separator)


def _single(column: Cells) -> Cells:
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def _is_cut(widths: Ints, last_cells: Sequence[str]) -> bool:
    """Whether a last line with no line end has fewer fields, or fewer last digits, than all before it."""
    if len(widths) > 2 and widths[-1] < widths[:-1].min():
        return True
    *earlier, last = last_cells
    if len(earlier) < _ROWS_THAT_SET_A_PATTERN or not all(re.search("[0-9]$", cell) for cell in earlier):
        return False
    if all(re.search("[.,]", cell) for cell in earlier):
        *earlier, last = (re.sub("^[^.,]*", "", cell) for cell in last_cells)
    return len(last) < min(map(len, earlier)) and last_cells[-1] != "0"


def chunks_in_head_start(line_length: float, columns: int) -> int:
    """How many chunks may wait in memory, as text or as that many columns and their line numbers."""
    growth = _BYTES_PER_CELL * (columns + 1) / line_length
    return int(_HEAD_START / CHUNK / max(growth, 1))


def in_parallel(work: Callable[[_Item], _Result], items: Iterable[_Item], head_start: int) -> Iterator[_Result]:
    """`map` on threads, in order. The threads also draw the items, in turn, since that is where a file is read.

    While the caller is busy after the first result, the work goes on for `head_start` items. That lead then shrinks
    to a few items, which makes room for what the caller keeps. It shrinks slowly, so that no core stands idle.
    One thread works at a time until the caller has had to wait, since a second might take the caller's core.
    """
    remaining, workers, cores = iter(items), ThreadPoolExecutor(_WORKERS), Semaphore(1)

    def work_on_next(my_turn: Event, next_turn: Event) -> list[_Result]:
        my_turn.wait()
        with cores:
            try:
                drawn = [] if stopped.is_set() else list(islice(remaining, 1))
            finally:
                next_turn.set()
            return [work(item) for item in drawn]

    first_turn, stopped = Event(), Event()
    first_turn.set()
    turns = pairwise(chain([first_turn], iter(Event, None)))
    tasks = (workers.submit(work_on_next, *pair) for pair in turns)
    try:
        pending = deque(islice(tasks, max(head_start, _AHEAD)))
        for taken in count(1):
            if taken > 1 and not pending[0].done():
                cores.release()
            if not (done := pending.popleft().result()):
                return
            if len(pending) < _AHEAD or taken % _ITEMS_TO_LOSE_ONE:
                pending.append(next(tasks))
            yield done.pop()
    finally:
        # A cancelled task would never pass on its turn. And the garbage collector may run this on a worker's thread.
        stopped.set()
        workers.shutdown(wait=False)
