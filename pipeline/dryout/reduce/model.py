"""The measurement model: from mean readings to every reduced quantity.

It works on arrays of any shape, so one call serves all steps, and all the shifted cases of an uncertainty.
"""

from collections.abc import Mapping

import numpy as np

from dryout.arrays import Floats
from dryout.fluids import Fluid
from dryout.reduce import boiling, equations
from dryout.reduce.conduction import Rake, fit_rake, wall_temperature
from dryout.reduce.end_losses import channel_pressure_drop, channel_pressures
from dryout.reduce.inlet import inlet_enthalpy
from dryout.reduce.state import Inputs, State
from dryout.rig import Rig
from dryout.rig.geometry import HeatSink
from dryout.units import Quantity, quantity
from dryout_schemas.glossary import unit_of

_LOSS_ITERATIONS = 5
_BULK_ITERATIONS = 4


def reduce_readings(inputs: Inputs, rig: Rig, fluid: Fluid) -> dict[str, Floats]:
    """Every reduced quantity in SI. What cannot be had from the inputs is NaN."""
    state = State(inputs, rig, fluid)
    with np.errstate(invalid="ignore", divide="ignore"):
        _conditions(state)
        _heat(state, _rakes(state))
        h_in = inlet_enthalpy(state)
        _outlet(state, h_in)
        state.results["dP_channel"] = channel_pressure_drop(state)
        _local_values(state, h_in)
        _groups(state)
    shape = inputs["reading", "power"].shape
    return {name: np.broadcast_to(value.m_as(unit_of(name)), shape) for name, value in state.results.items()}


def _conditions(state: State) -> None:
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


def _rakes(state: State) -> dict[str, Rake]:
    results = state.results
    rakes = {name: fit_rake(state, position) for name, position in state.rig.rakes().items()}
    for name, rake in rakes.items():
        results[f"q_rake_{name}"] = rake.flux
        if len(rake.residuals) > 2:
            results |= {f"residual_{member}": residual for member, residual in rake.residuals.items()}
    if rakes:
        flux = state.mean_of_known((rake.flux for rake in rakes.values()), "W/m^2")
        results["rake_heat"] = flux * state.geometry.section().base_area
        results["rake_share"] = results["rake_heat"] / state.heating_power
    return rakes


def _heat(state: State, rakes: Mapping[str, Rake]) -> None:
    results, section = state.results, state.geometry.section()
    results["heat_loss"] = _heat_loss(state, rakes)
    heat = results["power"] - results["heat_loss"]
    results["q_eff"] = equations.effective_heat_flux(heat, section.base_area)
    results["q_p"] = equations.wall_heat_flux(results["q_eff"], section.cell_width, section.heated_perimeter)
    walls = _walls(state, rakes, heat)
    results |= {f"T_w_{name}": wall for name, wall in walls.items()}
    results["wall_above_ambient"] = _wall_above_ambient(state, walls)


def _heat_loss(state: State, rakes: Mapping[str, Rake]) -> Quantity:
    power = state.results["power"]
    fraction, intercept, slope = (state.inputs["loss", name] for name in ("fraction", "intercept", "slope"))
    loss = fixed = fraction * power + quantity(intercept, "W")
    if state.rig.heat_flux.source == "rake":
        heats_a_flow = (power.magnitude != 0) & (state.results["mass_flow"].magnitude != 0)
        return np.where(heats_a_flow, power - state.results["rake_heat"], fixed)
    # A loss that follows the wall temperature also changes it a little, through the conduction correction.
    for _ in range(_LOSS_ITERATIONS if np.any(slope) else 0):
        loss = fixed + quantity(slope, "W/K") * _wall_above_ambient(state, _walls(state, rakes, power - loss))
    return loss


def _walls(state: State, rakes: Mapping[str, Rake], heat: Quantity) -> dict[str, Quantity]:
    walls = {}
    for name, position in state.rig.wall_positions().items():
        wall = state.mean_of_known((wall_temperature(state, member, heat) for member in position.thermocouples), "K")
        # What is left of a rake that has no line serves as single thermocouples do.
        walls[name] = np.where(np.isnan(rakes[name].wall), wall, rakes[name].wall) if name in rakes else wall
    return walls


def _wall_above_ambient(state: State, walls: Mapping[str, Quantity]) -> Quantity:
    return state.mean_of_known(walls.values(), "K") - state.ambient(state.rig.heat_loss.ambient)


