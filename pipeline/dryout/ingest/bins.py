"""Keeping a long trace small: past a limit, its readings become the statistics of short bins."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from dryout.arrays import Bools, Floats, Ints
from dryout.ingest.samples import Trace

MOST_ENTRIES = 1 << 17

_ARRAYS = ("time", "value", "low", "high", "spread", "count")


def select(trace: Trace, which: Bools | Ints) -> Trace:
    time, value, low, high, spread, count = (getattr(trace, name)[which] for name in _ARRAYS)
    return Trace(time, value, low, high, spread, count, trace.held)


def concatenate(traces: Sequence[Trace]) -> Trace:
    if len(traces) == 1:
        return traces[0]
    time, value, low, high, spread, count = (np.concatenate([getattr(t, name) for t in traces]) for name in _ARRAYS)
    return Trace(time, value, low, high, spread, count, traces[0].held)


def insert(trace: Trace, time: Floats, value: Floats) -> Trace:
    """With single readings put back in their places."""
    joined = concatenate([trace, Trace.of(time, value)])
    return select(joined, np.unique(joined.time, return_index=True)[1])


@dataclass
class Binner:
    """Bins are a power of two of seconds wide, so that they merge exactly as a log turns out longer."""

    limit: int = MOST_ENTRIES
    _width: float = 0.0
    _parts: list[Trace] = field(default_factory=list)

    def add(self, time: Floats, values: Floats) -> None:
        if not len(time):
            return
        self._parts.append(self._binned(time, values) if self._width else Trace.of(time.copy(), values.copy()))
        if sum(map(len, self._parts)) > 1.1 * self.limit:
            self._parts = [self.trace()]

    def trace(self) -> Trace:
        trace = concatenate(self._parts or [Trace.of([], [])])
        if self._width:
            trace = self._merged(trace)
        while len(trace) > self.limit:
            self._width = 2 * self._width or 2.0 ** np.ceil(np.log2(np.median(np.diff(trace.time))))
            trace = self._merged(trace)
        return trace

    def _starts(self, time: Floats) -> Ints:
        first, last = np.floor(time[[0, -1]] / self._width)
        if last - first < len(time) / 4:
            starts = np.searchsorted(time, np.arange(first, last + 1) * self._width)
            return starts[np.diff(starts, append=len(time)) > 0]
        bins = np.floor(time / self._width)
        return np.flatnonzero(np.append(True, bins[1:] != bins[:-1]))

    def _binned(self, time: Floats, values: Floats) -> Trace:
        starts = self._starts(time)
        count = np.diff(starts, append=len(time))
        low, high = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
        mean = np.clip(np.add.reduceat(values, starts) / count, low, high)
        squares = np.repeat(mean, count)
        squares -= values
        squares *= squares
        spread = np.sqrt(np.add.reduceat(squares, starts) / count)
        return Trace(_mean_time(time, np.add.reduceat(time, starts), starts, count), mean, low, high, spread, count)

    def _merged(self, trace: Trace) -> Trace:
        starts = self._starts(trace.time)
        count = np.add.reduceat(trace.count, starts)
        low, high = np.minimum.reduceat(trace.low, starts), np.maximum.reduceat(trace.high, starts)
        mean = np.clip(np.add.reduceat(trace.value * trace.count, starts) / count, low, high)
        apart = trace.value - np.repeat(mean, np.diff(starts, append=len(trace)))
        spread = np.sqrt(np.add.reduceat((trace.spread**2 + apart**2) * trace.count, starts) / count)
        time = _mean_time(trace.time, np.add.reduceat(trace.time * trace.count, starts), starts, count)
        return Trace(time, mean, low, high, spread, count)


def _mean_time(time: Floats, sums: Floats, starts: Ints, count: Ints) -> Floats:
    """Clipped, so that rounding cannot move it into another bin."""
    return np.clip(sums / count, time[starts], time[np.append(starts[1:], len(time)) - 1])
