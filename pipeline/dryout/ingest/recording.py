"""One pass over one sheet: its sensors' readings are checked, converted and binned as they stream by."""

from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from dryout.arrays import Bools, Floats
from dryout.errors import DataError
from dryout.flags import Flag
from dryout.ingest import flags
from dryout.ingest.bins import MOST_ENTRIES, Binner, Moments
from dryout.ingest.calibration.convert import Converter
from dryout.ingest.clocks.readers import ClockReader, Zero, seconds_assumed
from dryout.ingest.clocks.time_order import Rows, Timeline, Windows, read_rows
from dryout.ingest.quality.bad_readings import find_spikes, is_overload, possible_range
from dryout.ingest.quality.tally import Tally
from dryout.ingest.samples import Trace
from dryout.rig.sensors import PREHEATER

_MARGIN = 1 << 13
_FEWEST_SAMPLES_PER_PULSE = 2.5

SPIKES = "{n} spike reading(s), left out"

Pace = Literal["logged", "typed", "row_per_step"]


@dataclass(frozen=True)
class Channel:
    """A sensor, and where a sheet has it."""

    name: str
    si_unit: str
    unit: str
    convert: Converter
    column: int | None
    constant: float = np.nan
    """Its reading, where the rig file supplies the column."""


@dataclass(frozen=True)
class Recording:
    """What one sheet holds, in the seconds of its own clock."""

    traces: Mapping[str, Trace]
    lines: Trace
    """The line numbers, as a trace that has an entry wherever the sheet has rows."""
    span: tuple[float, float]
    """The times of the first and last row."""
    peaks: Mapping[str, Trace]
    """Upward spikes of temperature, which are out of the traces but may yet prove real."""
    zero: Zero | None
    timeline: Timeline
    tally: Tally


