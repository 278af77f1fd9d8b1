"""From the thermocouples to the wetted wall and the rakes' fluxes, by one-dimensional conduction."""

from typing import NamedTuple

import numpy as np

from dryout.arrays import Floats
from dryout.reduce import equations
from dryout.reduce.state import State
from dryout.rig.geometry import Block, Tube
from dryout.rig.model import WallPosition
from dryout.units import Quantity, quantity


class Kirchhoff:
    """The temperature that a solid would have if its conductivity were constant: the integral of k dT, over k_0.

    Every equation for a constant conductivity k_0 holds exactly for this temperature (Kirchhoff's transform).
    """

    def __init__(self, geometry: Block | Tube) -> None:
        self._rows = None
        if isinstance(geometry.conductivity, tuple):
            temperatures, conductivities = np.transpose(geometry.conductivity)
            ratios = conductivities / geometry.nominal("conductivity")
            areas = np.diff(temperatures) * (ratios[1:] + ratios[:-1]) / 2
            self._rows = temperatures, ratios, temperatures[0] + np.append(0, np.cumsum(areas))

    def of(self, temperature: Quantity) -> Quantity:
        if self._rows is None:
            return temperature
        temperatures, ratios, integrals = self._rows
        kelvins = temperature.m_as("K")
        row = _row_below(kelvins, temperatures)
        mean_ratio = (ratios[row] + np.interp(kelvins, temperatures, ratios)) / 2
        return quantity(integrals[row] + mean_ratio * (kelvins - temperatures[row]), "K")

    def back(self, transformed: Quantity) -> Quantity:
        if self._rows is None:
            return transformed
        temperatures, ratios, integrals = self._rows
        kelvins = transformed.m_as("K")
        row = _row_below(kelvins, integrals)
        # Where k is linear in the temperature, its square is linear in the integral.
        mean_ratio = (ratios[row] + np.sqrt(np.interp(kelvins, integrals, ratios**2))) / 2
        return quantity(temperatures[row] + (kelvins - integrals[row]) / mean_ratio, "K")


def _row_below(values: Floats, rows: Floats) -> np.typing.NDArray[np.intp]:
    return np.maximum(np.searchsorted(rows, values) - 1, 0)


class Rake(NamedTuple):
    """NaN where fewer than two depths gave a reading."""

    flux: Quantity
    """On the base area, as `q_eff` is."""
    wall: Quantity
    residuals: dict[str, Quantity]
    """Each reading less the fitted profile."""


def fit_rake(state: State, position: WallPosition) -> Rake:
    solid, names = Kirchhoff(state.geometry), position.thermocouples
    readings = {name: state.reading(name, "K") for name in names}
    depths = {name: _depth(state, name) for name in names}
    surface, flux = equations.rake_line(
        _stacked(state, [solid.of(reading) for reading in readings.values()], "K"),
        _stacked(state, list(depths.values()), "m"),
        state.conductivity(),
    )
    fitted = {name: solid.back(surface + flux * depths[name] / state.conductivity()) for name in names}
    return Rake(flux, solid.back(surface), {name: readings[name] - fitted[name] for name in names})


def wall_temperature(state: State, thermocouple: str, heat: Quantity) -> Quantity:
    """The wetted wall at one thermocouple, while the whole section passes `heat` to the fluid."""
    geometry, reading = state.geometry, state.reading(thermocouple, "K")
    if geometry.conductivity is None:
        return reading
    solid, conductivity = Kirchhoff(geometry), state.conductivity()
    if isinstance(geometry, Tube):
        r_i, r_o = quantity(geometry.inner_diameter / 2, "m"), quantity(geometry.outer_diameter / 2, "m")
        length = quantity(geometry.heated_length, "m")
        return solid.back(equations.inner_wall_temperature(solid.of(reading), heat, r_i, r_o, length, conductivity))
    q_eff = equations.effective_heat_flux(heat, geometry.section().base_area)
    return solid.back(equations.floor_temperature(solid.of(reading), q_eff, _depth(state, thermocouple), conductivity))


def _depth(state: State, thermocouple: str) -> Quantity:
    geometry = state.geometry
    depth = quantity(state.inputs.get(("depth", thermocouple), state.rig.wall[thermocouple].depth or 0.0), "m")
    if isinstance(geometry, Tube) or geometry.block_area is None:
        return depth
    begins = quantity(0.0 if geometry.block_depth is None else geometry.block_depth, "m")
    return equations.equivalent_depth(depth, begins, quantity(geometry.block_area, "m^2"), geometry.section().base_area)


def _stacked(state: State, values: list[Quantity], unit: str) -> Quantity:
    shape = state.results["power"].shape
    return quantity(np.array([np.broadcast_to(value.m_as(unit), shape) for value in values]), unit)
