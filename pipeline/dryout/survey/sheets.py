"""What a file holds, found without a rig file."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import reduce
from itertools import pairwise
from pathlib import Path

import numpy as np

from dryout.errors import DataError
from dryout.formats import Column, Hints, Sheet, Source, open_sheets
from dryout.formats.sheet import NoTableError, folded
from dryout.formats.stamps import DAY
from dryout.ingest.clocks.align import readings_together
from dryout.ingest.clocks.readers import ClockReader, Zero, count_rows, find_clock, seconds_assumed, time_columns
from dryout.ingest.clocks.time_order import Rows, Timeline, read_rows
from dryout.ingest.parting import parted
from dryout.ingest.quality.bad_readings import is_overload
from dryout.ingest.quality.tally import Tally
from dryout.rig.clock import Clock
from dryout.survey.unread import Unread

_ROWS_SHOWN = 3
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

    def followed_by(self, other: "Readings") -> "Readings":
        sums = self.count + other.count, self.overloads + other.overloads, self.total + other.total
        return Readings(self.column, *sums, min(self.low, other.low), max(self.high, other.high))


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
    first_rows: Rows | None
    """As they were read, with the values in the order of `channels`."""
    counters: Sequence[str]
    """The headers of the columns that only count rows or alarms, or give the time again."""


def survey(path: Path, hints: Hints) -> list[Survey]:
    sheets = open_sheets(Source(path), hints)
    shown = [sheet for sheet in sheets if not sheet.hidden] or sheets
    surveys = [_survey(own) for sheet in shown for own in parted(sheet)]
    if not any(channel.count or channel.overloads for one in surveys for channel in one.channels):
        notes = "".join(f"\n  {note}" for note in dict.fromkeys(note for one in surveys for note in one.notes))
        raise NoTableError(f"{path}: no column holds readings. Export it with one number to a cell.{notes}")
    if hidden := ", ".join(repr(sheet.name) for sheet in sheets[len(shown) :]):
        note = f"Hidden in {path.name}, and read only for a column that no visible worksheet has: {hidden}."
        surveys[0] = replace(surveys[0], notes=[*surveys[0].notes, note])
    return surveys


def _survey(sheet: Sheet) -> Survey:
    try:
        return _read(sheet, find_clock(sheet, Clock()), [])
    except DataError as error:  # the channels are still worth showing; any other fault comes again
        return _read(sheet, None, [str(error)])


def _read(sheet: Sheet, clock: ClockReader | None, notes: Sequence[str]) -> Survey:
    times = {*clock.columns, *time_columns(sheet)} if clock else set()
    channels = {i: Readings(c) for i, c in enumerate(sheet.columns) if i not in times and _is_channel(c)}
    counters = [i for i, column in enumerate(sheet.columns) if i not in channels and column.kind in ("number", "time")]
    unread, tally = Unread(sheet, {*channels, *times, *counters}), Tally()
    reader = clock or count_rows(sheet)
    reader.sheet = replace(reader.sheet, blocks=unread.blocks)
    count, first, end = 0, None, np.nan
    for rows in filter(len, Timeline(reader, tally).ordered(read_rows(reader, list(channels), tally))):
        for index, readings in channels.items():
            readings.add(rows, index)
        # Without a clock, only its numbers tell a row from a remark.
        count += len(rows) if clock else int(np.any([~np.isnan(v) for v in rows.values.values()], axis=0).sum())
        first, end = first or rows.take(np.arange(len(rows)) < _ROWS_SHOWN), float(rows.time[-1])
    start = zero.later(float(first.time[0])) if first and (zero := reader.zero()) else None
    notes = [*notes, *(found.message for found in tally.findings()), *unread.notes(), *_about_the_clock(clock, start)]
    duration = end - float(first.time[0]) if clock and first else None
    others = [sheet.columns[i].header for i in counters if i not in reader.columns]
    return Survey(sheet, clock, count, start, duration, list(channels.values()), notes, first, others)


def _is_channel(column: Column) -> bool:
    is_named = column.header and not (column.kind == "blank" and column.name.isdigit() and not column.unit)
    return bool(is_named) and column.kind in ("number", "blank") and not _BOOKKEEPING.fullmatch(folded(column.name))


def _about_the_clock(clock: ClockReader | None, start: Zero | None) -> Iterator[str]:
    if clock is None:
        yield "No column evidently holds the time. Unless each row is a step, set column or interval under [time]."
    elif clock.assumes_seconds:
        yield seconds_assumed(clock)
    if start and start.is_in_doubt:
        dates = " or ".join(str(np.datetime64(int(seconds // DAY), "D")) for seconds in sorted(start.seconds))
        yield f"The date is {dates}. Set date_order under [time]."


def start_text(start: Zero | None) -> str | None:
    """In ISO 8601: a time of day alone if the file has no date, and None if the date is in doubt."""
    if start and not start.dated:
        return (datetime.min + timedelta(seconds=start.seconds[0] % DAY)).time().isoformat()
    moment = start.moment() if start else None
    return moment.isoformat() if moment else None


def successive(surveys: Sequence[Survey]) -> list[list[Survey]]:
    """The logs among these sheets. One that was split over several files has the same channels in each."""
    logs: dict[tuple[object, ...], list[Survey]] = {}
    for one in surveys:
        key = (one.sheet.name, *((channel.column.name, channel.column.unit) for channel in one.channels))
        is_beside = any(other.sheet.path == one.sheet.path for other in logs.get(key, ()))
        logs.setdefault((*key, id(one)) if is_beside else key, []).append(one)
    return list(logs.values())


def whole_channels(log: Sequence[Survey]) -> list[Readings]:
    return [reduce(Readings.followed_by, parts) for parts in zip(*(one.channels for one in log), strict=True)]


def whole_duration(surveys: Sequence[Survey]) -> float | None:
    """From the first row to the last. Sheets that have no start are taken to follow one another."""
    timed = [one for one in surveys if one.duration is not None]
    starts = [one.start for one in timed if one.start]
    if len(timed) > 1 and len(starts) == len(timed):
        spans = []
        for moments in readings_together(starts):
            spans.append(
                max(moment - min(moments) + (one.duration or 0.0) for moment, one in zip(moments, timed, strict=True))
            )
        return min(spans)
    return _over_sheets([(log[0].sheet.name, _end_to_end(log)) for log in successive(timed)]) if timed else None


def _end_to_end(log: Sequence[Survey]) -> float:
    """Elapsed times may run on from one file to the next, or start again."""
    total = sum(one.duration or 0.0 for one in log)
    for earlier, later in pairwise(log):
        if earlier.first_rows and later.first_rows and earlier.duration:
            pause = float(later.first_rows.time[0] - earlier.first_rows.time[0]) - earlier.duration
            total += pause if pause > 0 else earlier.duration / (earlier.rows - 1)
    return total


def whole_rows(surveys: Sequence[Survey]) -> int:
    return int(_over_sheets([(log[0].sheet.name, sum(one.rows for one in log)) for log in successive(surveys)]))


def _over_sheets(sizes: Sequence[tuple[str, float]]) -> float:
    """The sum over worksheets, groups or matrices. The clocks within one stand side by side."""
    return sum(max(size for name, size in sizes if name == sheet) for sheet in dict(sizes))
