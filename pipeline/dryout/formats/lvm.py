"""LabVIEW measurement files: tagged headers, then one or more segments of rows."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial
from itertools import takewhile

import numpy as np
import pyarrow as pa

from dryout.arrays import Floats, Ints
from dryout.errors import DataError
from dryout.formats.cells import to_numbers
from dryout.formats.layout import describe_columns
from dryout.formats.sheet import Block, Column, Hints, NoTableError, Sheet, check_width
from dryout.formats.source import Chunk, Source, mean_length
from dryout.formats.splitting import RowParser, chunks_in_head_start, in_parallel, split_line

SIGNATURE = "LabVIEW Measurement"

_NAMES = "X_Value"
_STARTS_A_TAG = np.array([chr(byte).isalpha() or chr(byte) == "*" for byte in range(256)])
_Tags = dict[str, list[str]]


@dataclass(frozen=True)
class _Timing:
    """What a segment's header says about one channel's clock."""

    start: str | None
    x0: float
    step: float


@dataclass(frozen=True)
class _Piece:
    """The rows of a chunk, and the headers of the segments that begin in it, by their last line."""

    text: bytes
    lines: Ints
    is_last: bool
    headers: list[tuple[int, _Tags]]


def read_lvm(source: Source, head: Sequence[str], hints: Hints) -> list[Sheet]:
    """One sheet for each set of channels that share a clock."""
    stated = next((line[9] for line in head if line.startswith("Separator") and len(line) > 9), "\t")
    separator = stated if stated in ",;" else "\t"
    at = next((i for i, line in enumerate(head) if split_line(line, separator)[0] == _NAMES), len(head))
    tags = {row[0]: row for row in (split_line(line, separator) for line in head[: at + 1])}
    data = [split_line(line, separator) for line in head[at + 1 : at + 201] if not re.match(r"[A-Za-z*]", line)]
    if not any(map(any, data)):
        raise NoTableError(f"{source.path}: no rows follow an {_NAMES} line. Check that the logger wrote data.")
    names = tags[_NAMES]
    check_width(len(names), source.path)
    mark = hints.decimal or {",": ",", ".": "."}.get(_tag(tags, "Decimal_Separator", 1))
    columns = describe_columns(names, (), [row for row in data if any(row)], mark, source.path)  # type: ignore[arg-type]

    groups: dict[tuple[_Timing, tuple[str, ...]], list[int]] = {}
    described, x = list(columns), 0
    for index, column in enumerate(columns):
        if column.header == _NAMES:
            x = index
        elif column.header != "Comment" and index < len(names):
            described[index] = replace(column, unit=_tag(tags, "Y_Unit_Label", index) or column.unit)
            clock = _timing(tags, index, source), columns[x].sample
            first = next(iter(groups), clock)
            # A channel of single values has no start of its own, and a step of 1 s that means nothing.
            has_no_clock = clock[0].start is None and clock[1] == first[1] and columns[x].kind != "blank"
            groups.setdefault(first if column.kind == "blank" or has_no_clock else clock, [x]).append(index)

    rows = list(takewhile(lambda line: not re.match(r"[A-Za-z*]", line), head[at + 1 : at + 201]))
    has_row_per_call = _tag(tags, "Samples", 1) == "1" and sum(any(split_line(row, separator)) for row in rows) > 1
    sheets = []
    for (timing, written), indices in groups.items():
        chosen = [*indices, *(i for i, column in enumerate(columns) if column.header == "Comment")]
        parser, progress = RowParser(separator, described, ()), _Progress(_Splitter(separator))
        blocks = partial(_blocks, source, hints, parser, chosen, progress, mean_length(head))
        # Delta_X is the time between the samples of one call, and says nothing of the time between calls.
        is_timed = not has_row_per_call or len(set(written)) > 1
        x_column = Column(_NAMES, _NAMES, "s") if is_timed else Column("", "", kind="blank")
        if not is_timed:
            blocks = partial(_without_times, blocks)
        own_columns = (x_column, *(described[i] for i in chosen[1:]))
        sheets.append(
            Sheet(source.path, "LabVIEW LVM", own_columns, blocks, clock=0 if is_timed else None, start=timing.start)
        )
    return [replace(sheet, least_rows=source.least_lines(head)) for sheet in sheets] if len(sheets) == 1 else sheets


def _without_times(blocks: Callable[[Sequence[int]], Iterator[Block]], wanted: Sequence[int]) -> Iterator[Block]:
    for block in blocks(wanted):
        yield replace(block, cells={i: c if i else pa.nulls(len(c), pa.string()) for i, c in block.cells.items()})


def _tag(tags: _Tags, name: str, index: int) -> str:
    row = tags.get(name, [])
    return row[index] if index < len(row) else ""


def _timing(tags: _Tags, index: int, source: Source) -> _Timing:
    date, time, x0, step = (_tag(tags, n, index) or _tag(tags, n, 1) for n in ("Date", "Time", "X0", "Delta_X"))
    start = f"{date} {time}" if date and time and not date.startswith(("1903", "1904")) else None
    try:
        return _Timing(start, float(x0.replace(",", ".") or 0), float(step.replace(",", ".")) if step else np.nan)
    except ValueError as error:
        raise DataError(f"{source.path}: X0 or Delta_X is not a number. The header is damaged.") from error


def _blocks(
    source: Source,
    hints: Hints,
    parser: RowParser,
    chosen: Sequence[int],
    kept: "_Progress",
    line_length: float,
    wanted: Sequence[int],
) -> Iterator[Block]:
    x = chosen[0]
    has_x = parser.columns[x].kind != "blank"
    parser = replace(parser, wanted=[chosen[i] for i in wanted if i] + [x] * has_x or [x], as_text=hints.as_text)
    progress = kept if source.resumes else _Progress(_Splitter(parser.separator))

    def parse(piece: _Piece) -> tuple[list[tuple[int, _Tags]], Block]:
        return piece.headers, parser.parse(piece.text, piece.lines, is_last=piece.is_last)

    pieces = map(progress.splitter.split, source.chunks(hints.encoding))
    for headers, block in in_parallel(parse, pieces, chunks_in_head_start(line_length, len(parser.wanted))):
        timings = []
        for line, tags in headers:
            progress.names = progress.names or tags[_NAMES]
            if list(filter(None, tags[_NAMES])) != list(filter(None, progress.names)):
                raise DataError(f"{source.path}, line {line}: the channels change here. Log each set to its own file.")
            timings.append((line, _timing(tags, chosen[1], source)))
        written = to_numbers(block.cells[x], parser.columns[x].decimal)[0] if has_x else None
        seconds = pa.array(progress.clock.seconds(block.lines, written, timings))
        yield replace(block, cells={i: block.cells[chosen[i]] if i else seconds for i in wanted})


@dataclass
class _Splitter:
    """Parts the header lines from the rows. A header can straddle two chunks."""

    separator: str
    tags: _Tags = field(default_factory=dict)
    in_rows: bool = False
    in_special: bool = False

    def split(self, chunk: Chunk) -> _Piece:
        text, first = chunk.text, chunk.first_line
        if self.in_rows and b"*" not in text and b"h" not in text and b"X" not in text:
            return _Piece(text, np.arange(first, first + chunk.line_count), chunk.is_last, [])
        characters = np.frombuffer(text + b"\n", np.uint8)
        starts = np.concatenate([[0], np.flatnonzero(characters == ord("\n")) + 1])
        tagged = np.flatnonzero(_STARTS_A_TAG[characters[starts[: chunk.line_count]]]).tolist()
        parts, lines, headers, done = [], [np.empty(0, np.int64)], [], 0
        for line in [*tagged, chunk.line_count]:
            rows = text[starts[done] : starts[line]]
            if self.in_rows and not self.in_special and (filled := rows.rstrip(b"\t,; \n")):
                rows = rows[: rows.find(b"\n", len(filled)) + 1 or None]
                parts.append(rows)
                lines.append(np.arange(first + done, first + done + filled.count(b"\n") + 1))
            if line < chunk.line_count and self._note(text[starts[line] : starts[line + 1]].decode()):
                headers.append((first + line, dict(self.tags)))
            done = min(line + 1, chunk.line_count)
        return _Piece(b"".join(parts), np.concatenate(lines), chunk.is_last, headers)

    def _note(self, line: str) -> bool:
        """Take in a header line, and say whether rows follow it."""
        row = split_line(line.rstrip("\n"), self.separator)
        if row[0].startswith(("***Start_Special", "***End_Special")):
            self.in_special = "Start" in row[0]
        elif not self.in_special:
            self.tags[row[0]] = row
            self.in_rows = row[0] == _NAMES or (self.in_rows and row[0] != "Channels")
            return row[0] == _NAMES
        return False


@dataclass
class _SegmentClock:
    """Seconds from the first segment's start. X values may run on through the segments or restart in each."""

    first: _Timing | None = None
    timing: _Timing = _Timing(None, 0.0, np.nan)
    rows: int = 0
    origin: float = np.nan
    shift: float = 0.0
    last_x: float = -np.inf

    def seconds(self, lines: Ints, written: Floats | None, headers: Sequence[tuple[int, _Timing]]) -> Floats:
        seconds = np.empty(len(lines))
        edges = [0, *np.searchsorted(lines, [line for line, _ in headers]).tolist(), len(lines)]
        for part, timing in enumerate([None, *(timing for _, timing in headers)]):
            if timing:
                self.first, self.timing, self.rows = self.first or timing, timing, 0
            rows = slice(edges[part], edges[part + 1])
            count = rows.stop - rows.start
            if count:
                counted = self.timing.x0 + self.timing.step * np.arange(self.rows, self.rows + count)
                x = counted if written is None else written[rows]
                if not self.rows:
                    self._begin(float(x[0]) if np.isfinite(x[0]) else self.timing.x0)
                seconds[rows] = x + self.shift
                self.rows, self.last_x = self.rows + count, float(x[-1])
        return seconds

    def _begin(self, x: float) -> None:
        if np.isnan(self.origin):
            self.origin, self.shift = x, -x
        elif x <= self.last_x and self.first and self.first.start and self.timing.start:
            self.shift = _seconds_between(self.first.start, self.timing.start) - x


@dataclass
class _Progress:
    """What a pass through the file has learnt so far."""

    splitter: _Splitter
    clock: _SegmentClock = field(default_factory=_SegmentClock)
    names: Sequence[str] = ()


def _seconds_between(earlier: str, later: str) -> float:
    try:
        first, second = (datetime.fromisoformat(text.replace("/", "-")) for text in (earlier, later))
    except ValueError:
        return np.nan
    return (second - first).total_seconds()
