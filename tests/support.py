"""Simulated runs for the tests of the stages after ingest."""

import tomllib
from dataclasses import replace

import numpy as np

from dryout.analysis import analyse
from dryout.fluids import get_fluid
from dryout.ingest import Samples, Trace
from dryout.rig import Rig
from dryout.simulate import Excursion, Scenario, simulate
from dryout.simulate.example import HEAT_SINK, MICROTUBE


def rig_from(path, **changes):
    """An example rig with tables merged in, one level deep. None removes a key."""
    settings = tomllib.loads(path.read_text(encoding="utf-8"))
    for key, value in changes.items():
        if isinstance(value, dict):
            value = {k: v for k, v in (settings.get(key, {}) | value).items() if v is not None}
        settings[key] = value
    return Rig.model_validate(settings)


def heat_sink(**changes):
    return rig_from(HEAT_SINK, **changes)


def microtube(**changes):
    """With a wattmeter and no loss correction, unless `changes` say otherwise."""
    wattmeter = {"voltage": None, "current": None, "power": {"column": "power", "unit": "W", "accuracy": "0.5 %"}}
    sensors = wattmeter | changes.pop("sensors", {})
    return rig_from(MICROTUBE, **({"heat_loss": {"method": "none"}, "sensors": sensors} | changes))


def water_run(**changes):
    """Nine steps to the paper's CHF at G = 228, 184.48 W/cm^2, and a tenth in which the outlet dries out."""
    powers = [826.47 * share for share in (0.06, 0.12, 0.2, 0.4, 0.6, 0.8, 0.92, 0.96, 1.0, 1.03)]
    scenario = Scenario(powers, [150.0] * 10, G=228.0, T_in=303.8, P_out=113_500.0, dP=17_500.0, excursion=Excursion())
    return replace(scenario, **changes)


def samples_of(log, rig):
    """What ingest would make of a simulated log in SI. NaN stands for a reading that it left out."""
    time = log["time"].to_numpy() - log["time"].iloc[0]
    names = [name for name in ("power", "preheater_power", *rig.all_sensors()) if name in log]
    valid = {name: np.isfinite(log[name].to_numpy()) for name in names}
    return Samples({name: Trace.of(time[valid[name]], log[name].to_numpy()[valid[name]]) for name in names})


def simulated(rig, scenario):
    return simulate(rig, get_fluid(rig.fluid), scenario)


def analysed(log, rig, loss_fit=None):
    return analyse("run", samples_of(log, rig), rig, get_fluid(rig.fluid), loss_fit)


def flags_of(result):
    return {finding.flag.name for finding in result.findings}
