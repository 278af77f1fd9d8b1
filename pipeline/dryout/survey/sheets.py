"""What a file holds, found without a rig file."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from dryout.errors import DataError
from dryout.formats import Column, Hints, Sheet, Source, open_sheets
from dryout.formats.sheet import folded
from dryout.formats.stamps import DAY
from dryout.ingest.clocks.readers import ClockReader, Zero, count_rows, find_clock, seconds_assumed, time_columns
from dryout.ingest.clocks.time_order import Rows, Timeline, read_rows
from dryout.ingest.plan import by_clock
from dryout.ingest.quality.bad_readings import is_overload
from dryout.ingest.quality.tally import Tally
from dryout.rig.clock import Clock

_BOOKKEEPING = re.compile(
    r"alarm.*|scan(?:number)?|index|record|no\.?|number|sample|row|番号|message|comments?|remarks?|notes?"
)


@dataclass
class Readings:
    """One channel's valid readings, in the file's own unit."""

    column: Column
    count: int = 0
    overloads: int = 0
    total: float = 0.0
    low: float = np.inf
    high: float = -np.inf

    @property
    def mean(self) -> float | None:
        return self.total / self.count if self.count else None

    def add(self, rows: Rows, index: int) -> None:
        values = rows.values[index]
        overload = is_overload(values, self.column.unit)
        valid = values[~(overload | np.isnan(values))]
        self.count += len(valid)
        self.overloads += int(overload.sum())
        self.total += float(valid.sum())
        self.low, self.high = float(valid.min(initial=self.low)), float(valid.max(initial=self.high))


@dataclass(frozen=True)
class Survey:
    """Of one sheet."""

    sheet: Sheet
    clock: ClockReader | None
    rows: int
    start: Zero | None
    """The moment of the first row."""
    duration: float | None
    channels: Sequence[Readings]
    notes: Sequence[str]


def survey(path: Path, hints: Hints) -> list[Survey]:
    return [_survey(own) for sheet in open_sheets(Source(path), hints) for own in by_clock(sheet)]


def _survey(sheet: Sheet) -> Survey:
    try:
        return _read(sheet, find_clock(sheet, Clock()), [])
    except DataError as error:  # the channels are still worth showing; any other fault comes again
        return _read(sheet, None, [str(error)])


def _read(sheet: Sheet, clock: ClockReader | None, notes: Sequence[str]) -> Survey:
    times = {*clock.columns, *time_columns(sheet)} if clock else set()
    channels = {i: Readings(c) for i, c in enumerate(sheet.columns) if i not in times and _is_channel(c)}
    tally, reader, count = Tally(), clock or count_rows(sheet), 0

    def counted() -> Iterator[Rows]:
        nonlocal count
        for rows in read_rows(reader, list(channels), tally):
            for index, readings in channels.items():
                readings.add(rows, index)
            # Without a clock, only its numbers tell a row from a remark.
            count += len(rows) if clock else int(np.any([~np.isnan(v) for v in rows.values.values()], axis=0).sum())
            yield Rows(rows.time, rows.lines, {})

    ends = [float(t) for rows in Timeline(reader, tally).ordered(counted()) if len(rows) for t in rows.time[[0, -1]]]
    start = zero.later(ends[0]) if ends and (zero := reader.zero()) else None
    notes = [*notes, *(finding.message for finding in tally.findings()), *_about_the_clock(clock, start)]
    duration = ends[-1] - ends[0] if clock and ends else None
    return Survey(sheet, clock, count, start, duration, list(channels.values()), notes)


def _is_channel(column: Column) -> bool:
    is_named = column.header and not (column.kind == "blank" and column.name.isdigit() and not column.unit)
    return bool(is_named) and column.kind in ("number", "blank") and not _BOOKKEEPING.fullmatch(folded(column.name))


def _about_the_clock(clock: ClockReader | None, start: Zero | None) -> Iterator[str]:
    if clock is None:
        yield "No column evidently holds the time. Unless each row is a step, set column or interval under [time]."
    elif clock.assumes_seconds:
        yield seconds_assumed(clock)
    if start and len(start.seconds) > 1:
        first, second = (np.datetime64(int(seconds // DAY), "D") for seconds in start.seconds)
        yield f"The date is {first} or {second}. Set date_order under [time]."


def start_text(start: Zero | None) -> str | None:
    """In ISO 8601: a time of day alone if the file has no date, and None if the date is in doubt."""
    if start and not start.dated:
        return (datetime.min + timedelta(seconds=start.seconds[0] % DAY)).time().isoformat()
    moment = start.moment() if start else None
    return moment.isoformat() if moment else None


def whole_duration(surveys: Sequence[Survey]) -> float | None:
    """From the first row to the last. Sheets that have no start are taken to follow one another."""
    timed = [(one, one.duration) for one in surveys if one.duration is not None]
    dated = [(one.start.seconds[0], duration) for one, duration in timed if one.start]
    if len(timed) > 1 and len(dated) == len(timed):
        first = min(start for start, _ in dated)
        return max(start - first + duration for start, duration in dated)
    return _over_sheets([(one.sheet.name, duration) for one, duration in timed]) if timed else None


def whole_rows(surveys: Sequence[Survey]) -> int:
    return int(_over_sheets([(one.sheet.name, one.rows) for one in surveys]))


def _over_sheets(sizes: Sequence[tuple[str, float]]) -> float:
    """The sum over worksheets, groups or matrices. The clocks within one stand side by side."""
    return sum(max(size for name, size in sizes if name == sheet) for sheet in dict(sizes))
