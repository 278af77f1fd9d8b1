"""A CoolProp fluid, served from checked fits where they hold and by CoolProp itself elsewhere."""

from collections.abc import Callable
from dataclasses import asdict
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from dryout.arrays import Floats
from dryout.fluids import piecewise_fit
from dryout.fluids.base import Doubts, Saturation, Vapour
from dryout.fluids.cache import Arrays, cached

# Fits are of logarithms, so the tolerance is relative. It leaves a margin under the promised 1e-6.
_TOLERANCE = 1e-7
# Enthalpy passes through zero and has no logarithm. It is fitted in multiples of this, in J/kg.
_ENTHALPY_SCALE = 1e5
_H_F = Saturation._fields.index("h_f")
_LOWEST_PRESSURE = 1e3
_HIGHEST_REDUCED_PRESSURE = 0.97
# Enough for a glide to a hundredth of a kelvin, in a table that is quick to make.
_GLIDE_PRESSURES = 200


class FittedFluid:
    """The same fits serve whether they were just made or read from the cache, so results never differ."""

    doubts = Doubts()

    def __init__(self, name: str) -> None:
        self.name = name
        arrays = cached(name, partial(_make_fits, name))
        self._coldest, _, self.critical_pressure = map(float, arrays["limits"])
        self._saturation, self._liquid = (
            piecewise_fit.PiecewiseFit(*(arrays[f"{fit}_{part}"] for part in ("lower", "upper", "coefficients")))
            for fit in ("saturation", "liquid")
        )

    def saturation(self, pressure: ArrayLike) -> Saturation:
        return Saturation(*self._along_saturation(pressure, self._saturation, _exact_saturation, _H_F))

    def vapour(self, pressure: ArrayLike) -> Vapour:
        return Vapour(*self._along_saturation(pressure, self._vapour, _exact_vapour, None))

    def glide(self, pressure: ArrayLike) -> Floats:
        logarithm = _logarithm(np.asarray(pressure, dtype=np.float64))
        return np.asarray(np.interp(logarithm, self._composition["log_pressure"], self._composition["glide"]))

    @property
    def molar_mass(self) -> float:
        return float(self._composition["molar_mass"])

    @cached_property
    def _composition(self) -> Arrays:
        return cached(f"{self.name}-composition", partial(_make_composition, self.name))

    @cached_property
    def _vapour(self) -> piecewise_fit.PiecewiseFit:
        return piecewise_fit.PiecewiseFit(**cached(f"{self.name}-vapour", partial(_make_vapour_fit, self.name)))

    def _along_saturation(
        self,
        pressure: ArrayLike,
        fit: piecewise_fit.PiecewiseFit,
        exactly: Callable[[str, Floats], Floats],
        enthalpy: int | None,
    ) -> list[Floats]:
        pressure = np.asarray(pressure, dtype=np.float64)
        distinct, position = np.unique(pressure.ravel(), return_inverse=True)
        fitted, covered = fit(_logarithm(distinct)[:, None])
        values = np.exp(fitted) if enthalpy is None else _decode(fitted, enthalpy)
        outside = ~covered & (distinct > 0) & (distinct < self.critical_pressure)
        if outside.any():
            values[outside] = exactly(self.name, distinct[outside])
        return [column[position].reshape(pressure.shape) for column in values.T]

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


def _exact_saturation(name: str, pressures: Floats) -> Floats:
    from dryout.fluids import exact

    return np.transpose(exact.saturation(name, pressures))


def _exact_vapour(name: str, pressures: Floats) -> Floats:
    from dryout.fluids import exact

    return np.where(
        np.isfinite(_exact_saturation(name, pressures)[:, :1]), exact.vapour(name, pressures)[:, 1:], np.nan
    )


def _fitted_range(name: str) -> tuple[float, float]:
    """The logarithms of the lowest and highest pressures."""
    from dryout.fluids import exact

    _, triple, critical = exact.limits(name)
    return np.log(max(1.05 * triple, _LOWEST_PRESSURE)), np.log(_HIGHEST_REDUCED_PRESSURE * critical)


def _make_composition(name: str) -> Arrays:
    from dryout.fluids import exact

    logarithms = np.linspace(*_fitted_range(name), _GLIDE_PRESSURES)
    glide = exact.vapour(name, np.exp(logarithms))[:, 0] - exact.saturation(name, np.exp(logarithms)).T_sat
    known = np.isfinite(glide)
    return {"log_pressure": logarithms[known], "glide": glide[known], "molar_mass": np.array(exact.molar_mass(name))}


def _make_vapour_fit(name: str) -> Arrays:
    def vapour(points: Floats) -> Floats:
        return _logarithm(_exact_vapour(name, np.exp(points[:, 0])))

    lowest, highest = _fitted_range(name)
    return asdict(piecewise_fit.fit(vapour, np.array([lowest]), np.array([highest]), _TOLERANCE, 8))


def _make_fits(name: str) -> Arrays:
    from dryout.fluids import exact

    coldest, _, _ = limits = exact.limits(name)
    lowest, highest = _fitted_range(name)

    def saturation(points: Floats) -> Floats:
        return _encode(_exact_saturation(name, np.exp(points[:, 0])), _H_F)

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
