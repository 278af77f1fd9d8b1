"""A sheet's rows as numbers, in order of time."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate

import numpy as np
import pyarrow.compute as pc

from dryout.arrays import Bools, Floats, Ints
from dryout.errors import DataError
from dryout.formats import Block, Sheet
from dryout.formats.cells import kind_of, not_a_number, to_numbers
from dryout.formats.sheet import line_list
from dryout.formats.stamps import DAY
from dryout.ingest import flags
from dryout.ingest.clocks.readers import ClockReader
from dryout.ingest.quality.tally import Tally

MINUTE, HOUR = 60.0, 3600.0

_MOST_ROWS_PER_TICK = 1 << 20
_MOST_LOOKED_AT = 100
_SEAM = 8  # rows
_LONGEST_RUN = 1e9  # s


@dataclass(frozen=True)
class Rows:
    time: Floats
    lines: Ints
    values: Mapping[int, Floats]
    """By column."""

    def __len__(self) -> int:
        return len(self.time)

    def take(self, which: slice | Bools) -> "Rows":
        return Rows(self.time[which], self.lines[which], {i: v[which] for i, v in self.values.items()})

    @staticmethod
    def join(parts: Sequence["Rows"]) -> "Rows":
        if len(parts) == 1:
            return parts[0]
        values = {i: np.concatenate([part.values[i] for part in parts]) for i in parts[0].values}
        return Rows(np.concatenate([p.time for p in parts]), np.concatenate([p.lines for p in parts]), values)


@dataclass
class Lines:
    """How many lines something concerns, and the first of them."""

    count: int = 0
    first: list[int] = field(default_factory=list)

    def add(self, lines: Ints) -> None:
        self.count += len(lines)
        self.first += lines[: _MOST_LOOKED_AT - len(self.first)].tolist()

    def listed(self, sheet: Sheet) -> str:
        return line_list(self.first, sheet.counted_in, self.count)


def read_rows(clock: ClockReader, wanted: Sequence[int], tally: Tally, *, typed: bool = False) -> Iterator[Rows]:
    """The rows that have a time. On a `typed` sheet a slip is an error, since a wrong value would be held."""
    sheet, skipped, garbled = clock.sheet, Lines(), {index: Lines() for index in wanted}
    for note in sheet.notes:
        tally.add(flags.UNREAD_NUMBERS, None, note)
    if sheet.cut_short:
        tally.add(flags.CUT_SHORT, None, f"{sheet.path.name} is cut short. What is complete was read.")
    for block in sheet.blocks(sorted({*clock.columns, *wanted})):
        if not len(block.lines):
            continue
        time = clock.seconds(block)
        numbers = {i: to_numbers(block.cells[i], sheet.columns[i].decimal, sheet.columns[i].unit) for i in wanted}
        rows = Rows(time, block.lines, {index: values for index, (values, _) in numbers.items()})
        is_lost = ~(np.abs(time) < _LONGEST_RUN) | _at_fault(block, "surplus")
        is_aside = _at_fault(block, "summary") | _at_fault(block, "cut")
        if typed:
            _refuse_slips(sheet, block, rows, {i: odd for i, (_, odd) in numbers.items()}, is_lost, is_aside)
        for line in block.lines[_at_fault(block, "cut")]:
            tally.add(flags.CUT_SHORT, None, f"The last line of {sheet.path.name}, {line}, is cut short and left out.")
        if is_lost.any():
            _refuse_a_new_header(sheet, block, np.flatnonzero(is_lost)[:_MOST_LOOKED_AT])
            skipped.add(block.lines[is_lost & ~is_aside])
        for index, (_, odd) in numbers.items():
            if len(odd := odd[~(is_lost | is_aside)[odd]]):
                has_digit = np.asarray(pc.match_substring_regex(block.cells[index].take(odd), "[0-9]"))
                garbled[index].add(block.lines[odd[has_digit]])
        yield rows.take(~(is_lost | is_aside)) if is_lost.any() or is_aside.any() else rows
    _note_what_was_left(sheet, skipped, garbled, tally)


def _note_what_was_left(sheet: Sheet, skipped: Lines, garbled: Mapping[int, Lines], tally: Tally) -> None:
    opening = f"Left out of {sheet.path.name}: {{n}}"
    if skipped.count:
        sentence = f"{opening} line(s) with no time or too many fields ({skipped.listed(sheet)})."
        tally.add(flags.SKIPPED_LINES, None, sentence, skipped.count)
    for index, lines in garbled.items():
        if lines.count:
            header = sheet.columns[index].header
            sentence = f"{opening} cell(s) of {header!r} with digits that make no number ({lines.listed(sheet)})."
            tally.add(flags.UNREAD_NUMBERS, None, sentence, lines.count)


def _at_fault(block: Block, fault: str) -> Bools:
    lines = [line for line, found in block.faults.items() if found == fault]
    return np.isin(block.lines, lines) if lines else np.zeros(len(block.lines), bool)


def _refuse_a_new_header(sheet: Sheet, block: Block, rows: Ints) -> None:
    """A logger that appends to its file may repeat its header, but its columns must stay in their places."""
    headers = [column.header for column in sheet.columns]
    for index, cells in block.cells.items():
        for row, cell in zip(rows, cells.take(rows).to_pylist(), strict=True):
            if cell in headers and cell != headers[index] and kind_of(cell) == "text":
                raise DataError(
                    f"{sheet.label}, {sheet.counted_in} {block.lines[row]}: a new header has {cell!r} where the first "
                    f"had {headers[index]!r}. Save each part as a file of its own, in one folder."
                )


def _refuse_slips(
    sheet: Sheet, block: Block, rows: Rows, unreadable: Mapping[int, Ints], is_lost: Bools, is_aside: Bools
) -> None:
    has_values = np.any([~np.isnan(values) for values in rows.values.values()], axis=0)
    for row in np.flatnonzero(is_lost & has_values & ~is_aside)[:1]:
        cause = "has readings, but its time cannot be read. Write it like 14:05 or 14:05:30"
        if block.faults.get(int(block.lines[row])) == "surplus":
            cause = "has more fields than the header. Check it for a decimal comma"
        raise DataError(f"{sheet.label}, {sheet.counted_in} {block.lines[row]}: this row {cause}.")
    for index, odd in unreadable.items():
        # A line of remarks has neither a time nor a number.
        numeric = np.array([cell[:1].isdigit() for cell in block.cells[index].take(odd).to_pylist()], bool)
        for row in odd[(has_values[odd] | ((numeric | ~is_lost[odd]) & (index > 0))) & ~is_aside[odd]][:1]:
            place = f"{sheet.label}, {sheet.counted_in} {block.lines[row]}"
            raise not_a_number(place, sheet.columns[index], block.cells[index][row].as_py())


@dataclass
class Timeline:
    """Makes time rise strictly. It undoes midnight, clock changes and restarts, and drops what is left."""

    clock: ClockReader
    tally: Tally
    typed: bool = False
    seams: list[float] = field(default_factory=list)
    changes: list[tuple[float, float]] = field(default_factory=list)
    """The time of each change of the clock, and the seconds by which it jumped."""
    tick: float = np.nan
    """The usual time from one row to the next."""
    in_minutes: bool = False
    """A typed sheet whose times are all whole minutes apart."""
    _first: float = np.nan
    _previous: float = np.nan
    _shift: float = 0.0
    _latest: float = -np.inf
    _held: tuple[Rows, ...] = ()
    _first_backwards: int = 0

    def ordered(self, stream: Iterable[Rows]) -> Iterator[Rows]:
        for rows in stream:
            yield from self.add(rows)
        yield from self.rest()

    def add(self, rows: Rows) -> list[Rows]:
        """The rows that are now in order. Those of the last two times wait: to judge a time, one must see the next."""
        if np.isnan(self.tick) or len(rows) <= _SEAM or np.diff(rows.time[:_SEAM]).min() <= 0:
            return self._add(Rows.join([*self._held, rows]))
        # Only the first rows are copied to join those that wait. The two that then wait lie next to the rest.
        return self._add(Rows.join([*self._held, rows.take(slice(_SEAM))])) + self._add(
            rows.take(slice(_SEAM - 2, None))
        )

    def _add(self, rows: Rows) -> list[Rows]:
        changes = np.flatnonzero(rows.time[1:] != rows.time[:-1]) + 1
        ready = int(changes[-2]) if len(changes) > (1000 if np.isnan(self.tick) else 1) else 0
        if len(rows) - ready > _MOST_ROWS_PER_TICK and len(changes) > 2:
            ready = int(changes[-2])
        elif len(rows) - ready > _MOST_ROWS_PER_TICK:
            raise self._standing_still()
        self._held = (rows.take(slice(ready, None)),)
        return [self._mend(rows, ready)] if ready else []

    def rest(self) -> list[Rows]:
        """The rows that still wait when the log ends."""
        return [self._mend(rows, len(rows)) for rows in self._held if len(rows)]

    def copy(self, tally: Tally) -> "Timeline":
        return replace(self, tally=tally, seams=list(self.seams), changes=list(self.changes))

    def _standing_still(self) -> DataError:
        return DataError(
            f"{self.clock.sheet.label}: the time does not advance from row to row. Name the right column under "
            "[time]. If the newest row is first, export the log oldest first."
        )

    def _mend(self, rows: Rows, ready: int) -> Rows:
        if np.isnan(self._first):
            self._first = self._previous = float(rows.time[0])
            steps = np.diff(rows.time)
            steps = steps[steps != 0][:1000]
            if (len(rows) > 3 and not self.typed and not len(steps)) or np.sum(steps < 0) > 1 + np.sum(steps > 0):
                raise self._standing_still()
            self.in_minutes = self.typed and len(steps) > 0 and not np.any(np.round(steps) % MINUTE)
            self.tick = float(np.median(steps[steps > 0])) if np.any(steps > 0) else 1.0
        steps = np.diff(rows.time, prepend=self._previous)
        self._previous = float(rows.time[ready - 1])
        if steps.min() > 0 and steps.max() < HOUR / 2 and rows.time[0] + self._shift > self._latest:
            self._latest = self._previous + self._shift
            return Rows(rows.time + self._shift, rows.lines, rows.values).take(slice(ready))
        time = self._unwrapped(rows.time, steps, ready)
        return self._rising(Rows(time, rows.lines, rows.values), ready)

    def _unwrapped(self, raw: Floats, steps: Floats, ready: int) -> Floats:
        def jumps_by(seconds: float) -> Bools:
            return (np.abs(steps - self.tick - seconds) <= max(1.5 * self.tick, 2.0)) & (self.tick <= HOUR / 12)

        zero, on_the_wall = self.clock.zero(), self.clock.is_on_the_wall
        is_undated = on_the_wall and zero is not None and not zero.dated
        midnight = jumps_by(-DAY) | (is_undated & (steps < -0.75 * DAY))
        noon = (on_the_wall & jumps_by(-DAY / 2)) | (is_undated & ~midnight & (steps < -10 * HOUR))
        change = HOUR * (jumps_by(HOUR).astype(float) - jumps_by(-HOUR)) * (on_the_wall and not self.typed)
        following = np.append(raw[1:], np.inf)
        restarts = (steps < -5 * self.tick) & (raw <= self._first + 1.5 * self.tick) & (following < raw - steps)
        restarts &= ~(on_the_wall | self.typed | midnight)
        shifts = self._shift + np.cumsum(DAY * midnight + DAY / 2 * noon - change + restarts * (self.tick - steps))
        time, self._shift = raw + shifts, float(shifts[ready - 1])
        name = self.clock.sheet.path.name
        changed = change[:ready] != 0
        self.changes += zip(time[:ready][changed].tolist(), change[:ready][changed].tolist(), strict=True)
        sentence = f"The clock of {name} jumps by one hour, which was taken for a change of daylight saving."
        self.tally.mark(flags.CLOCK_CHANGE, None, sentence, time, changed)
        self.seams += time[:ready][restarts[:ready]].tolist()
        sentence = f"The time in {name} starts again {{n}} time(s). The recordings were joined end to end."
        self.tally.mark(flags.JOINED, None, sentence, time, restarts[:ready])
        return np.asarray(time)

    def _rising(self, rows: Rows, ready: int) -> Rows:
        starts = np.flatnonzero(np.diff(rows.time, prepend=np.nan) != 0)
        sizes, times = np.diff(starts, append=len(rows)), rows.time[starts]
        before, after = np.append(self._latest, times[:-1]), np.append(times[1:], np.inf)
        # One time far ahead of its neighbours must not make all the later ones seem to run backwards.
        sound = np.where((times > after) & (after > before), -np.inf, times)
        latest = np.maximum.accumulate(np.append(self._latest, sound))
        kept = np.repeat(sound > latest[:-1], sizes)[:ready]
        self._latest = float(latest[np.searchsorted(starts, ready)])
        sheet = self.clock.sheet
        if self.typed and not kept.all():
            raise DataError(
                f"{sheet.label}, {sheet.counted_in} {rows.lines[:ready][~kept][0]}: this time or the next is out of "
                "order. Correct it. If the clocks went back here, write times with their offset, like 02:10+01:00."
            )
        if not kept.all():
            self._first_backwards = self._first_backwards or int(rows.lines[:ready][~kept][0])
        where = f"{sheet.counted_in} {self._first_backwards}"
        sentence = f"Left out of {sheet.path.name}: {{n}} row(s) whose time runs backwards, from {where}."
        stood_at = np.repeat(np.where(np.isfinite(latest[:-1]), latest[:-1], after), sizes)
        self.tally.mark(flags.TIME_BACKWARDS, None, sentence, stood_at, ~kept)
        place = np.arange(len(rows)) - np.repeat(starts, sizes)
        typed_room = MINUTE if self.in_minutes else 1.0
        room = np.where(after > times, np.minimum(after - times, self.tick), 0) if not self.typed else typed_room
        time = rows.time + place * np.repeat(room / sizes, sizes)
        kept &= ((place == 0) | (time > rows.time))[:ready]
        if not self.typed and (shared := int(np.sum(place[:ready][kept] > 0))):
            sentence = f"In {sheet.path.name}, {{n}} row(s) repeat the time before. They were spread evenly."
            self.tally.add(flags.COARSE_CLOCK, None, sentence, shared)
        mended = Rows(time, rows.lines, rows.values).take(slice(ready))
        return mended if kept.all() else mended.take(kept)


@dataclass
class Windows:
    """Stretches of `size` rows with `margin` rows on either side, and the part that is the stretch itself.

    What is worked out from these cannot depend on how the file was cut into blocks.
    """

    size: int
    margin: int
    _held: tuple[Rows, ...] = ()
    _lead: int = 0

    def add(self, rows: Rows) -> Iterator[tuple[Rows, slice]]:
        self._held += (rows,)
        while sum(map(len, self._held)) >= (end := self._lead + self.size) + self.margin:
            yield Rows.join(self._between(0, end + self.margin)), slice(self._lead, end)
            self._held, self._lead = self._between(end - self.margin, sys.maxsize), self.margin

    def _between(self, start: int, stop: int) -> tuple[Rows, ...]:
        """Those of the held rows, without a copy."""
        firsts = accumulate(map(len, self._held), initial=0)
        return tuple(
            part.take(slice(max(start - first, 0), stop - first))
            for part, first in zip(self._held, firsts, strict=False)
            if start - len(part) < first < stop
        )

    def rest(self) -> Iterator[tuple[Rows, slice]]:
        if sum(map(len, self._held)) > self._lead:
            yield Rows.join(self._held), slice(self._lead, None)
