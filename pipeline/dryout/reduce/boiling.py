"""Relations of flow boiling behind the diagnostics. They take and return pint quantities."""

from typing import NamedTuple

import numpy as np

from dryout.correlations import conditions
from dryout.fluids import Saturation
from dryout.reduce.equations import CONDUCTIVITY, HEAT_FLUX, MASS_FLUX
from dryout.units import STANDARD_GRAVITY, Quantity, quantity, ureg

LEAST_BOILING_SUPERHEAT = 2.0  # K; under it no cavity nucleates, or a thermocouple's error hides it

_SATURATION_UNITS = ("K", "kg/m^3", "kg/m^3", "J/kg", "J/kg", "J/(kg*K)", "Pa*s", "Pa*s", "W/(m*K)", "N/m")
_GRAVITY = quantity(STANDARD_GRAVITY, "m/s^2")
_FIN_ITERATIONS = 40


class Saturated(NamedTuple):
    """`Saturation`, with units."""

    T_sat: Quantity
    rho_f: Quantity
    rho_g: Quantity
    h_f: Quantity
    h_fg: Quantity
    cp_f: Quantity
    mu_f: Quantity
    mu_g: Quantity
    k_f: Quantity
    sigma: Quantity


def with_units(saturation: Saturation) -> Saturated:
    return Saturated(*map(quantity, saturation, _SATURATION_UNITS))


@ureg.check(HEAT_FLUX, "[temperature]", "[length]", "[length]", "[length]", "[length]", CONDUCTIVITY)
def finned_coefficient(
    q_eff: Quantity,
    superheat: Quantity,
    cell_width: Quantity,
    floor: Quantity,
    fin_height: Quantity,
    fin_thickness: Quantity,
    conductivity: Quantity,
) -> tuple[Quantity, Quantity]:
    """The heat transfer coefficient h and fin efficiency eta of a channel between two fins.

    h = q''_eff W_cell / ((W + 2 eta H) (T_w - T_fluid)), eta = tanh(mH) / (mH), m = sqrt(2 h / (k t)),
    Bergles et al. (2003) eq. 32. `floor` is the heated width that is not fin.
    """
    conductance = (q_eff * cell_width / superheat).m_as("W/(m*K)")
    width, height = floor.m_as("m"), fin_height.m_as("m")
    stiffness = (conductivity * fin_thickness).m_as("W/K")
    efficiency = 1.0
    for _ in range(_FIN_ITERATIONS):  # each pass at least halves the error
        coefficient = conductance / (width + 2 * efficiency * height)
        fin = np.sqrt(2 * coefficient / stiffness) * height
        efficiency = np.tanh(fin) / fin
    return quantity(coefficient, "W/(m^2*K)"), quantity(efficiency, "")


@ureg.check("[temperature] * [area] / [power]", "[temperature]", None)
def onset_of_boiling(resistance: Quantity, subcooling: Quantity, fluid: Saturated) -> Quantity:
    """The wall flux at which single-phase convection meets nucleation, Bergles et al. (2003) eqs. 37 and 38.

    Before boiling, T_w - T_in = `resistance` q, which holds both 1 / h and the warming of the bulk. Nucleation
    needs T_w - T_sat = sqrt(8 T_sat v_g sigma q / (h_fg k_f)). Together they are a quadratic in sqrt(q).
    """
    nucleation = 8 * fluid.T_sat * fluid.sigma / (fluid.rho_g * fluid.h_fg * fluid.k_f)
    return ((nucleation**0.5 + (nucleation + 4 * resistance * subcooling) ** 0.5) / (2 * resistance)) ** 2


@ureg.check(HEAT_FLUX, None)
def cavity_radius(q_p: Quantity, fluid: Saturated) -> Quantity:
    """The cavity that nucleates first, r_c = sqrt(2 sigma T_sat v_g k_f / (h_fg q)), Bergles et al. eq. 35."""
    return (2 * fluid.sigma * fluid.T_sat * fluid.k_f / (fluid.rho_g * fluid.h_fg * q_p)) ** 0.5


@ureg.check(HEAT_FLUX, MASS_FLUX, "[length]", None)
def net_vapour_quality(q_p: Quantity, G: Quantity, diameter: Quantity, fluid: Saturated) -> Quantity:
    """The quality at which vapour starts to survive: Sun et al., as in Roday and Jensen (2009) eqs. 3 to 7."""
    in_si = Saturation(*(value.m_as(unit) for value, unit in zip(fluid, _SATURATION_UNITS, strict=True)))
    return quantity(
        conditions.net_vapour_quality(q_p.m_as("W/m^2"), G.m_as("kg/(m^2*s)"), diameter.m_as("m"), in_si), ""
    )


@ureg.check(HEAT_FLUX, MASS_FLUX, "[length]", None)
def dimensionless_groups(q_p: Quantity, G: Quantity, diameter: Quantity, fluid: Saturated) -> dict[str, Quantity]:
    """The Reynolds, Weber, boiling and confinement numbers of saturated liquid, on the hydraulic diameter."""
    capillary_length = (fluid.sigma / ((fluid.rho_f - fluid.rho_g) * _GRAVITY)) ** 0.5
    return {
        "Re": G * diameter / fluid.mu_f,
        "We": G**2 * diameter / (fluid.rho_f * fluid.sigma),
        "Bo": q_p / (G * fluid.h_fg),
        "Co": capillary_length / diameter,
    }
