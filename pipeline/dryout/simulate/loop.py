"""A lumped model of a boiling loop. It is made to look like a rig's log, and predicts nothing about CHF."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from dryout.arrays import Floats
from dryout.fluids import Fluid
from dryout.rig import Rig
from dryout.rig.geometry import HeatSink, Tube

_LAMINAR_NUSSELT = 5.0
_NUCLEATE_EXPONENT = 0.45


@dataclass(frozen=True)
class Excursion:
    """The runaway in the last step: `rise` (t / `duration`) ** `exponent`, from `delay` s into it."""

    delay: float = 15.0
    duration: float = 45.0
    rise: float = 35.0
    exponent: float = 1.5
    thermocouple: int = -1
    """Where it starts. Each thermocouple further away sees `spread` times as much."""
    spread: float = 0.45


@dataclass(frozen=True)
class Scenario:
    """One run, in SI."""

    powers: Sequence[float]
    durations: Sequence[float]
    """How long each power is held. With an excursion, the last step ends when that does."""
    G: float
    T_in: float
    P_out: float
    dP: float
    """The pressure drop at the highest power."""
    excursion: Excursion | None = None
    ramp: bool = False
    """The power rises linearly to each value in place of stepping to it."""
    time_constant: float = 12.0
    rate: float = 1.0
    knob_time: float = 3.0
    cooling_time: float = 60.0
    """How long the log goes on after the power is cut."""
    superheat: float = 19.0
    """Of a boiling wall at the highest power."""
    backflow: Sequence[float] = ()
    """How much too warm the inlet thermocouple reads in each of the last steps."""
    loss_conductance: float = 0.0
    T_ambient: float = 295.15
    power_noise: float = 0.001
    mains_wander: float = 0.001
    temperature_noise: float = 0.08
    boiling_noise: float = 0.12
    flow_noise: float = 0.004
    seed: int = 0


@dataclass(frozen=True)
class Simulation:
    log: pd.DataFrame
    """`time` and one column for each sensor, in SI."""
    truth: pd.DataFrame
    """For each step: `begin`, `power`, `loss`, `q_eff`, `q_p`, `G`, `x_out` and `T_w_<thermocouple>`."""
    onset: float | None
    """When the excursion starts."""


def simulate(rig: Rig, fluid: Fluid, scenario: Scenario) -> Simulation:
    random = np.random.default_rng(scenario.seed)
    model = _Model(rig, fluid, scenario)
    begins, onset = _schedule(scenario)
    time = np.arange(0.0, begins[-1] + scenario.cooling_time, 1 / scenario.rate)

    def lag(values: Floats, seconds: float = scenario.time_constant) -> Floats:
        keep = math.exp(-1 / (scenario.rate * seconds))
        return np.asarray(lfilter([1 - keep], [1, -keep], values - values[0]) + values[0])

    def noise(size: float | Floats, memory: float = 0.0) -> Floats:
        keep = math.exp(-1 / (scenario.rate * memory)) if memory else 0.0
        return np.asarray(size * lfilter([math.sqrt(1 - keep**2)], [1, -keep], random.normal(size=len(time))))

    power = _set_power(scenario, begins, time) * (1 + noise(scenario.mains_wander, 40.0))
    load = power / max(scenario.powers)
    levels = np.linspace(0, 1.05 * max(scenario.powers), 200)
    walls, loss = model.steady(levels)
    net = power - np.interp(power, levels, loss)
    backflow = np.zeros(len(time))
    for begin, warming in zip(begins[-2::-1], scenario.backflow[::-1], strict=False):
        backflow[(backflow == 0) & (time >= begin) & (time < begins[-1])] = warming
    backflow = lag(backflow, scenario.time_constant / 2)
    drop = model.pressure_drop(power)
    log = {
        "time": time,
        "power": power * (1 + noise(scenario.power_noise)),
        "flow": model.mass_flow * (1 + noise(scenario.flow_noise) + noise(scenario.flow_noise / 2, 10.0)),
        "T_in": scenario.T_in + backflow * (1 + noise(0.06, 3.0)) + noise(scenario.temperature_noise),
        "T_out": lag(model.bulk(net, 1.0)) + noise(scenario.temperature_noise),
        "T_ambient": scenario.T_ambient + noise(scenario.temperature_noise),
        "P_in": scenario.P_out + drop * (1 + noise(0.03 * load, 1.0)) + noise(0.0005 * scenario.P_out),
        "P_out": scenario.P_out * (1 + noise(0.0005)),
    }
    runaway = _runaway(scenario, time, onset, begins[-1], len(walls))
    for index, (name, wall) in enumerate(walls.items()):
        reading = lag(np.interp(power, levels, wall + model.conduction(levels - loss, name)))
        log[name] = reading + runaway[index] + noise(scenario.boiling_noise * load, 3.0)
        log[name] += noise(scenario.temperature_noise)
    return Simulation(pd.DataFrame(log), model.truth(begins[:-1]), onset)


def _schedule(scenario: Scenario) -> tuple[Floats, float | None]:
    """When each step begins and the last one ends, and when the excursion starts."""
    begins = scenario.durations[0] / (20 if scenario.ramp else 3) + np.cumsum([0, *scenario.durations])
    if scenario.excursion is None:
        return begins, None
    onset = float(begins[-2] + scenario.excursion.delay)
    return np.append(begins[:-1], onset + scenario.excursion.duration), onset


def _set_power(scenario: Scenario, begins: Floats, time: Floats) -> Floats:
    turns = scenario.durations if scenario.ramp else [scenario.knob_time] * len(scenario.powers)
    changes = zip(begins, turns, np.diff([0, *scenario.powers]), strict=False)
    power = sum(change * np.clip((time - begin) / max(turn, 1e-9), 0, 1) for begin, turn, change in changes)
    return np.where(time < begins[-1], power, 0.0)


def _runaway(scenario: Scenario, time: Floats, onset: float | None, cut: float, count: int) -> Floats:
    if scenario.excursion is None or onset is None:
        return np.zeros((count, len(time)))
    excursion = scenario.excursion
    growth = np.clip((time - onset) / excursion.duration, 0, 1) ** excursion.exponent
    decay = np.exp(-np.maximum(time - cut, 0) / scenario.time_constant)
    distance = np.abs(np.arange(count) - excursion.thermocouple % count)
    return np.outer(excursion.spread**distance, excursion.rise * growth * decay)


class _Model:
    """Steady states. It shares no equation with the reduction, so that tests of one by the other mean something."""

    def __init__(self, rig: Rig, fluid: Fluid, scenario: Scenario) -> None:
        self.rig, self.fluid, self.scenario = rig, fluid, scenario
        section = rig.geometry.section()
        self.mass_flow = scenario.G * section.channels * section.flow_area.m_as("m^2")
        self.base_area = section.base_area.m_as("m^2")
        self.wall_share = (section.cell_width / section.heated_perimeter).m_as("")
        self.outlet = fluid.saturation(scenario.P_out)
        self.h_in = fluid.liquid_enthalpy(scenario.T_in, scenario.P_out + scenario.dP)
        diameter = section.hydraulic_diameter.m_as("m")
        reynolds = scenario.G * diameter / self.outlet.mu_f
        prandtl = self.outlet.mu_f * self.outlet.cp_f / self.outlet.k_f
        nusselt = max(_LAMINAR_NUSSELT, 0.023 * reynolds**0.8 * prandtl**0.4)
        self.h_liquid = nusselt * self.outlet.k_f / diameter

    def pressure_drop(self, power: Floats) -> Floats:
        return np.asarray(self.scenario.dP * (0.15 + 0.85 * np.abs(power) / max(self.scenario.powers)))

    def bulk(self, heat: Floats, along: float) -> Floats:
        temperatures = np.linspace(self.scenario.T_in, self.outlet.T_sat - 1e-6, 30)
        enthalpies = self.fluid.liquid_enthalpy(temperatures, self.scenario.P_out)
        return np.asarray(np.interp(enthalpies[0] + along * heat / self.mass_flow, enthalpies, temperatures))

    def steady(self, power: Floats) -> tuple[dict[str, Floats], Floats]:
        """Wetted-wall temperatures and the heat loss, which depend on each other."""
        loss = np.zeros(len(power))
        for _ in range(6):
            walls = {name: self._wall(np.maximum(power - loss, 0), name) for name in self.rig.wall}
            loss = self.scenario.loss_conductance * (np.mean([*walls.values()], axis=0) - self.scenario.T_ambient)
        return walls, loss

    def _wall(self, heat: Floats, name: str) -> Floats:
        along = (self.rig.wall[name].z or 0.0) / self.rig.geometry.heated_length
        liquid = self.bulk(heat, along) + heat / self.base_area * self.wall_share / self.h_liquid
        T_sat = self.fluid.saturation(self.scenario.P_out + (1 - along) * self.pressure_drop(heat)).T_sat
        superheat = self.scenario.superheat * (heat / max(self.scenario.powers)) ** _NUCLEATE_EXPONENT
        return np.asarray(np.minimum(liquid, T_sat + superheat))

    def conduction(self, heat: Floats, name: str) -> Floats:
        """How much warmer the thermocouple is than the wetted wall."""
        geometry = self.rig.geometry
        if isinstance(geometry, HeatSink):
            return np.asarray(heat / self.base_area * (self.rig.wall[name].depth or 0.0) / geometry.conductivity)
        if isinstance(geometry, Tube):
            ratio = (geometry.outer_diameter / geometry.inner_diameter) ** 2
            shape = ratio * math.log(ratio) / (ratio - 1) - 1
            return heat * shape / (4 * math.pi * geometry.conductivity * geometry.heated_length)
        return np.zeros(len(heat))

    def truth(self, begins: Floats) -> pd.DataFrame:
        power = np.array(self.scenario.powers, dtype=np.float64)
        walls, loss = self.steady(power)
        q_eff = (power - loss) / self.base_area
        x_out = (self.h_in + (power - loss) / self.mass_flow - self.outlet.h_f) / self.outlet.h_fg
        columns = {
            "begin": begins,
            "power": power,
            "loss": loss,
            "q_eff": q_eff,
            "q_p": q_eff * self.wall_share,
        }
        walls = {f"T_w_{name}": wall for name, wall in walls.items()}
        return pd.DataFrame(columns | {"G": self.scenario.G, "x_out": x_out} | walls)
