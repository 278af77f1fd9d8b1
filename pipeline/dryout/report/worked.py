"""The verdict's step worked through by hand, from lines of the raw file to quality."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import SupportsFloat

import numpy as np
import pandas as pd

from dryout.analysis import RunResult
from dryout.flags import step_list
from dryout.fluids import Fluid
from dryout.reduce.equations import equivalent_depth
from dryout.report.numbers import significant, unit_symbol
from dryout.rig import Rig
from dryout.rig.geometry import Geometry, HeatSink, Tube
from dryout.rig.sensors import PREHEATER
from dryout.steps import Step
from dryout.units import quantity


@dataclass(frozen=True)
class Reading:
    sensor: str
    source: str
    count: int | None
    mean: str


@dataclass(frozen=True)
class Line:
    quantity: str
    equation: str
    values: str
    result: str


def _si(value: SupportsFloat, unit: str = "") -> str:
    return f"{significant(float(value), 6)} {unit_symbol(unit)}".strip()


def readings(result: RunResult, step: Step) -> Iterator[Reading]:
    for name, sensor in result.rig.all_sensors().items():
        if name not in result.samples.traces:
            continue
        window = result.samples.traces[name].between(step.t_start, step.t_end)
        places = [
            f"{origin.file}, column “{origin.column}”, {origin.counted_in}s {lines[0]} to {lines[1]}"
            for origin in result.samples.origins.get(name, ())
            if (lines := origin.lines(step.t_start, step.t_end))
        ]
        source = "; ".join(places) or (f"stated as {sensor.value}" if sensor.value else "no reading in this window")
        count = None if window.held else int(window.count.sum())
        yield Reading(name, source, count, _si(window.mean(), sensor.si_unit) if window else "")


def equations(result: RunResult, step: Step, fluid: Fluid) -> Iterator[Line]:
    """The results are the stored ones. The reader can check each from the values beside it."""
    row = result.steps.iloc[step.number - 1]
    geometry, section = result.rig.geometry, result.rig.geometry.section()
    mean = {name: trace.between(step.t_start, step.t_end).mean() for name, trace in result.samples.traces.items()}
    yield from _offsets(result, mean)
    if result.offsets and result.offsets.are_applied:
        mean |= {name: mean[name] - offset.value for name, offset in result.offsets.of.items()}
    area, perimeter = _si(section.flow_area.m_as("m^2"), "m^2"), _si(section.heated_perimeter.m_as("m"), "m")
    heat, flow = _si(row["power"] - row["heat_loss"], "W"), _si(row["mass_flow"], "kg/s")
    q_eff, q_p, G = _si(row["q_eff"], "W/m^2"), _si(row["q_p"], "W/m^2"), _si(row["G"], "kg/(m^2*s)")
    yield from _power("Power", "", row, mean)
    yield from _rakes(result, row, mean)
    if result.rig.heat_flux.source == "rake":
        fluxes = ", ".join(_si(flux, "W/m^2") for flux in row.filter(regex="^q_rake_").dropna())
        base = _si(section.base_area.m_as("m^2"), "m^2")
        yield Line("Heat", "Q = mean q″rake × A_t", f"mean of {fluxes} × {base}", heat)
    else:
        yield Line("Heat", "Q = P − loss", f"{_si(row['power'], 'W')} − {_si(row['heat_loss'], 'W')}", heat)
    if result.rig.sensors.flow.si_unit != "kg/s" and mean["flow"] > 0:
        values = f"{_si(mean['flow'], 'm^3/s')} × {_si(row['mass_flow'] / mean['flow'], 'kg/m^3')}"
        yield Line("Mass flow", "m = reading × density at the meter (with any float correction)", values, flow)
    yield Line("Mass flux", "G = m / (N A)", f"{flow} / ({section.channels} × {area})", G)
    yield Line("Heat flux", "q″eff = Q / A_t", f"{heat} / {_si(section.base_area.m_as('m^2'), 'm^2')}", q_eff)
    if isinstance(geometry, HeatSink):
        values = f"{q_eff} × {_si(geometry.cell_width, 'm')} / {perimeter}"
        yield Line("Channel wall flux", "q″p = q″eff W_cell / P_h", values, q_p)
    yield from _walls(result, row, mean, heat, q_eff)
    for backflow in (found for found in result.backflows if step.number in found.steps):
        before = result.steps["T_in"].iloc[[number - 1 for number in backflow.reference]]
        values = f"mean of {', '.join(f'{value:.2f}' for value in before)} K"
        yield Line("Inlet temperature", f"T_in of {step_list(backflow.reference)}", values, _si(row["T_in"], "K"))
    saturation = fluid.saturation(row["P_out"])
    h_f, h_fg, h_in = (_si(h, "J/kg") for h in (saturation.h_f, saturation.h_fg, saturation.h_f - row["dh_sub"]))
    yield from _inlet(row, mean, fluid, h_in)
    yield Line("Saturation", "h_f, h_fg at P_out", f"{fluid.name} at {_si(row['P_out'], 'Pa')}", f"{h_f}, {h_fg}")
    values = f"({h_in} + {heat} / {flow} − {h_f}) / {h_fg}"
    yield Line("Outlet quality", "x_out = (h_in + Q / m − h_f) / h_fg", values, _si(row["x_out"]))
    if isinstance(geometry, HeatSink):
        values = (
            f"({h_in} + {q_p} × {perimeter} × {_si(geometry.heated_length, 'm')} / ({G} × {area}) − {h_f}) / {h_fg}"
        )
        equation = "x_out,cell = (h_in + q″p P_h L / (G A) − h_f) / h_fg"
        yield Line("Outlet quality of one cell", equation, values, _si(row["x_out_cell"]))


def _offsets(result: RunResult, mean: dict[str, float]) -> Iterator[Line]:
    for name, offset in result.offsets.of.items() if result.offsets and result.offsets.are_applied else ():
        values = f"{_si(mean[name], 'K')} − ({significant(offset.value, 3)} K)"
        yield Line(f"Corrected {name}", "reading − offset", values, _si(mean[name] - offset.value, "K"))


def _power(title: str, heater: str, row: pd.Series, mean: dict[str, float]) -> Iterator[Line]:
    """`heater` is what the names of its sensors begin with."""
    if f"{heater}voltage" not in mean:
        return
    voltage = _si(mean[f"{heater}voltage"], "V")
    if f"{heater}current" in mean:
        form, values = "V I", f"{voltage} × {_si(mean[f'{heater}current'], 'A')}"
    else:
        form, values = "V² / R", f"({voltage})² / {_si(mean.get(f'{heater}resistance', np.nan), 'ohm')}"
    yield Line(title, f"P = {form}, reading by reading", f"≈ {values}", _si(row[f"{heater}power"], "W"))


def _inlet(row: pd.Series, mean: dict[str, float], fluid: Fluid, h_in: str) -> Iterator[Line]:
    upstream = row["P_in"] if row["P_in"] > 0 else row["P_out"]
    if row.get("inlet_from") != "preheater":
        state = f"{fluid.name} at {_si(row['T_in'], 'K')}, {_si(upstream, 'Pa')}"
        yield Line("Inlet enthalpy", "h_in = h(T_in, P_in)", state, h_in)
        return
    yield from _power("Preheater power", PREHEATER, row, mean)
    temperature = row["preheater_T_in"]
    pressure = mean["preheater_P_in"] if mean.get("preheater_P_in", 0) > 0 else upstream
    liquid = _si(fluid.liquid_enthalpy(temperature, pressure), "J/kg")
    state = f"{fluid.name} at {_si(temperature, 'K')}, {_si(pressure, 'Pa')}"
    yield Line("Before the preheater", "h_0 = h(T_0, P_0)", state, liquid)
    heat = f"({_si(row['preheater_power'], 'W')} − {_si(row['preheater_loss'], 'W')})"
    values = f"{liquid} + {heat} / {_si(row['mass_flow'], 'kg/s')}"
    yield Line("Inlet enthalpy", "h_in = h_0 + (P_pre − loss) / m", values, h_in)
    saturation = fluid.saturation(upstream)
    values = f"({h_in} − {_si(saturation.h_f, 'J/kg')}) / {_si(saturation.h_fg, 'J/kg')}"
    yield Line("Inlet quality", "x_in = (h_in − h_f) / h_fg, at P_in", values, _si(row["x_in"]))


def _conductivity(geometry: Geometry, one: float, other: float) -> str:
    """The mean between two temperatures, with which the equation for a constant k holds."""
    return _si(np.mean(geometry.conductivity_at(one + (other - one) * np.linspace(0.005, 0.995, 100))), "W/(m*K)")


def _depth(rig: Rig, thermocouple: str) -> tuple[str, str]:
    """Its word in an equation, and its value."""
    geometry, depth = rig.geometry, rig.wall[thermocouple].depth or 0.0
    if isinstance(geometry, Tube) or geometry.block_area is None:
        return "depth", _si(depth, "m")
    sizes = quantity(depth, "m"), quantity(geometry.block_depth or 0.0, "m"), quantity(geometry.block_area, "m^2")
    return "equivalent depth", _si(equivalent_depth(*sizes, geometry.section().base_area).m_as("m"), "m")


def _rakes(result: RunResult, row: pd.Series, mean: dict[str, float]) -> Iterator[Line]:
    rig = result.rig
    for name, rake in rig.rakes().items():
        if np.isnan(row[f"q_rake_{name}"]):
            continue
        live = {member: mean[member] for member in rake.thermocouples if mean.get(member, 0) > 0}
        points = "; ".join(f"{_si(reading, 'K')} at {_depth(rig, member)[1]}" for member, reading in live.items())
        equation, k = f"T = T_w + q″rake {_depth(rig, rake.thermocouples[0])[0]} / k, by least squares", "k ="
        if isinstance(rig.geometry.conductivity, tuple):
            equation, k = f"{equation} in ∫ k dT", "k ≈"
        values = f"{points}; {k} {_conductivity(rig.geometry, min(live.values()), max(live.values()))}"
        found = f"{_si(row[f'q_rake_{name}'], 'W/m^2')}, {_si(row[f'T_w_{name}'], 'K')}"
        yield Line(f"Flux and wall at {name}", equation, values, found)


def _walls(result: RunResult, row: pd.Series, mean: dict[str, float], heat: str, q_eff: str) -> Iterator[Line]:
    """Of the single thermocouples, and of any that is all that is left of a rake."""
    geometry = result.rig.geometry
    for name in result.rig.wall:
        position = result.rig.position_of(name)
        if not mean.get(name, 0) > 0 or np.isfinite(row.get(f"q_rake_{position}", np.nan)):
            continue
        equation, values, wall = "T_w = T_tc", _si(mean[name], "K"), row[f"T_w_{position}"]
        if isinstance(geometry, Tube):
            equation += " + Q (1 − 2 r_o² ln(r_o / r_i) / (r_o² − r_i²)) / (4 π k L)"
            values += (
                f"; Q = {heat}, r_i = {_si(geometry.inner_diameter / 2, 'm')}, "
                f"r_o = {_si(geometry.outer_diameter / 2, 'm')}, k = {_conductivity(geometry, wall, mean[name])}, "
                f"L = {_si(geometry.heated_length, 'm')}"
            )
        elif geometry.conductivity:
            word, depth = _depth(result.rig, name)
            equation += f" − q″eff {word} / k"
            values += f" − {q_eff} × {depth} / {_conductivity(geometry, wall, mean[name])}"
        yield Line(f"Wall at {position}", equation, values, _si(wall, "K"))
