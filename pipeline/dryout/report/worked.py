"""The verdict's step worked through by hand, from lines of the raw file to quality."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import SupportsFloat

import pandas as pd

from dryout.analysis import RunResult
from dryout.flags import step_list
from dryout.fluids import Fluid
from dryout.report.numbers import significant, unit_symbol
from dryout.rig.geometry import HeatSink, Tube
from dryout.steps import Step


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
    area, perimeter = _si(section.flow_area.m_as("m^2"), "m^2"), _si(section.heated_perimeter.m_as("m"), "m")
    heat, flow = _si(row["power"] - row["heat_loss"], "W"), _si(row["mass_flow"], "kg/s")
    q_eff, q_p, G = _si(row["q_eff"], "W/m^2"), _si(row["q_p"], "W/m^2"), _si(row["G"], "kg/(m^2*s)")
    if "voltage" in mean:
        voltage = _si(mean["voltage"], "V")
        if "current" in mean:
            form, values = "V I", f"{voltage} × {_si(mean['current'], 'A')}"
        else:
            form, values = "V² / R", f"({voltage})² / {_si(mean['resistance'], 'ohm')}"
        yield Line("Power", f"P = {form}, reading by reading", f"≈ {values}", _si(row["power"], "W"))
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
    upstream = _si(row["P_in"] if row["P_in"] > 0 else row["P_out"], "Pa")
    yield Line("Inlet enthalpy", "h_in = h(T_in, P_in)", f"{fluid.name} at {_si(row['T_in'], 'K')}, {upstream}", h_in)
    yield Line("Saturation", "h_f, h_fg at P_out", f"{fluid.name} at {_si(row['P_out'], 'Pa')}", f"{h_f}, {h_fg}")
    values = f"({h_in} + {heat} / {flow} − {h_f}) / {h_fg}"
    yield Line("Outlet quality", "x_out = (h_in + Q / m − h_f) / h_fg", values, _si(row["x_out"]))
    if isinstance(geometry, HeatSink):
        values = (
            f"({h_in} + {q_p} × {perimeter} × {_si(geometry.heated_length, 'm')} / ({G} × {area}) − {h_f}) / {h_fg}"
        )
        equation = "x_out,cell = (h_in + q″p P_h L / (G A) − h_f) / h_fg"
        yield Line("Outlet quality of one cell", equation, values, _si(row["x_out_cell"]))


def _walls(result: RunResult, row: pd.Series, mean: dict[str, float], heat: str, q_eff: str) -> Iterator[Line]:
    geometry = result.rig.geometry
    for name, thermocouple in result.rig.wall.items():
        if not mean.get(name, 0) > 0:
            continue
        equation, values = "T_w = T_tc", _si(mean[name], "K")
        if isinstance(geometry, HeatSink):
            equation += " − q″eff depth / k"
            values += f" − {q_eff} × {_si(thermocouple.depth or 0, 'm')} / {_si(geometry.conductivity, 'W/(m*K)')}"
        elif isinstance(geometry, Tube):
            equation += " + Q (1 − 2 r_o² ln(r_o / r_i) / (r_o² − r_i²)) / (4 π k L)"
            values += (
                f"; Q = {heat}, r_i = {_si(geometry.inner_diameter / 2, 'm')}, "
                f"r_o = {_si(geometry.outer_diameter / 2, 'm')}, k = {_si(geometry.conductivity, 'W/(m*K)')}, "
                f"L = {_si(geometry.heated_length, 'm')}"
            )
        yield Line(f"Wall at {name}", equation, values, _si(row[f"T_w_{name}"], "K"))
