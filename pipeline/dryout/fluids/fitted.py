"""A CoolProp fluid, served from checked fits where they hold and by CoolProp itself elsewhere."""

from dataclasses import asdict
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from dryout.arrays import Floats
from dryout.fluids import piecewise_fit
from dryout.fluids.base import Saturation
from dryout.fluids.cache import Arrays, cached

# Fits are of logarithms, so the tolerance is relative. It leaves a margin under the promised 1e-6.
_TOLERANCE = 1e-7
# Enthalpy passes through zero and has no logarithm. It is fitted in multiples of this, in J/kg.
_ENTHALPY_SCALE = 1e5
_H_F = Saturation._fields.index("h_f")
_LOWEST_PRESSURE = 1e3
_HIGHEST_REDUCED_PRESSURE = 0.97


class FittedFluid:
    """The same fits serve whether they were just made or read from the cache, so results never differ."""

    def __init__(self, name: str) -> None:
        self.name = name
        arrays = cached(name, partial(_make_fits, name))
        self._coldest, _, self.critical_pressure = map(float, arrays["limits"])
        self._saturation, self._liquid = (
            piecewise_fit.PiecewiseFit(*(arrays[f"{fit}_{part}"] for part in ("lower", "upper", "coefficients")))
            for fit in ("saturation", "liquid")
        )

    def saturation(self, pressure: ArrayLike) -> Saturation:
        pressure = np.asarray(pressure, dtype=np.float64)
        distinct, position = np.unique(pressure.ravel(), return_inverse=True)
        fitted, covered = self._saturation(_logarithm(distinct)[:, None])
        values = _decode(fitted, _H_F)
        outside = ~covered & (distinct > 0) & (distinct < self.critical_pressure)
        if outside.any():
            from dryout.fluids import exact

            values[outside] = np.transpose(exact.saturation(self.name, distinct[outside]))
        return Saturation(*(column[position].reshape(pressure.shape) for column in values.T))

    def liquid_enthalpy(self, temperature: ArrayLike, pressure: ArrayLike) -> Floats:
        return self._liquid_state(temperature, pressure)[..., 0]

    def liquid_density(self, temperature: ArrayLike, pressure: ArrayLike) -> Floats:
        return self._liquid_state(temperature, pressure)[..., 1]

    def _liquid_state(self, temperature: ArrayLike, pressure: ArrayLike) -> Floats:
        states = np.stack(np.broadcast_arrays(temperature, pressure), axis=-1).astype(np.float64)
        T, p = states.reshape(-1, 2).T
        warmth = (T - self._coldest) / (self.saturation(p).T_sat - self._coldest)
        fitted, covered = self._liquid(np.column_stack([warmth, _logarithm(p)]))
        values = _decode(fitted, 0)
        outside = ~covered & np.isfinite(T) & np.isfinite(p) & (p > 0)
        if outside.any():
            from dryout.fluids import exact

            values[outside] = exact.liquid(self.name, T[outside], p[outside])
        return values.reshape(states.shape)


def _make_fits(name: str) -> Arrays:
    from dryout.fluids import exact

    coldest, triple, critical = limits = exact.limits(name)
    lowest = np.log(max(1.05 * triple, _LOWEST_PRESSURE))
    highest = np.log(_HIGHEST_REDUCED_PRESSURE * critical)

    def saturation(points: Floats) -> Floats:
        return _encode(np.transpose(exact.saturation(name, np.exp(points[:, 0]))), _H_F)

    def liquid(points: Floats) -> Floats:
        # Warmth runs from 0 at the coldest liquid to 1 at saturation, which makes the liquid region a box.
        warmth, pressure = points[:, 0], np.exp(points[:, 1])
        distinct, position = np.unique(pressure, return_inverse=True)
        T_sat = exact.saturation(name, distinct).T_sat[position]
        return _encode(exact.liquid(name, coldest + warmth * (T_sat - coldest), pressure), 0)

    fits = {
        "saturation": piecewise_fit.fit(saturation, np.array([lowest]), np.array([highest]), _TOLERANCE, 12),
        "liquid": piecewise_fit.fit(liquid, np.array([0, lowest]), np.array([1, highest]), _TOLERANCE, 4),
    }
    arrays = {f"{fit}_{part}": array for fit in fits for part, array in asdict(fits[fit]).items()}
    return arrays | {"limits": np.array(limits)}


def _logarithm(values: Floats) -> Floats:
    return np.log(np.where(values > 0, values, np.nan))


def _encode(values: Floats, enthalpy: int) -> Floats:
    encoded = _logarithm(values)
    encoded[:, enthalpy] = values[:, enthalpy] / _ENTHALPY_SCALE
    return encoded


def _decode(encoded: Floats, enthalpy: int) -> Floats:
    values = np.exp(encoded)
    values[:, enthalpy] = encoded[:, enthalpy] * _ENTHALPY_SCALE
    return values
