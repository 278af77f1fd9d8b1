"""From what a column holds to the measured quantity in SI."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from dryout.arrays import Floats
from dryout.errors import DataError, UsageError
from dryout.formats import read_table
from dryout.rig.calibration import Linear, Lookup, Polynomial, Pulses, Rotameter, Thermocouple
from dryout.rig.sensors import Sensor
from dryout.units import ICE_POINT, Conversion, contradicts, conversion, is_convertible, parse_quantity

# Less than this between a train's two levels is noise: the meter stands still.
_LEAST_SWING = 0.5  # V


@dataclass(frozen=True)
class Converter:
    curve: Callable[[Floats, Floats], Floats] | None
    """The calibration, of times and readings."""
    to_si: Conversion
    calibrated: tuple[float, float] | None = None
    """The readings that a table covers."""
    pulses_per_amount: float | None = None
    """Where the column is a pulse train."""
    least_live: float = -np.inf
    """A lower reading means a broken wire."""

    def __call__(self, time: Floats, readings: Floats) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            return self.to_si(self.curve(time, readings) if self.curve else readings)


def converter(name: str, sensor: Sensor, barometer: float | None, folder: Path) -> Converter:
    to_si = conversion(sensor.reading_unit, sensor.si_unit, difference=name == "dP", barometer=barometer)
    unit = sensor.unit or ""
    match sensor.calibration:
        case Linear(coefficients=coefficients) | Polynomial(coefficients=coefficients):
            curve = partial(np.polyval, coefficients[::-1])
            return Converter(lambda _, x: np.asarray(curve(x)), to_si, least_live=_least_live(unit, curve))
        case Lookup() | Rotameter() as table:
            x, y = _points(table, unit, folder)
            least = _least_live(unit, partial(_extended, x=x, y=y))
            return Converter(lambda _, readings: _extended(readings, x, y), to_si, (x[0], x[-1]), least_live=least)
        case Thermocouple(type=letter, cold_junction=junction):
            return Converter(partial(_thermocouple, letter, junction, conversion(unit, "mV")), to_si)
        case Pulses(pulses_per_amount=per_amount) if is_convertible(unit, "Hz"):
            return Converter(lambda _, readings: conversion(unit, "Hz")(readings) / per_amount, to_si)
        case Pulses(pulses_per_amount=per_amount, threshold=stated):
            threshold = None if stated is None else parse_quantity(stated, "V")

            def flow(time: Floats, readings: Floats) -> Floats:
                return pulse_rate(time, conversion(unit, "V")(readings), threshold) / per_amount

            return Converter(flow, to_si, pulses_per_amount=per_amount)
    return Converter(None, to_si)


def _least_live(unit: str, curve: Callable[[Floats], ArrayLike]) -> float:
    """A calibration that is zero at 4 mA is that of a 4 to 20 mA loop, which fails below 3.6 mA (NAMUR NE 43)."""
    if not is_convertible(unit, "A"):
        return -np.inf
    failed, *ends = conversion("mA", unit)([3.6, 4, 20])
    zero, top = np.abs(curve(np.array(ends)))
    return float(failed) if zero < 0.02 * top else -np.inf


def _points(table: Lookup | Rotameter, unit: str, folder: Path) -> tuple[Floats, Floats]:
    if table.file is None:
        x, y = np.array(table.points).T
    else:
        path = folder / table.file
        if not path.is_file():
            raise UsageError(f"{path}: there is no such calibration table. Its path starts at the rig file's folder.")
        read = read_table(path)
        if len(read.names) < 2:
            raise DataError(f"{path}: a calibration table needs the readings and then the values, in two columns.")
        for header, stated, expected in zip(read.headers, read.units, (unit, table.unit), strict=False):
            if contradicts(stated, expected):
                raise DataError(f"{path}: column {header!r} is in '{stated}', but the rig file says '{expected}'.")
        x, y = read.numbers(0), read.numbers(1)
        if np.isnan(x + y).any() or not 2 <= len(set(x)) == len(x):
            raise DataError(f"{path}: a calibration table needs two or more full rows, each with another reading.")
    order = np.argsort(x)
    return x[order], y[order]


def _extended(readings: Floats, x: Floats, y: Floats) -> Floats:
    """Straight lines between the points. The outer two run on, so that a pump trip or a rise still shows."""
    below = np.minimum(readings - x[0], 0) * (y[1] - y[0]) / (x[1] - x[0])
    above = np.maximum(readings - x[-1], 0) * (y[-1] - y[-2]) / (x[-1] - x[-2])
    return np.asarray(np.interp(readings, x, y) + below + above)


@cache
def _reference_function(letter: str) -> tuple[Floats, Floats]:
    """The ITS-90 function every 0.25 K, in degC and mV. Straight lines between are good to 0.002 K."""
    import thermocouple_its90

    thermocouple = thermocouple_its90.get(letter)
    low, high = thermocouple.range
    celsius = np.append(np.arange(low, high, 0.25), high)
    return celsius, np.array([thermocouple.emf(value) for value in celsius.tolist()])


def _thermocouple(letter: str, junction: float, to_millivolts: Conversion, _: Floats, readings: Floats) -> Floats:
    celsius, millivolts = _reference_function(letter)
    total = to_millivolts(readings) + np.interp(junction - ICE_POINT, celsius, millivolts)
    rising = slice(int(np.argmin(millivolts)), None)  # type B dips near room temperature
    return np.interp(total, millivolts[rising], celsius[rising], left=-np.inf, right=np.inf)


def pulse_rate(time: Floats, volts: Floats, threshold: float | None) -> Floats:
    """At each time, one over the period of the pulse that it falls in. Its mean over time counts the pulses."""
    if len(time) < 2:
        return np.zeros(len(time))
    low, high = np.quantile(volts[:: 7 if len(volts) > 50_000 else 1], [0.002, 0.998])
    if threshold is None and high - low < _LEAST_SWING:
        return np.zeros(len(time))
    middle = (low + high) / 2 if threshold is None else threshold
    band = 0.2 * max(min(high - middle, middle - low), 0)
    # A pulse must clear a band round the threshold, or noise on its flank would count.
    decided = np.flatnonzero(np.abs(volts - middle) > band)
    is_high = volts[decided] > middle
    rises = np.flatnonzero(is_high[1:] & ~is_high[:-1])
    if len(rises) < 2:
        return np.zeros(len(time))
    before, after = decided[rises], decided[rises + 1]
    edges = time[before] + (time[after] - time[before]) * (middle - volts[before]) / (volts[after] - volts[before])
    periods = np.diff(edges)
    periods = np.concatenate([[max(periods[0], edges[0] - time[0])], periods, [max(periods[-1], time[-1] - edges[-1])]])
    return np.repeat(1 / periods, np.diff(np.searchsorted(time, edges), prepend=0, append=len(time)))
