"""The reduction equations. They take and return pint quantities, and refuse a wrong dimension.

Equation numbers are those of Qu and Mudawar (2004).
"""

import numpy as np

from dryout.units import Quantity, ureg

HEAT_FLUX = "[power] / [area]"
MASS_FLOW = "[mass] / [time]"
MASS_FLUX = "[mass] / [time] / [area]"
ENTHALPY = "[energy] / [mass]"
CONDUCTIVITY = "[power] / [length] / [temperature]"


@ureg.check(MASS_FLOW, "[area]")
def mass_flux(mass_flow: Quantity, flow_area: Quantity) -> Quantity:
    """G = m / (N A_ch), eq. 2. `flow_area` is that of all channels together."""
    return mass_flow / flow_area


@ureg.check("[power]", "[area]")
def effective_heat_flux(heat: Quantity, base_area: Quantity) -> Quantity:
    """q''_eff = Q / A_t, eq. 3."""
    return heat / base_area


@ureg.check(HEAT_FLUX, "[length]", "[length]")
def wall_heat_flux(q_eff: Quantity, cell_width: Quantity, heated_perimeter: Quantity) -> Quantity:
    """The mean flux on the heated walls of a channel, q''_p = q''_eff W_cell / P_h, eq. 4."""
    return q_eff * cell_width / heated_perimeter


@ureg.check("[temperature]", HEAT_FLUX, "[length]", CONDUCTIVITY)
def floor_temperature(reading: Quantity, q_eff: Quantity, depth: Quantity, conductivity: Quantity) -> Quantity:
    """The channel floor above a buried thermocouple, T_w = T_tc - q''_eff depth / k, eq. 5."""
    return reading.to("K") - q_eff * depth / conductivity


@ureg.check("[temperature]", "[power]", "[length]", "[length]", "[length]", CONDUCTIVITY)
def inner_wall_temperature(
    reading: Quantity, heat: Quantity, r_i: Quantity, r_o: Quantity, length: Quantity, conductivity: Quantity
) -> Quantity:
    """The bore of a tube that generates heat uniformly and is insulated where it is measured, outside.

    T_i = T_o + q_v (r_o^2 - r_i^2) / (4 k) - q_v r_o^2 ln(r_o / r_i) / (2 k)
    """
    generation = heat / (np.pi * (r_o**2 - r_i**2) * length)
    shape = (r_o**2 - r_i**2) / 4 - r_o**2 * np.log((r_o / r_i).to("")) / 2
    return reading.to("K") + generation * shape / conductivity


@ureg.check(ENTHALPY, "[power]", MASS_FLOW)
def heated_enthalpy(h_in: Quantity, heat: Quantity, mass_flow: Quantity) -> Quantity:
    """h = h_in + Q / m, eq. 6."""
    return h_in + heat / mass_flow


@ureg.check(ENTHALPY, ENTHALPY, ENTHALPY)
def quality(enthalpy: Quantity, h_f: Quantity, h_fg: Quantity) -> Quantity:
    """The thermodynamic equilibrium quality, x = (h - h_f) / h_fg, eq. 1."""
    return (enthalpy - h_f) / h_fg


@ureg.check("[power]", MASS_FLOW, ENTHALPY, ENTHALPY)
def single_phase_loss(power: Quantity, mass_flow: Quantity, h_in: Quantity, h_out: Quantity) -> Quantity:
    """The power that did not reach the liquid, Q - m (h_out - h_in), section 2.1."""
    return power - mass_flow * (h_out - h_in)
