"""The reduction equations. They take and return pint quantities, and refuse a wrong dimension.

Equation numbers are those of Qu and Mudawar (2004).
"""

import numpy as np

from dryout.units import Quantity, quantity, ureg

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


@ureg.check("[length]", "[length]", "[area]", "[area]")
def equivalent_depth(depth: Quantity, block_depth: Quantity, block_area: Quantity, base_area: Quantity) -> Quantity:
    """The depth under the base that has the same resistance, where the cross-section changes at `block_depth`.

    y = min(depth, y_b) + max(depth - y_b, 0) A_t / A_b
    """
    above = np.minimum(depth, block_depth)
    return above + (depth - above) * base_area / block_area


@ureg.check("[temperature]", "[length]", CONDUCTIVITY)
def rake_line(readings: Quantity, depths: Quantity, conductivity: Quantity) -> tuple[Quantity, Quantity]:
    """T_w and q'' of the least-squares line T = T_w + q'' y / k, through the first axis.

    A NaN reading is passed over. With readings at fewer than two depths, both are NaN.
    """
    T = readings.m_as("K")
    is_live = np.isfinite(T)
    y = np.where(is_live, depths.m_as("m"), np.nan)
    mean_y, mean_T = (np.nansum(values, axis=0) / is_live.sum(axis=0) for values in (y, T))
    gradient = np.nansum((y - mean_y) * (T - mean_T), axis=0) / np.nansum((y - mean_y) ** 2, axis=0)
    gradient = np.where(np.fmax.reduce(y) > np.fmin.reduce(y), gradient, np.nan)
    return quantity(mean_T - gradient * mean_y, "K"), conductivity * quantity(gradient, "K/m")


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
