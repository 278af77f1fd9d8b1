"""The example lab: four synthetic campaigns, and the published points that the first one imitates."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from dryout.arrays import Floats
from dryout.fluids import get_fluid
from dryout.rig import Rig, load_rig
from dryout.simulate.loop import simulate
from dryout.simulate.scenario import DryPatch, Excursion, Scenario
from dryout.units import ICE_POINT, conversion

HEAT_SINK = Path(__file__).with_name("synthetic_heat_sink.toml")
MICROTUBE = Path(__file__).with_name("synthetic_microtube.toml")
COLD_PLATE = Path(__file__).with_name("synthetic_cold_plate.toml")
PREHEATED_TUBE = Path(__file__).with_name("synthetic_preheated_tube.toml")
TABLE_4 = Path(__file__).with_name("qu_mudawar_2004.points.csv")

_HEATER_RESISTANCE = 0.16  # ohm
_DECIMALS = {"W": 1, "mW": 0, "g/s": 4, "g/min": 2, "degC": 2, "bar": 4, "kPa": 1, "Pa": 0, "V": 4, "A": 3}
# Shares of CHF: coarse steps, then fine ones, then the step that causes the excursion.
_APPROACH = np.array([0.06, 0.12, 0.2, 0.3, 0.42, 0.55, 0.68, 0.8, 0.9, 0.94, 0.97, 1.0, 1.03])
_MICROTUBE_APPROACH = np.array([0.03, 0.06, 0.09, *_APPROACH[1:]])  # the heat-loss fit needs steps that do not boil
_MICROTUBE_CRITICAL_POWERS = {300: 37.0, 500: 56.0, 750: 76.0, 1000: 92.0, 1300: 108.0}  # W at each G, invented

Runs = Iterator[tuple[str, list[Scenario]]]
"""The name of each run, and the tests in its log."""


def example_lab() -> dict[str, bytes]:
    """Every file of the lab, by its relative path. The simulator is seeded, so they never change."""
    files = {TABLE_4.name: TABLE_4.read_bytes()}
    campaigns = {
        HEAT_SINK: heat_sink_runs(),
        MICROTUBE: microtube_runs(),
        COLD_PLATE: cold_plate_runs(),
        PREHEATED_TUBE: preheated_tube_runs(),
    }
    for rig_file, runs in campaigns.items():
        files[f"{rig_file.stem}/rig.toml"] = rig_file.read_bytes()
        for run, tests in runs:
            run_file = rig_file.with_suffix(f".{run}.toml")
            if run_file.exists():
                files[f"{rig_file.stem}/{run}.toml"] = run_file.read_bytes()
            rig = load_rig(rig_file, run_file if run_file.exists() else None)
            log = simulate(rig, get_fluid(rig.fluid), *tests).log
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


def heat_sink_runs() -> Runs:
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
        yield f"g{G:03.0f}_t{round(T_in, -1):.0f}", [scenario]
        if seed == 0:
            short = replace(
                scenario, powers=scenario.powers[:8], durations=scenario.durations[:8], dP=0.81 * scenario.dP
            )
            yield "no_chf", [replace(short, excursion=None, backflow=(), superheat=17.0, seed=99)]


def microtube_runs() -> Runs:
    """A gradual dryout, a runaway in steps and on a ramp, and a day of several tests."""
    beyond_chf = _microtube_test(300, np.append(_MICROTUBE_APPROACH, [1.06, 1.09, 1.12]), seed=100)
    yield "g0300_gradual", [replace(beyond_chf, excursion=None, dry_patch=DryPatch(excess=(10.0, 21.0, 33.0, 46.0)))]
    yield "g0750", [_microtube_test(750, _MICROTUBE_APPROACH, seed=102)]
    ramp = _microtube_test(750, np.array([1.05]), seed=202, delay=400.0)
    yield "g0750_ramp", [replace(ramp, durations=[420.0], ramp=True)]
    yield "several_tests", _day_of_tests()


def _day_of_tests() -> list[Scenario]:
    """Degassing, a break, and CHF at three flows. At the second it is bracketed coarsely, then found in fine steps."""
    degassing = _microtube_test(1300, np.array([0.6]), seed=105)
    return [
        replace(degassing, durations=[120.0], excursion=None, cooling_time=120.0, superheat=7.2, dP=21e3),
        _microtube_test(500, _MICROTUBE_APPROACH, seed=101),
        _microtube_test(1000, np.linspace(0.18, 1.08, 6), seed=106),
        _microtube_test(1000, _APPROACH[5:], seed=103),
        _microtube_test(1300, _MICROTUBE_APPROACH, seed=104),
    ]


def _microtube_test(G: int, shares: Floats, seed: int, delay: float = 4.0) -> Scenario:
    """Steps through `shares` of the critical power. The wall runs away `delay` s into the last."""
    return Scenario(
        powers=(shares * _MICROTUBE_CRITICAL_POWERS[G]).tolist(),
        durations=[25.0] * len(shares),
        G=G,
        T_in=10 + ICE_POINT,
        P_out=9e5,
        dP=25 * G,
        excursion=Excursion(delay=delay, duration=4.0, rise=45.0, exponent=1.2, spread=0.1),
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


def cold_plate_runs() -> Runs:
    """CHF at two flows. A tenth of the power is lost, and two thermocouples are off."""
    for seed, (G, critical_power) in enumerate([(200, 120.0), (300, 155.0)], start=300):
        scenario = Scenario(
            powers=(_APPROACH * critical_power).tolist(),
            durations=[150.0, *[90.0] * (len(_APPROACH) - 1)],
            G=G,
            T_in=22 + ICE_POINT,
            P_out=1.2e5,
            dP=1.8 * G,  # of the size that the correlations give
            excursion=Excursion(delay=20.0, duration=30.0),
            time_constant=10.0,
            rate=0.5,
            loss_conductance=0.25,
            temperature_noise=0.03,
            boiling_noise=0.05,
            offsets={"in_top": 0.25, "out_bottom": -0.15},
            seed=seed,
        )
        yield f"g{G}", [scenario]


def preheated_tube_runs() -> Runs:
    """A dry test for the heat loss, CHF with a two-phase inlet, and sweeps of the quality and of a liquid's flow."""
    tube = replace(_microtube_test(500, 0.5 * _APPROACH, seed=400), rate=2.0, loss_conductance=0.02)
    held = replace(tube, excursion=None, superheat=4.0)
    dry = replace(held, G=0.0, dP=0.0, P_out=1e3, T_in=tube.T_ambient, time_constant=15.0, rate=0.5, seed=401)
    yield "dry", [replace(dry, powers=[0.15, 0.3, 0.45, 0.6, 0.75], durations=[150.0] * 5)]
    yield "two_phase_inlet", [replace(tube, preheat=30.0)]
    preheats = [4.0, 9.0, 18.0, 26.0, 34.0, 42.0, 50.0]
    yield "quality_sweep", [replace(held, powers=[8.0] * 7, durations=[40.0] * 7, preheat=preheats, seed=402)]
    # The simulator's friction is Blasius's, so the flows are turbulent. His law gives 13.4 kPa at the highest.
    fluxes = [1200.0, 1500.0, 1800.0, 2200.0, 2600.0, 3000.0]
    yield "flow_sweep", [replace(held, powers=[10.0] * 6, durations=[40.0] * 6, G=fluxes, dP=13.4e3, seed=403)]