@dataclass
class _Collector:
    channel: Channel
    pace: Pace
    tally: Tally
    binner: Binner
    peaks: list[tuple[Floats, Floats]] = field(default_factory=list)

    def take(self, rows: Rows, core: slice, moments: Moments, tick: float) -> tuple[Floats, Bools | None]:
        """Add a window's core. Returns its values in SI, and which are valid unless all are."""
        channel = self.channel
        readings = np.full(len(rows), channel.constant) if channel.column is None else rows.values[channel.column]
        values, valid = self._converted(rows.time, readings, core)
        if channel.convert.calibrated:
            low, high = channel.convert.calibrated
            outside = ((readings < low) | (readings > high)) & (True if valid is None else valid)
            self._mark(flags.OUTSIDE_CALIBRATION, "{n} reading(s) beyond its table", rows.time, outside, core)
        if channel.convert.pulses_per_amount:
            too_fast = values * channel.convert.pulses_per_amount * tick > 1 / _FEWEST_SAMPLES_PER_PULSE
            self._mark(flags.FAST_PULSES, "{n} reading(s) with pulses too fast to count", rows.time, too_fast, core)
        elif self.pace == "logged":
            valid = self._without_spikes(rows.time, values, valid, core)
        if valid is None or valid[core].all():
            self.binner.add(moments, values[core])
            return values[core], None
        self.binner.add(Moments(moments.time[valid[core]]), values[core][valid[core]])
        return values[core], valid[core]

    def _mark(self, flag: Flag, what: str, time: Floats, where: Bools, core: slice) -> None:
        self.tally.mark(flag, self.channel.name, f"{self.channel.name} has {what}.", time[core], where[core])

    def _converted(self, time: Floats, readings: Floats, core: slice) -> tuple[Floats, Bools | None]:
        convert, ends = self.channel.convert, np.array([readings.min(), readings.max()])
        is_usual = ends[0] > max(convert.least_live, -999) and ends[1] < 3000  # false if there is a NaN
        valid = None if is_usual else self._readable(time, readings, core)
        if valid is None:
            values = convert(time, readings)
            # Without a calibration, the extreme readings give the extreme values.
            if self._is_possible(values if convert.curve else convert(time[:2], ends)).all():
                return values, None
        else:
            values = np.full(len(time), np.nan)
            values[valid] = convert(time[valid], readings[valid])
        return values, self._possible(time, values, valid, core)

    def _readable(self, time: Floats, readings: Floats, core: slice) -> Bools | None:
        least = self.channel.convert.least_live
        missing, overload = np.isnan(readings), is_overload(readings, self.channel.unit) | (readings < least)
        if self.pace != "typed":
            self._mark(flags.MISSING_READING, "{n} cell(s) without a number", time, missing, core)
        self._mark(flags.OPEN_CIRCUIT, "{n} reading(s) of an open or overloaded input, left out", time, overload, core)
        return ~(missing | overload) if missing.any() or overload.any() else None

    def _is_possible(self, values: Floats) -> Bools:
        low, high = possible_range(self.channel.name, self.channel.si_unit)
        return (values > low) & (values < high)

    def _possible(self, time: Floats, values: Floats, valid: Bools | None, core: slice) -> Bools:
        possible = self._is_possible(values)
        impossible = ~possible if valid is None else valid & ~possible
        if self.pace == "typed" and impossible.any():
            raise DataError(f"{self.channel.name}: a typed value is impossible in '{self.channel.unit}'. Check both.")
        self._mark(flags.OUT_OF_RANGE, "{n} impossible reading(s), left out", time, impossible, core)
        return possible

    def _without_spikes(self, time: Floats, values: Floats, valid: Bools | None, core: slice) -> Bools | None:
        sound = values if valid is None else values[valid]
        found = find_spikes(sound, self.channel.si_unit)
        if not len(found):
            return valid
        rows = found if valid is None else np.flatnonzero(valid)[found]
        is_spike, is_peak = np.zeros((2, len(values)), bool)
        is_spike[rows] = True
        if self.channel.si_unit == "K":
            is_peak[rows] = sound[found] > np.minimum(sound[found - 1], sound[found + 1])
            self.peaks.append((time[core][is_peak[core]], values[core][is_peak[core]]))
        self._mark(flags.SPIKE, SPIKES, time, is_spike & ~is_peak, core)
        return ~is_spike if valid is None else valid & ~is_spike


