"""Checks on single readings: overload codes, impossible values and spikes."""

import math
from dataclasses import dataclass

import numpy as np

from dryout.arrays import Bools, Floats, Ints
from dryout.units import is_convertible

_NEGATIVE_CODES = (-999.0, -999.9, -999.99, -6999.0, -7999.0, -9999.0, -9999.9, -9999.99, -99999.0, -999999.0)
# As pascals, watts or millivolts these could be real.
_HOT_CODES = (3276.7, 7999.0, 9999.0, 9999.9, 9999.99, 32767.0, 99999.0, 999999.0)
_LEAST_HUGE_CODE = 999_999_999

_POSSIBLE = {
    "K": (1.0, 2200.0),
    "Pa": (0.0, 2e8),
    "W": (-1e8, 1e8),
    "V": (-1e5, 1e5),
    "A": (-1e6, 1e6),
    "ohm": (0.0, 1e7),
    "kg/s": (-1e3, 1e3),
    "m^3/s": (-1.0, 1.0),
}

_NEIGHBOURS = 40
_TIMES_THE_NOISE = 5.0
_LEAST_KELVIN = 1.0
_LEAST_SHARE = 0.02


def possible_range(name: str, si_unit: str) -> tuple[float, float]:
    """Open bounds on what this sensor of a rig can read."""
    low, high = _POSSIBLE[si_unit]
    return -high if name == "dP" else low, high


def is_overload(readings: Floats, unit: str | None) -> Bools:
    """Which readings, in the file's own unit, are a logger's code for an open or overloaded input."""
    codes = _NEGATIVE_CODES + (_HOT_CODES if unit and is_convertible(unit, "K") else ())
    size = np.abs(readings)
    found = size >= _LEAST_HUGE_CODE
    large = np.flatnonzero(size >= -_NEGATIVE_CODES[0])
    found[large] |= np.isin(np.round(np.clip(readings[large], -1e9, 1e9), 2), codes)
    return found


@dataclass(frozen=True)
class _Scale:
    least: float
    """No spike is lower than this."""
    coarsest: float
    """The largest step that could be the instrument's resolution."""
    quantile: float
    """Of the neighbours' steps, the one taken for their noise."""


def find_spikes(values: Floats, si_unit: str) -> Ints:
    """The indices of one or two readings that leave their neighbours, far beyond their noise, and return."""
    if len(values) < 8:
        return np.empty(0, np.int64)
    thin = max(len(values) // 1024, 1) | 1
    if si_unit == "K":
        scale = _Scale(_LEAST_KELVIN, 1.0, 0.75)
    else:
        level = float(_quantile(np.abs(values[::thin]), 0.9))
        # Boiling makes flow and pressure dip again and again, and such a dip has its like among its neighbours.
        scale = _Scale(_LEAST_SHARE * level, 0.1 * level, 0.93 if si_unit in ("Pa", "kg/s", "m^3/s") else 0.75)
    sizes = values[1:] - values[:-1]
    np.abs(sizes, out=sizes)
    if sizes.max() <= scale.least:
        return np.empty(0, np.int64)
    is_leap = np.zeros(len(sizes) + 2, bool)
    np.greater(sizes, max(scale.least, 4 * float(_quantile(sizes[::thin], 0.5))), out=is_leap[:-2])
    if len(leaps := np.flatnonzero(is_leap)) < 2:
        return np.empty(0, np.int64)
    found = []
    for width in (1, 2):
        leaves = leaps[is_leap[leaps + width]]
        before, after = values[leaves], values[leaves + width + 1]
        inside = np.stack([values[leaves + 1], values[leaves + width]])
        rise, dip = inside.min(0) - np.maximum(before, after), np.minimum(before, after) - inside.max(0)
        height = np.maximum(rise, dip)
        returns = np.abs(after - before) < 0.5 * height
        leaves, height = leaves[returns], height[returns]
        if len(leaves):
            leaves = leaves[height > _least_height(sizes, leaves, width, scale)]
            found += [leaves + 1, leaves + width]
    return np.unique(np.concatenate(found)) if found else np.empty(0, np.int64)


def _least_height(sizes: Floats, leaves: Ints, width: int, scale: _Scale) -> Floats:
    reach = np.arange(1, _NEIGHBOURS + 1)
    around = leaves[:, None] + np.concatenate([-reach, width + reach])
    # Past an end of the log, the neighbours of the other side count twice.
    around = np.where((around < 0) | (around >= len(sizes)), np.roll(around, _NEIGHBOURS, axis=1), around)
    noise = _quantile(sizes.take(around, mode="clip"), scale.quantile)
    if np.all(noise > 0):
        return np.asarray(_TIMES_THE_NOISE * noise)
    resolution = min(float(sizes[sizes > 0].min()), scale.coarsest)
    return np.asarray(np.maximum(_TIMES_THE_NOISE * noise, 2.5 * resolution))


def _quantile(values: Floats, share: float) -> Floats:
    """Along the last axis. On so few values, `np.quantile` takes several times as long."""
    ordered, place = np.sort(values), share * (values.shape[-1] - 1)
    below, above = ordered[..., math.floor(place)], ordered[..., math.ceil(place)]
    return np.asarray(below + (above - below) * (place % 1))
