"""The state at one place in a boiling channel, and the groups that correlations form from it."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from dryout.arrays import Bools, Floats, Ints
from dryout.units import STANDARD_GRAVITY

ORIENTATIONS = {"horizontal": 0.0, "upward": 1.0, "downward": -1.0}
"""The height that the flow gains in a unit length."""


@dataclass(frozen=True)
class LocalConditions:
    """SI arrays with one entry a point. Properties are saturated, at the local pressure `p`."""

    fluid: NDArray[np.str_]
    fluids: NDArray[np.object_]
    """Each point's `Fluid`, for a form that needs a second saturation state."""
    shape: NDArray[np.str_]
    channels: Floats
    d: Floats
    """The hydraulic diameter, 4 A / P_wetted."""
    aspect_ratio: Floats
    """The short side over the long. NaN unless the channel is a known rectangle."""
    phi: Floats
    """The heated share of the wetted perimeter."""
    rise: Floats
    """One of `ORIENTATIONS`, or NaN if none is stated."""
    L: Floats
    G: Floats
    p: Floats
    x: Floats
    q: Floats
    """The mean flux on the heated perimeter."""
    p_crit: Floats
    molar_mass: Floats
    T_sat: Floats
    rho_f: Floats
    rho_g: Floats
    h_f: Floats
    h_fg: Floats
    cp_f: Floats
    cp_g: Floats
    mu_f: Floats
    mu_g: Floats
    k_f: Floats
    k_g: Floats
    sigma: Floats

    def __len__(self) -> int:
        return len(self.d)

    def __getitem__(self, rows: Bools | Ints) -> Self:
        return type(self)(**{field.name: getattr(self, field.name)[rows] for field in fields(self)})

    @property
    def horizontal(self) -> Bools:
        return np.asarray(self.rise == 0)

    @cached_property
    def R(self) -> Floats:
        return self.rho_g / self.rho_f

    @property
    def p_r(self) -> Floats:
        return self.p / self.p_crit

    @cached_property
    def Bo(self) -> Floats:
        return self.q / (self.G * self.h_fg)

    @property
    def Pr_f(self) -> Floats:
        return self.cp_f * self.mu_f / self.k_f

    @cached_property
    def Re_fo(self) -> Floats:
        return self.G * self.d / self.mu_f

    @cached_property
    def Re_go(self) -> Floats:
        return self.G * self.d / self.mu_g

    @cached_property
    def Re_f(self) -> Floats:
        return (1 - self.x) * self.Re_fo

    @cached_property
    def Re_g(self) -> Floats:
        return self.x * self.Re_go

    @cached_property
    def We_fo(self) -> Floats:
        return self.G**2 * self.d / (self.rho_f * self.sigma)

    @property
    def We_go(self) -> Floats:
        return self.We_fo / self.R

    @cached_property
    def Fr(self) -> Floats:
        return self.G**2 / (self.rho_f**2 * STANDARD_GRAVITY * self.d)

    @property
    def N_conf(self) -> Floats:
        return np.sqrt(self.sigma / (STANDARD_GRAVITY * (self.rho_f - self.rho_g))) / self.d

    @property
    def Cv(self) -> Floats:
        return ((1 - self.x) / self.x) ** 0.8 * self.R**0.5

    @property
    def Xtt(self) -> Floats:
        return ((1 - self.x) / self.x) ** 0.9 * self.R**0.5 * (self.mu_f / self.mu_g) ** 0.1

    @property
    def rho_h(self) -> Floats:
        return 1 / (self.x / self.rho_g + (1 - self.x) / self.rho_f)

    @cached_property
    def h_fo(self) -> Floats:
        """Dittus and Boelter's, with all the flow as liquid. The correlations use it in laminar flow too."""
        return 0.023 * self.Re_fo**0.8 * self.Pr_f**0.4 * self.k_f / self.d

    @property
    def h_l(self) -> Floats:
        """The same for the liquid alone."""
        return self.h_fo * (1 - self.x) ** 0.8


@dataclass(frozen=True)
class ChannelConditions(LocalConditions):
    """A uniformly heated channel, by the state at its outlet."""

    dh_sub: Floats
    """Saturated liquid enthalpy at the outlet less the inlet enthalpy."""

    @property
    def outlet(self) -> LocalConditions:
        return LocalConditions(**{field.name: getattr(self, field.name) for field in fields(LocalConditions)})
