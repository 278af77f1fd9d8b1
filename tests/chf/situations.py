"""Random synthetic runs with a known verdict, covering what a detector must tell apart.

Each has a random rig, time scale and noise, one ending, and any number of nuisances on top.
"""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from dryout.rig import Rig
from dryout.simulate import Excursion, Scenario
from tests.support import heat_sink, microtube, simulated

ENDINGS = {
    "chf": "reached",
    "chf_late": "reached",
    "chf_upstream": "reached",
    "chf_log_ends": "reached",
    "chf_hot_plateau": "reached",
    "no_chf": "not_reached",
    "large_step_settles": "not_reached",
    "ends_while_settling": "not_reached",
    "spike_at_the_end": "not_reached",
    "open_circuit_at_the_end": "not_reached",
    "inlet_reset_at_the_end": "not_reached",
    "pump_trip": "inconclusive",
    "pressure_jump": "inconclusive",
    "all_walls_dead": "inconclusive",
}
_MOST_ROWS = 120_000
_RIGS = {"sink": heat_sink(), "tube": microtube()}


@dataclass
class Situation:
    ending: str
    rig: Rig
    scenario: Scenario
    log: pd.DataFrame
    begins: np.ndarray
    step: int
    """The CHF step, or else the highest steady one."""
    nuisances: list = field(default_factory=list)

    @property
    def status(self):
        return ENDINGS[self.ending]

    @property
    def walls(self):
        return list(self.rig.wall)

    def since(self, moment):
        return np.maximum(self.log["time"].to_numpy() - moment, 0)

    def settling_from(self, moment):
        return 1 - np.exp(-self.since(moment) / self.scenario.time_constant)

    def __str__(self):
        s = self.scenario
        return (
            f"seed {s.seed}: {self.ending} {self.nuisances} {self.rig.fluid}, tau {s.time_constant:.1f} s, "
            f"{s.rate:.2f} Hz, noise {s.power_noise:.1%}, last step {s.powers[-1] / s.powers[-2] - 1:.1%}"
        )


def situation(seed):
    random = np.random.default_rng(seed)
    ending = list(ENDINGS)[seed % len(ENDINGS)]
    kind = "tube" if random.random() < 0.3 else "sink"
    scenario = _with_ending(ending, _scenario(kind, seed, random), random)
    run = simulated(_RIGS[kind], scenario)
    unsettled = scenario.excursion is not None or ending == "ends_while_settling"
    case = Situation(ending, _RIGS[kind], scenario, run.log, run.truth["begin"].to_numpy(), len(run.truth) - unsettled)
    _finish(case, run.onset, random)
    for nuisance in (_oscillation, _spikes, _open_thermocouple, _warming_inlet, _never_settles, _coarse_meters):
        if random.random() < 0.25:
            nuisance(case, random)
            case.nuisances.append(nuisance.__name__)
    return case


