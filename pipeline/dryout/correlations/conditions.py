"""The conditions at which CHF is predicted, and the groups that correlations form from them."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from dryout.arrays import Bools, Floats, Ints
from dryout.fluids import Saturation
from dryout.units import STANDARD_GRAVITY

ROUND, RECTANGULAR = "round", "rectangular"


@dataclass(frozen=True)
class Conditions:
    """What is known before a test: SI arrays with one entry a point. Properties are at the outlet pressure."""

    fluid: NDArray[np.str_]
    shape: NDArray[np.str_]
    channels: Floats
    """NaN where the count is not known."""
    d: Floats
    """The heated diameter, 4 A / P_h."""
    d_hydraulic: Floats
    L: Floats
    G: Floats
    p: Floats
    p_crit: Floats
    dh_sub: Floats
    T_sat: Floats
    rho_f: Floats
    rho_g: Floats
    h_f: Floats
    h_fg: Floats
    cp_f: Floats
    mu_f: Floats
    mu_g: Floats
    k_f: Floats
    sigma: Floats

    def __len__(self) -> int:
        return len(self.d)

    def __getitem__(self, rows: Bools | Ints) -> Self:
        return type(self)(**{field.name: getattr(self, field.name)[rows] for field in fields(self)})

    @cached_property
    def Z(self) -> Floats:
        return self.L / self.d

    @cached_property
    def R(self) -> Floats:
        return self.rho_g / self.rho_f

    @cached_property
    def We_d(self) -> Floats:
        return self.G**2 * self.d / (self.rho_f * self.sigma)

    @cached_property
    def We_L(self) -> Floats:
        return self.We_d * self.Z

    @cached_property
    def x_in(self) -> Floats:
        return -self.dh_sub / self.h_fg

    @property
    def p_r(self) -> Floats:
        return self.p / self.p_crit

    @property
    def saturation(self) -> Saturation:
        return Saturation(*(getattr(self, name) for name in Saturation._fields))

    def heat_flux(self, boiling_number: Floats) -> Floats:
        """q = Bo G h_fg."""
        return boiling_number * self.G * self.h_fg

    def outlet_quality(self, heat_flux: Floats) -> Floats:
        """The energy balance of a uniformly heated channel: x = x_in + 4 Bo Z."""
        return self.x_in + 4 * self.Z * heat_flux / (self.G * self.h_fg)


def net_vapour_quality(heat_flux: Floats, G: Floats, diameter: Floats, s: Saturation) -> Floats:
    """The quality at which net vapour generation starts, for G up to about 1500 kg/(m^2 s). All in SI.

    Sun et al., as in Roday and Jensen (2009) eqs. 3 to 7.
    """
    buoyancy = (s.rho_f - s.rho_g) * STANDARD_GRAVITY
    R = s.rho_g / s.rho_f
    bubble = np.sqrt(s.sigma / (buoyancy + 0.75 * G**2 / (diameter * s.rho_f)))
    drift = 1.41 * (buoyancy * s.sigma / s.rho_f**2) ** 0.25
    reynolds, prandtl = s.rho_f * drift * bubble / s.mu_f, s.cp_f * s.mu_f / s.k_f
    condensation = s.k_f / bubble * reynolds**0.5 * prandtl**-1.2 * R**0.41
    return np.asarray(R / 2 * (1 - np.sqrt(1 + 1.6 * heat_flux * s.cp_f / (R * condensation * s.h_fg))))
