"""The measurement model: from mean readings to every reduced quantity.

It works on arrays of any shape, so one call serves all steps, and all the shifted cases of an uncertainty.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from dryout.arrays import Floats
from dryout.fluids import Fluid
from dryout.reduce import boiling, equations
from dryout.rig import Rig
from dryout.rig.geometry import Geometry, HeatSink, Tube
from dryout.units import Quantity, quantity
from dryout_schemas.glossary import unit_of

# A sensor's mean, a size of the geometry, or a coefficient of the heat loss; and its name.
Key = tuple[Literal["reading", "size", "loss"], str]
Inputs = Mapping[Key, Floats]

_LOSS_ITERATIONS = 5
_BULK_ITERATIONS = 4


@dataclass
class _State:
    """The inputs with their units, and the results so far."""

    inputs: Inputs
    rig: Rig
    fluid: Fluid
    geometry: Geometry
    results: dict[str, Quantity] = field(default_factory=dict)

    def reading(self, name: str, unit: str) -> Quantity:
        return quantity(self.inputs.get(("reading", name), np.nan), unit)

    def saturated(self, pressure: Quantity) -> boiling.Saturated:
        return boiling.with_units(self.fluid.saturation(pressure.m_as("Pa")))

    def enthalpy(self, temperature: Quantity, pressure: Quantity) -> Quantity:
        return quantity(self.fluid.liquid_enthalpy(temperature.m_as("K"), pressure.m_as("Pa")), "J/kg")

    @property
    def upstream(self) -> Quantity:
        """The inlet pressure where it is known, else the outlet's."""
        return np.where(np.isnan(self.results["P_in"]), self.results["P_out"], self.results["P_in"])

    @property
    def heating_power(self) -> Quantity:
        """The power, or NaN where the heater is off and a share of it has no meaning."""
        power = self.results["power"]
        return power * np.where(power.magnitude > 0, 1.0, np.nan)

    @property
    def moving_flow(self) -> Quantity:
        """The mass flow, or NaN where nothing flows and an energy balance has no meaning."""
        flow = self.results["mass_flow"]
        return flow * np.where(flow.magnitude > 0, 1.0, np.nan)


def reduce_readings(inputs: Inputs, rig: Rig, fluid: Fluid) -> dict[str, Floats]:
    """Every reduced quantity in SI. What cannot be had from the inputs is NaN."""
    sizes = {name: value for (kind, name), value in inputs.items() if kind == "size"}
    state = _State(inputs, rig, fluid, rig.geometry.model_copy(update=sizes))
    with np.errstate(invalid="ignore", divide="ignore"):
        _conditions(state)
        _heat(state)
        _outlet(state)
        _local_values(state)
        _groups(state)
    shape = inputs["reading", "power"].shape
    return {name: np.broadcast_to(value.m_as(unit_of(name)), shape) for name, value in state.results.items()}


def _conditions(state: _State) -> None:
    results, section, meter = state.results, state.geometry.section(), state.rig.sensors.flow
    P_out, P_in, dP = (state.reading(name, "Pa") for name in ("P_out", "P_in", "dP"))
    results["power"] = state.reading("power", "W")
    results |= {name: state.reading(name, "K") for name in ("T_in", "T_out", "T_ambient")}
    results |= {
        "P_in": np.where(np.isnan(P_in), P_out + dP, P_in),
        "P_out": P_out,
        "dP": np.where(np.isnan(dP), P_in - P_out, dP),
    }
    density = state.fluid.liquid_density(state.reading(meter.temperature, "K").m, state.upstream.m_as("Pa"))
    results["mass_flow"] = quantity(meter.mass_flow(state.inputs["reading", "flow"], density), "kg/s")
    results["G"] = equations.mass_flux(results["mass_flow"], section.channels * section.flow_area)


def _heat(state: _State) -> None:
    results, section = state.results, state.geometry.section()
    fraction, intercept, slope = (state.inputs["loss", name] for name in ("fraction", "intercept", "slope"))
    fixed = fraction * results["power"] + quantity(intercept, "W")
    loss = fixed
    # A loss that follows the wall temperature also changes it a little, through the conduction correction.
    for _ in range(_LOSS_ITERATIONS if np.any(slope) else 0):
        above = _wall_above_ambient(state, _walls(state, results["power"] - loss))
        loss = fixed + quantity(slope, "W/K") * above
    heat = results["power"] - loss
    results["heat_loss"] = loss
    results["q_eff"] = equations.effective_heat_flux(heat, section.base_area)
    results["q_p"] = equations.wall_heat_flux(results["q_eff"], section.cell_width, section.heated_perimeter)
    walls = _walls(state, heat)
    results |= {f"T_w_{name}": wall for name, wall in walls.items()}
    results["wall_above_ambient"] = _wall_above_ambient(state, walls)


def _walls(state: _State, heat: Quantity) -> dict[str, Quantity]:
    geometry, walls = state.geometry, {}
    for name, thermocouple in state.rig.wall.items():
        wall = state.reading(name, "K")
        if isinstance(geometry, HeatSink):
            q_eff = equations.effective_heat_flux(heat, geometry.section().base_area)
            depth, conductivity = (
                quantity(thermocouple.depth or 0.0, "m"),
                quantity(geometry.conductivity, "W/(m*K)"),
            )
            wall = equations.floor_temperature(wall, q_eff, depth, conductivity)
        elif isinstance(geometry, Tube):
            r_i, r_o = quantity(geometry.inner_diameter / 2, "m"), quantity(geometry.outer_diameter / 2, "m")
            length, conductivity = (
                quantity(geometry.heated_length, "m"),
                quantity(geometry.conductivity, "W/(m*K)"),
            )
            wall = equations.inner_wall_temperature(wall, heat, r_i, r_o, length, conductivity)
        walls[name] = wall
    return walls