class Recorder:
    """Takes in a sheet's rows, at once or as they come. No trace gets more than `limit` entries."""

    def __init__(
        self, clock: ClockReader, channels: Mapping[str, Channel], pace: Pace, limit: int, window: int = MOST_ENTRIES
    ) -> None:
        self._clock, self._channels, self._pace, self._tally = clock, channels, pace, Tally()
        self._timeline, self._windows = Timeline(clock, self._tally, typed=pace != "logged"), Windows(window, _MARGIN)
        self._collectors = {name: _Collector(c, pace, self._tally, Binner(limit)) for name, c in channels.items()}
        self._lines = Binner(limit)
        self._span = np.inf, np.inf
        # Multiplied reading by reading, since a chopped supply's mean power is not the product of its means.
        self._powers = {heater: Binner(limit) for heater in _with_both_meters(channels) if pace != "typed"}

    def read(self) -> None:
        """Take in the rows that the sheet gives now."""
        for _ in self.read_by_block():
            pass

    def read_by_block(self) -> Iterator[None]:
        """Likewise, with a pause after each block."""
        _keep_freed_memory()
        wanted = sorted({channel.column for channel in self._channels.values() if channel.column is not None})
        for rows in read_rows(self._clock, wanted, self._tally, typed=self._timeline.typed):
            self._take_ordered(self._timeline.add(rows))
            yield

    def so_far(self) -> Recording:
        """As if the sheet ended here. More can be read afterwards."""
        return self._copy().finish()

    def finish(self) -> Recording:
        self._take_ordered(self._timeline.rest())
        for rows, core in self._windows.rest():
            self._take(rows, core)
        clock, collectors = self._clock, self._collectors
        if not len(numbers := self._lines.trace()):
            raise DataError(f"{clock.sheet.label}: no row has a time that can be read. Check column under [time].")
        if clock.assumes_seconds:
            self._tally.add(flags.ASSUMED_SECONDS, None, seconds_assumed(clock))
        traces = {name: collector.binner.trace() for name, collector in collectors.items()}
        traces |= {f"{heater}power": binner.trace() for heater, binner in self._powers.items()}
        found = {name: collector.peaks for name, collector in collectors.items() if collector.peaks}
        peaks = {name: Trace.of(*map(np.concatenate, zip(*parts, strict=True))) for name, parts in found.items()}
        return Recording(traces, numbers, self._span, peaks, clock.zero(), self._timeline, self._tally)

    def _take_ordered(self, ordered: Iterable[Rows]) -> None:
        for rows in ordered:
            for window, core in self._windows.add(rows):
                self._take(window, core)

    def _take(self, rows: Rows, core: slice) -> None:
        time, tick = rows.time[core], self._timeline.tick
        moments = Moments(time)
        for binner in (
            self._lines,
            *self._powers.values(),
            *(collector.binner for collector in self._collectors.values()),
        ):
            binner.expect(self._clock.sheet.least_rows, tick)
        self._span = min(self._span[0], float(time[0])), float(time[-1])
        self._lines.add(moments, rows.lines[core].astype(np.float64))
        taken = {name: collector.take(rows, core, moments, tick) for name, collector in self._collectors.items()}
        if self._pace == "typed":
            _refuse_half_a_power(self._clock, self._channels, rows)
        for heater, binner in self._powers.items():
            (volts, has_volts), (amps, has_amps) = taken[f"{heater}voltage"], taken[f"{heater}current"]
            both = np.ones(len(time), bool)
            for valid in (has_volts, has_amps):
                both &= True if valid is None else valid
            binner.add(Moments(time[both]), volts[both] * amps[both])

    def _copy(self) -> Self:
        twin, tally = copy(self), Tally()
        tally.absorb(self._tally, 0.0)
        twin._tally, twin._timeline, twin._windows = tally, self._timeline.copy(tally), copy(self._windows)
        twin._lines, twin._powers = self._lines.copy(), {name: own.copy() for name, own in self._powers.items()}
        twin._collectors = {
            name: replace(collector, tally=tally, binner=collector.binner.copy(), peaks=list(collector.peaks))
            for name, collector in self._collectors.items()
        }
        return twin


def _with_both_meters(channels: Mapping[str, Channel]) -> list[str]:
    """The heaters whose voltage and current are both among these channels, by what their names begin with."""
    return [heater for heater in ("", PREHEATER) if {f"{heater}voltage", f"{heater}current"} <= channels.keys()]


def _keep_freed_memory() -> None:
    """glibc returns freed memory to the system, which must clear it again for the next block of rows.

    Once it has freed one large allocation, of up to 32 MB, it keeps twice that much: see M_MMAP_THRESHOLD in
    mallopt(3). The array is never touched, so it costs nothing on other systems.
    """
    np.empty(30 << 20, np.uint8)


def _refuse_half_a_power(clock: ClockReader, channels: Mapping[str, Channel], rows: Rows) -> None:
    """A new voltage times the last entry's current would be a plausible, wrong power."""
    for heater in _with_both_meters(channels):
        columns = [channels[heater + role].column for role in ("voltage", "current")]
        blanks = [np.isnan(rows.values[column]) for column in columns if column is not None]
        for line in rows.lines[blanks[0] != blanks[1]][:1] if len(blanks) == 2 else ():
            place = f"{clock.sheet.label}, {clock.sheet.counted_in} {line}"
            raise DataError(
                f"{place}: this row has only one of {heater}voltage and {heater}current. Fill in the other."
            )
