"""The example lab: two synthetic campaigns, and the published points that the first one imitates."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from dryout.fluids import get_fluid
from dryout.rig import Rig, load_rig
from dryout.simulate.loop import simulate
from dryout.simulate.scenario import Excursion, Scenario
from dryout.units import ICE_POINT, conversion

HEAT_SINK = Path(__file__).with_name("synthetic_heat_sink.toml")
MICROTUBE = Path(__file__).with_name("synthetic_microtube.toml")
TABLE_4 = Path(__file__).with_name("qu_mudawar_2004.points.csv")

_HEATER_RESISTANCE = 0.16  # ohm
_DECIMALS = {"W": 1, "g/s": 4, "g/min": 2, "degC": 2, "bar": 4, "kPa": 1, "V": 4, "A": 3}
# Shares of CHF: coarse steps, then fine ones, then the step that causes the excursion.
_APPROACH = np.array([0.06, 0.12, 0.2, 0.3, 0.42, 0.55, 0.68, 0.8, 0.9, 0.94, 0.97, 1.0, 1.03])


def example_lab() -> dict[str, bytes]:
    """Every file of the lab, by its relative path. The simulator is seeded, so they never change."""
    files = {TABLE_4.name: TABLE_4.read_bytes()}
    for rig_file, scenarios in ((HEAT_SINK, heat_sink_runs()), (MICROTUBE, microtube_runs())):
        rig = load_rig(rig_file)
        files[f"{rig_file.stem}/rig.toml"] = rig_file.read_bytes()
        for run, scenario in scenarios:
            log = simulate(rig, get_fluid(rig.fluid), scenario).log
            files[f"{rig_file.stem}/{run}.csv"] = as_logged(log, rig)
    return files


def as_logged(log: pd.DataFrame, rig: Rig) -> bytes:
    """A simulated log as a CSV file with the rig's columns, in its units and to a logger's resolution."""
    heat = log["power"].clip(lower=0)
    log = log.assign(voltage=np.sqrt(heat * _HEATER_RESISTANCE), current=np.sqrt(heat / _HEATER_RESISTANCE))
    columns = {"time [s]": log["time"].round(6)}
    for name, sensor in rig.all_sensors().items():
        if sensor.column is not None and sensor.unit is not None:
            values = conversion(sensor.si_unit, sensor.unit)(log[name]).round(_DECIMALS.get(sensor.unit, 6))
            columns[f"{sensor.column} [{sensor.unit}]"] = pd.Series(values + 0.0, index=log.index)
    table = pd.DataFrame(columns).to_csv(index=False, lineterminator="\n")
    return f"# Synthetic data from dryout's simulator. Not a measurement.\n{table}".encode()


def heat_sink_runs() -> Iterator[tuple[str, Scenario]]:
    """One run for each row of Table 4, and one that stops short of CHF."""
    base_area = load_rig(HEAT_SINK).geometry.section().base_area.m_as("cm^2")
    for seed, point in enumerate(pd.read_csv(TABLE_4).to_dict("records")):
        random = np.random.default_rng(seed)
        G, T_in = point["G [kg/(m^2*s)]"], point["T_in [degC]"]
        scenario = Scenario(
            powers=(_APPROACH * point["q_eff [W/cm^2]"] * base_area).tolist(),
            durations=random.uniform(110, 150, len(_APPROACH)).round().tolist(),
            G=G,
            T_in=T_in + ICE_POINT,
            P_out=point["P_out [bar]"] * 1e5,
            dP=(point["P_in [bar]"] - point["P_out [bar]"]) * 1e5 * 1.025,
            excursion=Excursion(delay=random.uniform(10, 70), exponent=random.uniform(1, 2)),
            backflow=(2.0, 6.0, 12.0, 17.0),
            loss_conductance=0.02,
            seed=seed,
        )
        yield f"g{G:03.0f}_t{round(T_in, -1):.0f}", scenario
        if seed == 0:
            short = replace(
                scenario, powers=scenario.powers[:8], durations=scenario.durations[:8], dP=0.81 * scenario.dP
            )
            yield "no_chf", replace(short, excursion=None, backflow=(), superheat=17.0, seed=99)


def microtube_runs() -> Iterator[tuple[str, Scenario]]:
    """Five stepped runs and a ramp. Their critical powers are invented."""
    shares = np.array([0.03, 0.06, 0.09, *_APPROACH[1:]])
    for seed, (G, critical_power) in enumerate([(300, 37), (500, 56), (750, 76), (1000, 92), (1300, 108)], 100):
        scenario = Scenario(
            powers=(shares * critical_power).tolist(),
            durations=[25.0] * len(shares),
            G=G,
            T_in=10 + ICE_POINT,
            P_out=9e5,
            dP=25 * G,
            excursion=Excursion(delay=4.0, duration=4.0, rise=45.0, exponent=1.2, spread=0.1),
            time_constant=1.5,
            rate=4.0,
            knob_time=0.5,
            cooling_time=12.0,
            superheat=4 + G / 250,
            loss_conductance=0.004,
            temperature_noise=0.03,
            mains_wander=0.0003,
            flow_noise=0.002,
            seed=seed,
        )
        yield f"g{G:04d}", scenario
        if G == 750:
            onset = Excursion(delay=400.0, duration=4.0, rise=45.0, exponent=1.2, spread=0.1)
            ramp = replace(scenario, powers=[1.05 * critical_power], durations=[420.0], excursion=onset, ramp=True)
            yield f"g{G:04d}_ramp", replace(ramp, seed=seed + 100)