def _wall_above_ambient(state: _State, walls: Mapping[str, Quantity]) -> Quantity:
    ambient = state.results["T_ambient"].m_as("K")
    ambient = np.where(np.isnan(ambient), state.rig.heat_loss.ambient or np.nan, ambient)
    nothing = np.full(state.results["power"].shape, np.nan)
    temperatures = np.array(np.broadcast_arrays(nothing, *(wall.m_as("K") for wall in walls.values())))
    mean = np.nansum(temperatures, axis=0) / np.isfinite(temperatures).sum(axis=0)
    return quantity(mean - ambient, "K")


def _channel_heat(state: _State) -> Quantity:
    """The heat that enters through the walls of all channels: the cells' share of the whole."""
    section = state.geometry.section()
    return state.results["q_p"] * section.heated_perimeter * section.heated_length * section.channels


def _outlet(state: _State) -> None:
    results = state.results
    outlet, h_in = state.saturated(results["P_out"]), state.enthalpy(results["T_in"], state.upstream)
    inlet = state.saturated(state.upstream)
    results |= {"T_sat": outlet.T_sat, "dh_sub": outlet.h_f - h_in}
    results["x_in"] = equations.quality(h_in, inlet.h_f, inlet.h_fg)
    for name, heat in (
        ("x_out", results["power"] - results["heat_loss"]),
        ("x_out_cell", _channel_heat(state)),
    ):
        h_out = equations.heated_enthalpy(h_in, heat, state.moving_flow)
        results[name] = equations.quality(h_out, outlet.h_f, outlet.h_fg)
    T_liquid = np.where(results["T_out"] < outlet.T_sat, results["T_out"], np.nan)
    h_liquid = state.enthalpy(T_liquid, results["P_out"])
    results["loss_measured"] = equations.single_phase_loss(results["power"], state.moving_flow, h_in, h_liquid)
    results["loss_fraction"] = results["loss_measured"] / state.heating_power


def _local_values(state: _State) -> None:
    results, geometry = state.results, state.geometry
    h_in = state.enthalpy(results["T_in"], state.upstream)
    for name, thermocouple in state.rig.wall.items():
        if thermocouple.z is None:
            results[f"superheat_{name}"] = results[f"T_w_{name}"] - results["T_sat"]
            continue
        along = thermocouple.z / geometry.heated_length
        pressure = state.upstream + (results["P_out"] - state.upstream) * along
        local = state.saturated(pressure)
        enthalpy = equations.heated_enthalpy(h_in, _channel_heat(state) * along, state.moving_flow)
        T_fluid = _bulk_temperature(state, enthalpy, pressure, local)
        above_fluid = results[f"T_w_{name}"] - T_fluid
        above_fluid = above_fluid * np.where(above_fluid.magnitude > 0, 1.0, np.nan)
        results[f"superheat_{name}"] = results[f"T_w_{name}"] - local.T_sat
        results[f"P_local_{name}"] = pressure
        results[f"x_local_{name}"] = equations.quality(enthalpy, local.h_f, local.h_fg)
        results[f"T_fluid_{name}"] = T_fluid
        if isinstance(geometry, HeatSink):
            results[f"h_{name}"], results[f"eta_{name}"] = boiling.finned_coefficient(
                results["q_eff"],
                above_fluid,
                cell_width=quantity(geometry.cell_width, "m"),
                floor=quantity((geometry.heated_sides - 2) * geometry.channel_width, "m"),
                fin_height=quantity(geometry.channel_height, "m"),
                fin_thickness=quantity(geometry.cell_width - geometry.channel_width, "m"),
                conductivity=quantity(geometry.conductivity, "W/(m*K)"),
            )
        else:
            results[f"h_{name}"] = results["q_p"] / above_fluid


def _bulk_temperature(state: _State, enthalpy: Quantity, pressure: Quantity, local: boiling.Saturated) -> Quantity:
    """The liquid's temperature at this enthalpy, or the saturation temperature once the quality is positive."""
    subcooling = np.maximum((local.h_f - enthalpy).to("J/kg"), 0)
    temperature = local.T_sat - subcooling / local.cp_f
    coldest = np.minimum(state.results["T_in"], local.T_sat)
    for _ in range(_BULK_ITERATIONS):
        # The hair under saturation keeps the look-up inside the liquid region.
        trial = np.minimum(np.maximum(temperature, coldest), local.T_sat * (1 - 1e-9))
        temperature = trial + (local.h_f - subcooling - state.enthalpy(trial, pressure)) / local.cp_f
    return np.where(subcooling.magnitude == 0, local.T_sat, temperature.to("K"))


def _groups(state: _State) -> None:
    results, diameter = state.results, state.geometry.section().hydraulic_diameter
    outlet = state.saturated(results["P_out"])
    G = results["G"] * (state.moving_flow / results["mass_flow"])
    results["d_h"] = diameter
    results |= boiling.dimensionless_groups(results["q_p"], G, diameter, outlet)
    results["x_nvg"] = boiling.net_vapour_quality(results["q_p"], G, diameter, outlet)
    results["r_cavity"] = boiling.cavity_radius(
        results["q_p"] * np.where(results["q_p"].magnitude > 0, 1.0, np.nan), outlet
    )
    results["pumping_power"] = results["mass_flow"] * results["dP"] / outlet.rho_f
    results["pumping_ratio"] = results["pumping_power"] / state.heating_power
    if state.rig.sensors.P_pump is not None:
        drop = results["dP"] * np.where(results["dP"].magnitude > 0, 1.0, np.nan)
        results["throttle_ratio"] = (state.reading("P_pump", "Pa") - results["P_in"]) / drop
