"""A lumped model of a boiling loop. It is made to look like a rig's log, and predicts nothing about CHF."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from dryout.arrays import Floats
from dryout.fluids import Fluid
from dryout.rig import Rig
from dryout.simulate.model import Model
from dryout.simulate.scenario import Controls, DryPatch, Excursion, Scenario


@dataclass(frozen=True)
class Simulation:
    log: pd.DataFrame
    """`time` and one column for each sensor, in SI."""
    truth: pd.DataFrame
    """For each step as it was set: `test`, `begin`, `end`, `power`, `loss`, `q_eff`, `q_p`, `G`, `T_in`, `P_out`,
    `x_in` and `x_out` if there is a flow, and the wet wall's `T_w_<position>`."""
    onset: float | None
    """When the first excursion starts."""


def simulate(rig: Rig, fluid: Fluid, *tests: Scenario) -> Simulation:
    """One log of the `tests`, each of which starts with the heat that the one before has left in the walls."""
    logs: list[pd.DataFrame] = []
    truths, onsets = [], []
    start = 0.0
    for number, test in enumerate(tests, 1):
        log = _log(rig, fluid, test)
        if logs:
            start = logs[-1]["time"].iloc[-1] + 1 / test.rate + test.gap
            decay = np.exp(-(log["time"] + 1 / test.rate + test.gap) / test.time_constant)
            for name in ("T_out", *rig.wall):
                log[name] += (logs[-1][name].iloc[-1] - log[name].iloc[0]) * decay
        log["time"] += start
        logs.append(log)
        times = {"begin": start + test.begins, "end": start + np.append(test.begins[1:], test.cut)}
        truths.append(Model(rig, fluid, test, test.settings).table().assign(test=number, **times))
        if test.onset is not None:
            onsets.append(start + test.onset)
    return Simulation(
        pd.concat(logs, ignore_index=True), pd.concat(truths, ignore_index=True), min(onsets, default=None)
    )


def lagged(values: Floats, rate: float, seconds: float) -> Floats:
    """Readings at `rate` Hz through a first-order lag, starting settled."""
    keep = math.exp(-1 / (rate * seconds))
    return np.asarray(lfilter([1 - keep], [1, -keep], values - values[0]) + values[0])


def _log(rig: Rig, fluid: Fluid, scenario: Scenario) -> pd.DataFrame:
    random = np.random.default_rng(scenario.seed)
    time = np.arange(0.0, scenario.cut + scenario.cooling_time, 1 / scenario.rate)

    def lag(values: Floats, share: float = 1.0) -> Floats:
        return lagged(values, scenario.rate, share * scenario.time_constant)

    def noise(size: float | Floats, memory: float = 0.0) -> Floats:
        keep = math.exp(-1 / (scenario.rate * memory)) if memory else 0.0
        return np.asarray(size * lfilter([math.sqrt(1 - keep**2)], [1, -keep], random.normal(size=len(time))))

    controls = scenario.controls(time)
    power = controls.power * (1 + noise(scenario.mains_wander, 40.0))
    # The pipe to the inlet is lighter than the section, and lags half as long.
    arriving = Controls(power, controls.G, lag(controls.T_in, 0.5), controls.P_out, lag(controls.preheat, 0.5))
    model = Model(rig, fluid, scenario, arriving)
    load = power / model.highest_power
    walls, loss = _wet_readings(model)
    backflow = lag(scenario.in_last_steps(scenario.backflow, time), 0.5)
    log = {
        "time": time,
        "power": power * (1 + noise(scenario.power_noise)),
        "flow": model.mass_flow * (1 + noise(scenario.flow_noise) + noise(scenario.flow_noise / 2, 10.0)),
        "T_in": model.inlet(power) + backflow * (1 + noise(0.06, 3.0)) + noise(scenario.temperature_noise),
        "T_out": lag(model.bulk(power - loss, 1.0)) + noise(scenario.temperature_noise),
        "T_ambient": scenario.T_ambient + noise(scenario.temperature_noise),
    }
    drop = model.pressure_drop(power) * (1 + noise(0.03 * load, 1.0))
    log["P_in"] = controls.P_out + drop + noise(0.0005 * controls.P_out)
    log["P_out"] = controls.P_out * (1 + noise(0.0005))
    if rig.sensors.dP:
        log["dP"] = drop
    for name, wall in walls.items():
        log[name] = lag(wall) + noise(scenario.boiling_noise * load, 3.0) + noise(scenario.temperature_noise)
    if rig.preheater or controls.preheat.any():
        log["preheater_power"] = controls.preheat * (1 + noise(scenario.power_noise))
        log["preheater_T_in"] = arriving.T_in + noise(scenario.temperature_noise)
    for dryout, excess in _dryouts(scenario, time, random):
        for index, position in enumerate(model.positions.values()):
            for name in position.thermocouples:
                log[name] += dryout.spread ** abs(index - dryout.thermocouple % len(model.positions)) * excess
    return pd.DataFrame(log | {name: log[name] + offset for name, offset in scenario.offsets.items()})


def _wet_readings(model: Model) -> tuple[dict[str, Floats], Floats]:
    """What each thermocouple of a wet wall would settle at, and the heat loss, at each moment."""
    power, *others = model.controls
    scenario = model.scenario
    # Where the power alone decides, a short table of it serves a log of any length.
    tabulate = all(len(values) == 1 for values in others) and not (scenario.incipience or scenario.disturbance)
    levels = np.linspace(0, 1.05 * max(scenario.powers), 200) if tabulate else power
    walls, loss = model.steady(levels)
    readings = {name: model.reading(walls[model.rig.position_of(name)], levels - loss, name) for name in model.rig.wall}
    if not tabulate:
        return readings, loss
    return {name: np.interp(power, levels, values) for name, values in readings.items()}, np.interp(power, levels, loss)


def _dryouts(
    scenario: Scenario, time: Floats, random: np.random.Generator
) -> list[tuple[Excursion | DryPatch, Floats]]:
    """Each way in which the wall leaves its wet curve, with the excess where it starts."""
    dryouts: list[tuple[Excursion | DryPatch, Floats]] = []
    if (excursion := scenario.excursion) and scenario.onset is not None:
        growth = np.clip((time - scenario.onset) / excursion.duration, 0, 1) ** excursion.exponent
        decay = np.exp(-np.maximum(time - scenario.cut, 0) / scenario.time_constant)
        dryouts.append((excursion, excursion.rise * growth * decay))
    if patch := scenario.dry_patch:
        excess = scenario.in_last_steps(patch.excess, time)
        if patch.period is not None:
            spells = patch.period * random.uniform(0.25, 0.75, math.ceil(4 * time[-1] / patch.period))
            excess *= np.searchsorted(np.cumsum(spells), time) % 2
        dryouts.append((patch, lagged(excess, scenario.rate, scenario.time_constant)))
    return dryouts
