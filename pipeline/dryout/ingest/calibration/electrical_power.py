"""Electrical power from voltage and current, or from voltage and resistance, on clocks that may differ."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dryout.arrays import Bools, Floats
from dryout.ingest.samples import Trace

ELECTRICAL = frozenset({"power", "voltage", "current"})

_TICKS_IN_A_GAP = 5
_LEAST_GAP = 0.5  # s


def gaps(time: Floats) -> Bools:
    """Which intervals are far longer than those on both sides. A change of rate is no gap."""
    steps = np.diff(time)
    if len(steps) < 2:
        return np.zeros(len(steps), bool)
    found = steps > max(_TICKS_IN_A_GAP * np.quantile(steps, 0.1), _LEAST_GAP)
    long = np.flatnonzero(found)
    padded = np.pad(steps, 5, constant_values=np.median(steps))
    sides = [np.median(padded[long[:, None] + np.arange(5) + first], axis=1) for first in (0, 6)]
    found[long] = steps[long] > _TICKS_IN_A_GAP * np.maximum(*sides)
    return found


def electrical_power(traces: Mapping[str, Trace], heater: str = "") -> Trace:
    """`heater` is what the names of its sensors begin with."""
    volts = traces[f"{heater}voltage"]
    if f"{heater}current" in traces:
        return _product(volts, traces[f"{heater}current"])
    ohms = traces[f"{heater}resistance"]
    squares = np.stack([volts.low, volts.high]) ** 2
    squared = replace(
        volts,
        value=np.minimum(volts.value**2 + volts.spread**2, squares.max(0)),
        low=np.where(volts.low * volts.high < 0, 0.0, squares.min(0)),
        high=squares.max(0),
        spread=2 * np.abs(volts.value) * volts.spread,
    )
    conductance = replace(
        ohms, value=1 / ohms.value, low=1 / ohms.high, high=1 / ohms.low, spread=ohms.spread / ohms.value**2
    )
    return _product(squared, conductance)


def _product(one: Trace, other: Trace) -> Trace:
    """On the clock of the one that is logged, or logged faster. The other is read between its entries."""
    base, factor = sorted((one, other), key=lambda trace: (trace.held, -len(trace)))
    if not len(factor):
        return factor
    # The entry of the factor at or before each time must be that time, or begin an interval that is no gap.
    before = np.searchsorted(factor.time, base.time, "right") - 1
    bridged = np.append(gaps(factor.time), True)[before] & (factor.time[before] != base.time)
    base = base.take((before >= 0) & ~bridged)
    scale = np.interp(base.time, factor.time, factor.value)
    ends = np.stack([base.low, base.high]) * scale
    return replace(
        base, value=base.value * scale, low=ends.min(0), high=ends.max(0), spread=base.spread * np.abs(scale)
    )
