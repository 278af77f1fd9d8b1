"""A liquid's properties by temperature. They are those of saturated liquid, since pressure hardly changes them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dryout.arrays import Floats
from dryout.fluids.base import Fluid, Saturation

_SPACING = 0.5  # K
_ITERATIONS = 6


@dataclass(frozen=True)
class LiquidCurve:
    states: Saturation
    """By rising temperature."""

    @classmethod
    def between(cls, fluid: Fluid, coldest: float, hottest: float, pressure: float) -> Self:
        """`pressure` is any at which the fluid has a saturation state."""
        T = np.arange(coldest - _SPACING, hottest + 2 * _SPACING, _SPACING)
        P = np.full(len(T), pressure)
        for _ in range(_ITERATIONS):  # Newton's method, with the slope of ln P against 1/T from Clapeyron's equation
            s = fluid.saturation(P)
            P = P * np.exp(s.T_sat * s.h_fg / (P * (1 / s.rho_g - 1 / s.rho_f)) * (1 / s.T_sat - 1 / T))
        return cls(fluid.saturation(P[np.isfinite(fluid.saturation(P).T_sat)]))

    def at(self, temperature: Floats) -> Saturation:
        """NaN outside the curve."""
        T = self.states.T_sat
        if not len(T):
            return Saturation(*(np.full(np.shape(temperature), np.nan) for _ in self.states))
        return Saturation(*(np.interp(temperature, T, values, np.nan, np.nan) for values in self.states))
