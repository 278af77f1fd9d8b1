"""Small statistics of a time series. Windows are in seconds, never in samples."""

from typing import NamedTuple

import numpy as np

from dryout.arrays import Floats
from dryout.ingest import Trace

_MOST_FOR_CORRELATION = 512


class Series(NamedTuple):
    time: Floats
    value: Floats


def interval(time: Floats) -> float:
    """The usual time between entries; zero if there are fewer than two."""
    gaps = np.sort(time[1:] - time[:-1])  # on the short stretches of a step, `np.median` is mostly overhead
    return float(gaps[(len(gaps) - 1) // 2] + gaps[len(gaps) // 2]) / 2 if len(gaps) else 0.0


def binned(time: Floats, value: Floats, width: float) -> Series:
    """Means over bins of `width` seconds, laid back from the last entry. Empty bins are left out."""
    if len(time) < 2 or width < 1.5 * interval(time):
        return Series(time, value)
    # The irrational offset keeps bin edges off the samples, where rounding would decide the bin.
    index = np.floor((time[-1] - time) / width + np.pi * 1e-5)
    firsts = np.flatnonzero(np.diff(index, prepend=np.inf))
    counts = np.diff(firsts, append=len(time))
    return Series(np.add.reduceat(time, firsts) / counts, np.add.reduceat(value, firsts) / counts)


def thinned(trace: Trace, most: int) -> Series:
    """The trace in at most about `most` entries."""
    if len(trace) <= most:
        return Series(trace.time, trace.value)
    return binned(trace.time, trace.value, (trace.time[-1] - trace.time[0]) / most)


def running_median(value: Floats, reach: int) -> Floats:
    """The median of each entry and `reach` neighbours on either side. A monotone series is unchanged."""
    padded = value.take(np.arange(-reach, len(value) + reach), mode="clip")
    shifted = [padded[first : first + len(value)] for first in range(2 * reach + 1)]
    # Half a bubble sort, on all entries at once. On so few neighbours, `np.median` is many times slower.
    for _ in range(reach):
        largest, *rest = shifted
        shifted = []
        for other in rest:
            shifted.append(np.minimum(largest, other))
            largest = np.maximum(largest, other)
    return np.asarray(np.maximum.reduce(shifted), np.float64)


def trailing_mean(time: Floats, value: Floats, width: float) -> Floats:
    """The mean of each entry and those of the `width` seconds before it."""
    sums = np.concatenate([[0.0], np.cumsum(value)])
    ends, starts = np.arange(1, len(time) + 1), np.searchsorted(time, time - width * (1 + 1e-6))
    return np.asarray((sums[ends] - sums[starts]) / (ends - starts))


def lagged(time: Floats, value: Floats, time_constant: float) -> Floats:
    """The response of a first-order system that starts at rest, to an input held since the entry before."""
    keeps = np.exp(-np.diff(time, prepend=time[0]) / time_constant)
    state, response = float(value[0]), []
    for keep, target in zip(keeps.tolist(), value.tolist(), strict=True):
        state = target + keep * (state - target)
        response.append(state)
    return np.array(response)


def largest_fall(value: Floats) -> float:
    """The most that the series drops from an earlier high: how far it moves by noise or oscillation."""
    return float(np.max(np.maximum.accumulate(value) - value, initial=0.0))


class Trend(NamedTuple):
    change: float
    """Of the least-squares line, from the first entry to the last."""
    residual: Floats

    @property
    def error(self) -> float:
        """The standard error of `change`, allowing for correlated residuals."""
        if len(self.residual) < 3:
            return 0.0
        return float(np.std(self.residual, ddof=2) * np.sqrt(12 / effective_count(self.residual)))


def trend(time: Floats, value: Floats) -> Trend:
    if len(time) < 2:
        return Trend(0.0, np.zeros(len(time)))
    centred, deviation = time - time.mean(), value - value.mean()
    slope = centred @ deviation / (centred @ centred)
    return Trend(float(slope * (time[-1] - time[0])), deviation - slope * centred)


def effective_count(value: Floats) -> float:
    """How many independent readings would fix the mean as well as these correlated ones do.

    The autocorrelation is summed up to its first zero. Long series are averaged in blocks first.
    """
    block = -(-len(value) // _MOST_FOR_CORRELATION)
    if len(value) < 3 or np.ptp(value) == 0:
        return float(len(value))
    means = value[: len(value) // block * block].reshape(-1, block).mean(axis=1)
    deviation = means - means.mean()
    covariance = np.correlate(deviation, deviation, "full")[len(means) - 1 :] / len(means)
    positive = covariance[: np.argmax(covariance <= 0)]
    variance_of_mean = (2 * positive.sum() - covariance[0]) / len(means)
    if variance_of_mean <= 0:
        return float(len(value))
    return float(np.clip(np.var(value) / variance_of_mean, 1, len(value)))
