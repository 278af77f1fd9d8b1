"""First sizing of a boiling heat sink, after Bergles, Lienhard, Kendall and Griffith (2003).

The block is a square of side H and thickness W, pierced by square channels of side D at a pitch of S D.
Every function takes pint quantities or texts such as "2 mm", refuses a wrong dimension, and returns
quantities. Equation numbers are the paper's.
"""

from numbers import Real
from typing import NamedTuple

import numpy as np

from dryout.errors import UsageError
from dryout.units import Quantity, magnitude, quantity

__all__ = [
    "Scaling",
    "boiling_pressure_drop",
    "channel_count",
    "channel_length",
    "conduction_margin",
    "mass_flow",
    "pressure_drop",
    "pumping_power",
    "scale_diameter",
    "wall_heat_flux",
]


def _positive(value: Quantity | str, unit: str, name: str) -> Quantity:
    number = magnitude(value, unit, name)
    if not np.all(number > 0):
        raise UsageError(f"{name} must be above zero.")
    return quantity(number[()], unit)


def _require_numbers(above: float, **arguments: float) -> None:
    for name, value in arguments.items():
        numbers = np.asarray(value)
        if numbers.dtype.kind not in "iuf" or not np.all(numbers > above):
            raise UsageError(f"{name} must be a number{f' above {above:g}' * (above > -np.inf)}, not {value!r}.")


def _pitch(spacing: float) -> float:
    if not (isinstance(spacing, Real) and spacing > 1):
        raise UsageError("spacing is the pitch over the channel's side, so it must exceed 1.")
    return spacing


def channel_count(side: Quantity, thickness: Quantity, diameter: Quantity, spacing: float) -> int:
    """Whole channels in a row, H / (S D), times whole rows, W / (S D): eqs. 1 to 3."""
    pitch = _pitch(spacing) * _positive(diameter, "m", "diameter")
    across, rows = _positive(side, "m", "side") / pitch, _positive(thickness, "m", "thickness") / pitch
    return int(across.m_as("") + 1e-9) * int(rows.m_as("") + 1e-9)


def mass_flow(heat: Quantity, enthalpy_rise: Quantity) -> Quantity:
    """M = Q / dh. The rise dh is the change of quality times h_fg (eq. 5), or cp times the subcooling (eq. 6)."""
    return (_positive(heat, "W", "heat") / _positive(enthalpy_rise, "J/kg", "enthalpy_rise")).to("kg/s")


def wall_heat_flux(heat: Quantity, diameter: Quantity, length: Quantity, channels: int) -> Quantity:
    """q = Q / (4 D n L), eq. 7. It must stay below CHF, eqs. 8 and 9."""
    _require_numbers(0, channels=channels)
    area = 4 * _positive(diameter, "m", "diameter") * _positive(length, "m", "length") * channels
    return (_positive(heat, "W", "heat") / area).to("W/m^2")


def channel_length(heat: Quantity, diameter: Quantity, channels: int, heat_flux: Quantity) -> Quantity:
    """The length at which the wall flux is `heat_flux`, from eqs. 4 and 7. At CHF, it is the shortest."""
    _require_numbers(0, channels=channels)
    per_length = 4 * _positive(diameter, "m", "diameter") * channels * _positive(heat_flux, "W/m^2", "heat_flux")
    return (_positive(heat, "W", "heat") / per_length).to("m")


def conduction_margin(conductivity: Quantity, spacing: float, thickness: Quantity, coefficient: Quantity) -> Quantity:
    """k (S - 1) / (4 W) over the heat transfer coefficient at CHF, eqs. 10 and 11.

    It should be well above 1, or the rows far from the heated face do little.
    """
    solid = _positive(conductivity, "W/(m*K)", "conductivity") / _positive(thickness, "m", "thickness")
    return (solid * (_pitch(spacing) - 1) / 4 / _positive(coefficient, "W/(m^2*K)", "coefficient")).to("")


def pressure_drop(
    flow: Quantity,
    density: Quantity,
    diameter: Quantity,
    length: Quantity,
    channels: int,
    *,
    friction_factor: float,
    two_phase_multiplier: float = 1.0,
    orifice_allowance: float = 0.5,
) -> Quantity:
    """dp = (1 + C) Phi f (L / D) M^2 / (2 rho n^2 D^4), eqs. 13 to 17, with Darcy's f.

    The allowance C for the inlet orifices that keep parallel channels stable is usually 1/3 to 2/3.
    """
    _require_numbers(0, channels=channels, friction_factor=friction_factor, two_phase_multiplier=two_phase_multiplier)
    _require_numbers(-1, orifice_allowance=orifice_allowance)
    side = _positive(diameter, "m", "diameter")
    mass_flux = _positive(flow, "kg/s", "flow") / (channels * side**2)
    dynamic = mass_flux**2 / (2 * _positive(density, "kg/m^3", "density"))
    liquid_only = friction_factor * _positive(length, "m", "length") / side * dynamic
    return ((1 + orifice_allowance) * two_phase_multiplier * liquid_only).to("Pa")


def pumping_power(flow: Quantity, drop: Quantity, density: Quantity) -> Quantity:
    """P = M dp / rho, eqs. 18 and 19. It should be small beside the heat load, eqs. 12 and 20."""
    volume_flow = _positive(flow, "kg/s", "flow") / _positive(density, "kg/m^3", "density")
    return (volume_flow * _positive(drop, "Pa", "drop")).to("W")


def boiling_pressure_drop(single_phase: Quantity, boiling: Quantity, exponent: float) -> Quantity:
    """dp = (dp_lo^n + dp_sb^n)^(1/n), eq. 40. The paper leaves n to be fitted."""
    _require_numbers(0, exponent=exponent)
    parts = _positive(single_phase, "Pa", "single_phase").m, _positive(boiling, "Pa", "boiling").m
    return quantity(sum(part**exponent for part in parts) ** (1 / exponent), "Pa")


class Scaling(NamedTuple):
    """The new design over the old."""

    thickness: float
    channels: float
    length: float
    pumping_power: float


def scale_diameter(old: Quantity, new: Quantity, *, chf_exponent: float = -1.0) -> Scaling:
    """The same load, mass flux, spacing and margin to CHF in channels of another size, eqs. 21 to 28.

    CHF is taken to vary as D^`chf_exponent`, and the friction factor as Re^-1/4.
    """
    _require_numbers(-np.inf, chf_exponent=chf_exponent)
    ratio = float(_positive(new, "m", "new") / _positive(old, "m", "old"))
    chf = ratio**chf_exponent
    return Scaling(thickness=ratio / chf, channels=ratio**-2, length=ratio / chf, pumping_power=ratio**-0.25 / chf)