def _log_uniform(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _scenario(kind, seed, random):
    lag, rate = _log_uniform(random, 1, 120), _log_uniform(random, 0.2, 50)
    fine, noise = random.uniform(0.02, 0.05), random.choice([0.0, 0.001, 0.003, 0.006, 0.01])
    # To read a step off a plot, a person needs a dozen readings, and enough of them to see through the noise.
    legible = max(12, 2 * (7 * noise / fine) ** 2) / rate
    hold = max(lag * random.uniform(6, 12), random.uniform(30, 120), legible)
    coarse = np.linspace(0, 1, random.integers(3, 8))[1:] * (1 + fine) ** -random.integers(2, 5)
    shares = [*coarse, *(coarse[-1] * (1 + fine) ** np.arange(1, round(-np.log(coarse[-1]) / np.log1p(fine)) + 1))]
    if kind == "sink":
        loop = {"G": random.uniform(90, 370), "T_in": random.uniform(300, 335), "P_out": 1.13e5, "dP": 2e4}
        top, superheat = 400 + 1.5 * loop["G"], random.uniform(12, 30)
    else:
        loop = {"G": random.uniform(300, 1300), "T_in": random.uniform(283, 300), "P_out": 9e5, "dP": 2e4}
        top, superheat = 15 + 0.07 * loop["G"], random.uniform(4, 12)
    return Scenario(
        powers=[top * share for share in shares],
        durations=(hold * random.uniform(1, 1.4, len(shares))).tolist(),
        time_constant=lag,
        rate=min(rate, _MOST_ROWS / (hold * len(shares))),
        knob_time=min(random.choice([0, 1, 3, 8]), hold / 10),
        cooling_time=random.choice([0, 0.3, 1]) * hold,
        superheat=superheat,
        power_noise=noise,
        mains_wander=random.uniform(0, 0.003),
        temperature_noise=random.uniform(0.02, 0.3),
        boiling_noise=random.uniform(0, 0.5),
        flow_noise=random.uniform(0.001, 0.02),
        seed=seed,
        **loop,
    )


def _with_ending(ending, scenario, random):
    hold, last = scenario.durations[-1], scenario.powers[-1]
    fine = last / scenario.powers[-2] - 1
    if ending in ("large_step_settles", "ends_while_settling"):
        brief = max(scenario.time_constant * random.uniform(0.3, 1.5), scenario.knob_time + 2 / scenario.rate)
        settles = ending == "large_step_settles"
        # A wall much quicker than the logger has always settled by the next reading.
        slow = scenario.time_constant if settles else max(scenario.time_constant, brief / 1.5)
        keep = len(scenario.powers) if settles or random.random() < 0.5 else 2
        powers = [*scenario.powers[:keep], scenario.powers[keep - 1] * random.uniform(1.2, 1.6)]
        durations = [*(max(d, 6 * slow) for d in scenario.durations[:keep]), hold if settles else brief]
        cooling = scenario.cooling_time * settles
        return replace(scenario, powers=powers, durations=durations, cooling_time=cooling, time_constant=slow)
    if ENDINGS[ending] == "not_reached" or ending == "all_walls_dead":
        return scenario
    duration = max(scenario.time_constant * _log_uniform(random, 0.5, 5), 3 / scenario.rate)
    legible = (7 * scenario.power_noise / fine) ** 2 / scenario.rate + scenario.knob_time + 1 / scenario.rate
    delay = hold * (random.uniform(0.7, 2) if ending == "chf_late" else random.uniform(0, 0.3))
    excursion = Excursion(
        delay=max(delay, legible - duration, scenario.knob_time),
        duration=duration,
        rise=_log_uniform(random, 20, 120),
        exponent=random.uniform(0.8, 3),
        thermocouple=random.integers(0, 2) if ending == "chf_upstream" else -1,
        spread=random.uniform(0, 0.6) if ENDINGS[ending] == "reached" else 1.0,
    )
    if ending == "chf_hot_plateau":
        excursion = replace(excursion, duration=max(hold, duration), rise=0.0)
    return replace(
        scenario,
        powers=[*scenario.powers, last * (1 + fine)],
        durations=[*scenario.durations, hold],
        excursion=excursion,
        cooling_time=0.0 if ending in ("chf_log_ends", "chf_hot_plateau") else max(scenario.cooling_time, hold / 3),
        backflow=(2.0, 5.0, 9.0, 12.0) if ENDINGS[ending] == "reached" and random.random() < 0.5 else (),
    )


def _finish(case, onset, random):
    log, scenario = case.log, case.scenario
    heated = np.flatnonzero(log["power"] > 0.5 * scenario.powers[-1])
    last_step = case.begins[-1] + random.uniform(0.1, 0.5) * scenario.durations[-1]
    match case.ending:
        case "chf_hot_plateau":
            log[case.walls[-1]] += random.uniform(60, 150) * case.settling_from(onset)
        case "spike_at_the_end":
            log.loc[heated[-random.integers(1, 3)], random.choice(case.walls)] += random.uniform(20, 80)
            case.log = log.iloc[: heated[-1] + 1].copy()
        case "open_circuit_at_the_end":
            log.loc[log["time"] > last_step, case.walls[-1]] = np.nan
        case "inlet_reset_at_the_end":
            warming = random.uniform(5, 9 if case.rig.fluid != "Water" else 25) * case.settling_from(case.begins[-1])
            log[["T_in", case.walls[0]]] += warming[:, None]
        case "pump_trip":
            coasting = np.exp(-case.since(onset - random.uniform(0, 0.3) * scenario.excursion.duration) / _coast(case))
            log["flow"] *= 1 - random.uniform(0.4, 1) * (1 - coasting)
        case "pressure_jump":
            jump = random.uniform(0.3, 1) * scenario.P_out * (case.since(onset) > 0)
            log[["P_in", "P_out"]] += jump[:, None]
        case "all_walls_dead":
            log[case.walls] = np.nan


def _coast(case):
    return 0.1 * case.scenario.excursion.duration


def _oscillation(case, random):
    period = case.scenario.durations[0] / random.uniform(4, 30)
    wave = np.sin(2 * np.pi * case.since(0) / period) * case.settling_from(random.choice(case.begins[1:]))
    case.log[case.walls] += random.uniform(0.5, 3) * wave[:, None]
    case.log["flow"] *= 1 + random.uniform(0, 0.12) * wave


def _spikes(case, random):
    for _ in range(random.integers(2, 10)):
        case.log.loc[random.integers(len(case.log) - 10), random.choice(case.walls)] += random.uniform(-40, 90)


def _open_thermocouple(case, random):
    excursion = case.scenario.excursion
    spare = [name for name in case.walls[:-1] if not excursion or name != case.walls[excursion.thermocouple]]
    case.log.loc[case.log["time"] >= random.choice([0, *case.begins]), random.choice(spare)] = np.nan


def _warming_inlet(case, random):
    warming = random.uniform(1, 4) * case.since(0) / case.since(0)[-1] - 4
    case.log[["T_in", case.walls[0]]] += warming[:, None]


def _never_settles(case, random):
    begin, end = case.begins[:2]
    case.log[case.walls] += random.uniform(4, 12) * (np.clip(case.since(begin) / (end - begin), 0, 1) - 1)[:, None]


def _coarse_meters(case, random):
    case.log[case.walls] = case.log[case.walls].round(random.integers(0, 2))
    resolution = max(case.scenario.powers) / 500
    case.log["power"] = (case.log["power"] / resolution).round() * resolution