def _channel_heat(state: State) -> Quantity:
    """The heat that enters through the walls of all channels: the cells' share of the whole."""
    section = state.geometry.section()
    return state.results["q_p"] * section.heated_perimeter * section.heated_length * section.channels


def _outlet(state: State, h_in: Quantity) -> None:
    results = state.results
    outlet = state.saturated(results["P_out"])
    results |= {"T_sat": outlet.T_sat, "dh_sub": outlet.h_f - h_in}
    for name, heat in (
        ("x_out", results["power"] - results["heat_loss"]),
        ("x_out_cell", _channel_heat(state)),
    ):
        h_out = equations.heated_enthalpy(h_in, heat, state.moving_flow)
        results[name] = equations.quality(h_out, outlet.h_f, outlet.h_fg)
    h_out = equations.heated_enthalpy(h_in, results["power"] - results["heat_loss"], state.moving_flow)
    results["T_bulk_out"] = _bulk_temperature(state, h_out, results["P_out"], outlet)
    T_liquid = np.where(results["T_out"] < outlet.T_sat, results["T_out"], np.nan)
    h_liquid = state.enthalpy(T_liquid, results["P_out"])
    results["loss_measured"] = equations.single_phase_loss(results["power"], state.moving_flow, h_in, h_liquid)
    results["loss_fraction"] = results["loss_measured"] / state.heating_power


def _local_values(state: State, h_in: Quantity) -> None:
    results, geometry, by_rake = state.results, state.geometry, state.rig.heat_flux.source == "rake"
    first, last = channel_pressures(state)
    for name, position in state.rig.wall_positions().items():
        if position.z is None:
            results[f"superheat_{name}"] = results[f"T_w_{name}"] - results["T_sat"]
            continue
        along = position.z / geometry.heated_length
        pressure = first + (last - first) * along
        local = state.saturated(pressure)
        enthalpy = equations.heated_enthalpy(h_in, _channel_heat(state) * along, state.moving_flow)
        T_fluid = _bulk_temperature(state, enthalpy, pressure, local)
        above_fluid = results[f"T_w_{name}"] - T_fluid
        above_fluid = above_fluid * np.where(above_fluid.magnitude > 0, 1.0, np.nan)
        results[f"superheat_{name}"] = results[f"T_w_{name}"] - local.T_sat
        results[f"P_local_{name}"] = pressure
        results[f"x_local_{name}"] = equations.quality(enthalpy, local.h_f, local.h_fg)
        results[f"T_fluid_{name}"] = T_fluid
        q_eff = _local_flux(state, name) if position.is_rake and by_rake else results["q_eff"]
        if isinstance(geometry, HeatSink):
            results[f"h_{name}"], results[f"eta_{name}"] = boiling.finned_coefficient(
                q_eff,
                above_fluid,
                cell_width=quantity(geometry.cell_width, "m"),
                floor=quantity((geometry.heated_sides - 2) * geometry.channel_width, "m"),
                fin_height=quantity(geometry.channel_height, "m"),
                fin_thickness=quantity(geometry.cell_width - geometry.channel_width, "m"),
                conductivity=state.conductivity(results[f"T_w_{name}"]),
            )
        else:
            results[f"h_{name}"] = q_eff / above_fluid


def _local_flux(state: State, rake: str) -> Quantity:
    """On the base. The same on the channel wall is added to the results, since it goes with this place's h."""
    results, section = state.results, state.geometry.section()
    # With the heater off, a rake's flux is only its noise.
    q_eff = results[f"q_rake_{rake}"] * (results["power"].magnitude != 0)
    results[f"q_local_{rake}"] = equations.wall_heat_flux(q_eff, section.cell_width, section.heated_perimeter)
    return q_eff


def _bulk_temperature(state: State, enthalpy: Quantity, pressure: Quantity, local: boiling.Saturated) -> Quantity:
    """The liquid's temperature at this enthalpy, or the saturation temperature once the quality is positive."""
    subcooling = np.maximum((local.h_f - enthalpy).to("J/kg"), 0)
    temperature = local.T_sat - subcooling / local.cp_f
    coldest = np.minimum(state.results["T_in"], local.T_sat)
    for _ in range(_BULK_ITERATIONS):
        # The hair under saturation keeps the look-up inside the liquid region.
        trial = np.minimum(np.maximum(temperature, coldest), local.T_sat * (1 - 1e-9))
        temperature = trial + (local.h_f - subcooling - state.enthalpy(trial, pressure)) / local.cp_f
    return np.where(subcooling.magnitude == 0, local.T_sat, temperature.to("K"))


def _groups(state: State) -> None:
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
