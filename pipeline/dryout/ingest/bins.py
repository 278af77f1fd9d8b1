"""Keeping a long trace small: past a limit, its readings become the statistics of short bins."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from dryout.arrays import Floats, Ints
from dryout.ingest.samples import Trace

MOST_ENTRIES = 1 << 17

_WIDEST_IN_ADVANCE = 1 / 16  # s; the logger may speed up later


def concatenate(traces: Sequence[Trace]) -> Trace:
    if len(traces) == 1:
        return traces[0]
    arrays = {name: np.concatenate([getattr(trace, name) for trace in traces]) for name in traces[0].arrays()}
    return Trace(**arrays, held=traces[0].held)


def insert(trace: Trace, time: Floats, value: Floats) -> Trace:
    """With single readings put back in their places."""
    joined = concatenate([trace, Trace.of(time, value)])
    return joined.take(np.unique(joined.time, return_index=True)[1])


@dataclass
class Moments:
    """The times of some rows. The channels of those rows share the work of sorting them into bins."""

    time: Floats
    _bins: dict[float, tuple[Ints, Ints, Floats]] = field(default_factory=dict)

    def bins(self, width: float) -> tuple[Ints, Ints, Floats]:
        """The first row, the count of rows and the mean time of each bin."""
        if width not in self._bins:
            starts = _starts(self.time, width)
            count = np.diff(starts, append=len(self.time))
            self._bins[width] = starts, count, _mean_time(self.time, np.add.reduceat(self.time, starts), starts, count)
        return self._bins[width]


@dataclass
class Binner:
    """Bins are a power of two of seconds wide, so that they merge exactly as a log turns out longer."""

    limit: int = MOST_ENTRIES
    _width: float = 0.0
    _parts: list[Trace] = field(default_factory=list)

    def expect(self, entries: int, interval: float) -> None:
        """Told that at least this many will come, it skips the widths that it would soon outgrow."""
        if entries > 2 * self.limit and not self._parts:
            self._width = min(2.0 ** np.ceil(np.log2(entries * interval / self.limit)), _WIDEST_IN_ADVANCE)

    def add(self, moments: Moments, values: Floats) -> None:
        if not len(values):
            return
        binned = self._binned(moments, values) if self._width else Trace.of(moments.time.copy(), values.copy())
        self._parts.append(binned)
        if sum(map(len, self._parts)) > 1.1 * self.limit:
            self._parts = [self.trace()]

    def trace(self) -> Trace:
        trace = concatenate(self._parts or [Trace.of([], [])])
        # The bins that straddle two parts are joined, unless all bins must be widened anyway.
        if self._width and 0 < len(trace) <= min(1.1 * self.limit, self.limit + len(self._parts)):
            trace = self._without_seams(trace)
        while len(trace) > self.limit:
            self._width = 2 * self._width or 2.0 ** np.ceil(np.log2(np.median(np.diff(trace.time))))
            trace = self._merged(trace)
        return trace

    def copy(self) -> "Binner":
        return replace(self, _parts=list(self._parts))

    def _binned(self, moments: Moments, values: Floats) -> Trace:
        starts, count, time = moments.bins(self._width)
        low, high = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
        mean = np.clip(np.add.reduceat(values, starts) / count, low, high)
        squares = np.repeat(mean, count)
        squares -= values
        squares *= squares
        return Trace(time, mean, low, high, np.sqrt(np.add.reduceat(squares, starts) / count), count)

    def _without_seams(self, trace: Trace) -> Trace:
        """As `_merged`, but quick where few entries share a bin."""
        starts = _starts(trace.time, self._width)
        entries = np.diff(starts, append=len(trace))
        is_split = entries > 1
        if not is_split.any():
            return trace
        whole, joined = trace.take(starts), self._merged(trace.take(np.repeat(is_split, entries)))
        for name, values in whole.arrays().items():
            values[is_split] = getattr(joined, name)
        return whole

    def _merged(self, trace: Trace) -> Trace:
        starts = _starts(trace.time, self._width)
        count = np.add.reduceat(trace.count, starts)
        low, high = np.minimum.reduceat(trace.low, starts), np.maximum.reduceat(trace.high, starts)
        mean = np.clip(np.add.reduceat(trace.value * trace.count, starts) / count, low, high)
        apart = trace.value - np.repeat(mean, np.diff(starts, append=len(trace)))
        spread = np.sqrt(np.add.reduceat((trace.spread**2 + apart**2) * trace.count, starts) / count)
        time = _mean_time(trace.time, np.add.reduceat(trace.time * trace.count, starts), starts, count)
        return Trace(time, mean, low, high, spread, count)


def _starts(time: Floats, width: float) -> Ints:
    first, last = np.floor(time[[0, -1]] / width)
    if last - first < len(time) / 4:
        starts = np.searchsorted(time, np.arange(first, last + 1) * width)
        return starts[np.diff(starts, append=len(time)) > 0]
    bins = np.floor(time / width)
    return np.flatnonzero(np.append(True, bins[1:] != bins[:-1]))


def _mean_time(time: Floats, sums: Floats, starts: Ints, count: Ints) -> Floats:
    """Clipped, so that rounding cannot move it into another bin."""
    return np.clip(sums / count, time[starts], time[np.append(starts[1:], len(time)) - 1])
