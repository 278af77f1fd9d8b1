"""Friction and heat transfer of a liquid in a smooth channel at uniform flux. Friction factors are Darcy's."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.polynomial.polynomial import polyval

from dryout.arrays import Floats
from dryout.correlations.single_phase import rectangle_poiseuille
from dryout.rig.geometry import Geometry, HeatSink, Tube

# Between these Reynolds numbers the flow depends on the inlet and the roughness, so there is no reference.
LAMINAR_UP_TO = 2000
TURBULENT_FROM = 4000
_TURBULENT_ENTRY = 10  # diameters

# Shah and London (1978), in powers of the short side over the long one.
_ENTRANCE_LOSS = (0.6796, 1.2197, 3.3089, -9.5921, 8.9089, -2.9959)
_FOUR_SIDES = (1, -2.0421, 3.0853, -2.4765, 1.0578, -0.1861)
_THREE_SIDES = (1, -1.883, 3.767, -5.814, 5.361, -2.0)
# That last fit fails for a channel wider than deep. These are finite-difference solutions, by depth over width.
_THREE_SIDES_WIDE = {0: 5.385, 0.05: 4.77, 0.1: 4.29, 0.2: 3.64, 0.3: 3.3, 0.4: 3.16, 0.5: 3.14, 0.7: 3.26, 1: 3.55}


@dataclass(frozen=True)
class Duct:
    """What laminar flow depends on. For a shape without a known solution, all is NaN."""

    poiseuille: Floats | float
    """f Re, fully developed."""
    entrance_loss: Floats | float
    """What it costs to develop the velocity profile, in velocity heads."""
    nusselt: Floats | float
    """Fully developed."""
    is_round: bool = False

    @classmethod
    def of(cls, geometry: Geometry | None) -> Self:
        if isinstance(geometry, Tube):
            return cls(64.0, 1.25, 48 / 11, is_round=True)
        if isinstance(geometry, HeatSink):
            return cls.rectangle(geometry.channel_width / geometry.channel_height, geometry.heated_sides)
        return cls(np.nan, np.nan, np.nan)

    @classmethod
    def rectangle(cls, width_over_depth: Floats | float, heated_sides: int) -> Self:
        """With three heated sides, the lid is the fourth."""
        aspect = np.minimum(width_over_depth, 1 / width_over_depth)
        nusselt = 8.235 * polyval(aspect, _FOUR_SIDES if heated_sides == 4 else _THREE_SIDES)
        if heated_sides == 3:
            wide = np.interp(aspect, list(_THREE_SIDES_WIDE), list(_THREE_SIDES_WIDE.values()))
            nusselt = np.where(width_over_depth > 1, wide, nusselt)
        return cls(4 * rectangle_poiseuille(aspect), np.asarray(polyval(aspect, _ENTRANCE_LOSS)), np.asarray(nusselt))


def turbulent_friction(Re: Floats) -> Floats:
    """f = (0.790 ln Re - 1.64)^-2, Petukhov (1970)."""
    return np.asarray((0.790 * np.log(Re) - 1.64) ** -2)


def developing_friction(duct: Duct, Re: Floats, length: Floats) -> Floats:
    """The apparent laminar f over `length` diameters from a flat velocity profile, Shah (1978).

    f Re = 13.76/sqrt(x) + (K/x + Po - 13.76/sqrt(x)) / (1 + 0.00021/x^2), with x = L/(d Re).
    """
    x = length / Re
    boundary_layer = 13.76 / np.sqrt(x)
    developed = duct.poiseuille + duct.entrance_loss / x
    return np.asarray((boundary_layer + (developed - boundary_layer) / (1 + 0.00021 / x**2)) / Re)


def turbulent_nusselt(Re: Floats, Pr: Floats) -> Floats:
    """Nu = (f/8) (Re - 1000) Pr / (1 + 12.7 sqrt(f/8) (Pr^(2/3) - 1)), Gnielinski (1976)."""
    eighth = turbulent_friction(Re) / 8
    return np.asarray(eighth * (Re - 1000) * Pr / (1 + 12.7 * np.sqrt(eighth) * (Pr ** (2 / 3) - 1)))


def developing_nusselt(duct: Duct, z_star: Floats) -> Floats:
    """The local laminar Nu at z* = z/(d Re Pr) from the start of heating.

    A round tube has the fit of Shah and London (1978). In a rectangle, Lévêque's thin boundary layer at the mean wall
    shear is blended with the developed value.
    """
    leveque = 1.302 * z_star ** (-1 / 3)
    if duct.is_round:
        far = 4.364 + 8.68 * (1000 * z_star) ** -0.506 * np.exp(-41 * z_star)
        return np.select([z_star <= 5e-5, z_star <= 1.5e-3], [leveque - 1, leveque - 0.5], far)
    return np.asarray(((0.97 * leveque * (duct.poiseuille / 64) ** (1 / 3)) ** 5 + duct.nusselt**5) ** (1 / 5))


def by_regime(Re: Floats, laminar: Floats | float, turbulent: Floats | float) -> Floats:
    return np.select([Re <= LAMINAR_UP_TO, Re >= TURBULENT_FROM], [laminar, turbulent], np.nan)


def friction(duct: Duct, Re: Floats, length: Floats) -> Floats:
    """Over `length` diameters, with the flow entering undeveloped."""
    return by_regime(Re, developing_friction(duct, Re, length), turbulent_friction(Re))


def least_friction(duct: Duct, Re: Floats, viscosity_ratio: Floats) -> Floats:
    """With the flow entering developed, and thinned by a warm wall: `viscosity_ratio` is the wall's over the bulk's."""
    return by_regime(Re, duct.poiseuille / Re * viscosity_ratio**0.58, turbulent_friction(Re) * viscosity_ratio**0.25)


def nusselt(duct: Duct, Re: Floats, Pr: Floats, distance: Floats) -> Floats:
    """At `distance` diameters from the start of heating."""
    turbulent = np.where(distance >= _TURBULENT_ENTRY, turbulent_nusselt(Re, Pr), np.nan)
    return by_regime(Re, developing_nusselt(duct, np.where(distance > 0, distance, np.nan) / (Re * Pr)), turbulent)
