"""The steps of a run: its plateaus of power, the time bins of its ramps, or the rows of a typed log."""

from dataclasses import dataclass, replace
from itertools import compress, pairwise

import numpy as np

from dryout.ingest import Samples, Trace
from dryout.rig import Rig
from dryout.steps.response import time_constant
from dryout.steps.series import Series, interval
from dryout.steps.settling import Signals, settled_tail
from dryout.steps.stages import Stage, find_stages, knob_time

# The share of the power that may go into warming the block while a ramp still counts as steady.
SLOW_RAMP = 0.02
_RAMP_BINS = 30
_FEWEST_IN_BIN = 3
_ENOUGH_TO_AVERAGE = 8


@dataclass(frozen=True)
class Step:
    number: int
    """From 1, in time order."""
    begin: float
    end: float
    t_start: float
    t_end: float
    """The averaged window."""
    steady: bool
    power: float
    stored_share: float | None = None
    """On a ramp only: time constant times rate of rise over power, which estimates the heat being stored."""
    changed: tuple[str, ...] = ()
    test: int = 1

    @property
    def on_ramp(self) -> bool:
        return self.stored_share is not None


@dataclass(frozen=True)
class Timeline:
    steps: tuple[Step, ...]
    stages: tuple[Stage, ...]
    power: Series
    """The power without its noise."""
    time_constant: float | None
    """None where the log does not show it."""

    def step(self, number: int) -> Step:
        return self.steps[number - 1]

    def with_step(self, step: Step) -> "Timeline":
        return replace(self, steps=tuple(step if old.number == step.number else old for old in self.steps))

    def cut_ramp_at(self, moment: float) -> "Timeline":
        """The same run, binned so that a narrow bin ends at `moment` and one bin holds the ramp's rest."""
        steps: list[Step] = []
        for stage in self.stages:
            if stage.is_ramp and stage.begin < moment < stage.end:
                steps += _bins_up_to(moment, stage, self.power, self.time_constant)
            else:
                steps += [step for step in self.steps if stage.begin <= step.begin <= stage.end]
        return replace(self, steps=_numbered(steps))


def live_walls(samples: Samples, rig: Rig) -> dict[str, Trace]:
    traces = {name: samples.traces.get(name) for name in rig.wall}
    return {name: trace for name, trace in traces.items() if trace}


def coolant_temperature(samples: Samples, rig: Rig) -> float:
    """The usual inlet temperature or, if that sensor is dead, the coldest that any wall has been."""
    if inlet := samples.traces["T_in"]:
        return float(np.median(inlet.value))
    return min((float(wall.value.min()) for wall in live_walls(samples, rig).values()), default=np.nan)


def find_steps(samples: Samples, rig: Rig) -> Timeline:
    if samples.row_per_step:
        return _rows_as_steps(samples.traces["power"])
    stages, power = find_stages(samples.traces["power"], samples.seams, rig.steady)
    stages = [_surely_held(stage, samples.power_slack, float(power.time[-1])) for stage in stages]
    walls = list(live_walls(samples, rig).values())
    lag = time_constant(walls, stages, power)
    loop = [samples.traces["flow"], samples.traces["P_out"]]
    # A time that was rounded down makes the walls seem slower than they are.
    settling = lag and max(lag - samples.power_slack, lag / 2)
    signals = Signals(walls, loop, coolant_temperature(samples, rig), settling, knob_time(stages, power))
    steps: list[Step] = []
    for stage in stages:
        if stage.is_ramp:
            steps += _bins(stage.begin, stage.end, stage, power, lag)
            continue
        start, end, steady = settled_tail(stage, signals, rig.steady)
        # On a slow log, the window is widened to hold enough readings to average.
        inside = power.time[(power.time >= stage.begin) & (power.time <= end)]
        start = min(start, float(inside[-int(np.clip(0.4 * len(inside), 1, _ENOUGH_TO_AVERAGE)) :][0]))
        steps.append(Step(0, stage.begin, stage.end, start, end, steady, stage.power))
    return Timeline(_numbered(steps), tuple(stages), power, lag)


def _surely_held(stage: Stage, slack: float, last: float) -> Stage:
    """Less its end, in which the power may already have been another."""
    return replace(stage, end=stage.end - min(slack, stage.duration / 2)) if stage.end < last else stage


def _rows_as_steps(power: Trace) -> Timeline:
    heated = [(float(row), float(watts)) for row, watts in zip(power.time, power.value, strict=True) if watts > 0]
    steps = [Step(0, row, row, row, row, True, watts) for row, watts in heated]
    return Timeline(_numbered(steps), (), Series(power.time, power.value), None)


def _numbered(steps: list[Step]) -> tuple[Step, ...]:
    return tuple(replace(step, number=number) for number, step in enumerate(steps, start=1))


def _bins(begin: float, end: float, ramp: Stage, power: Series, lag: float | None) -> list[Step]:
    width = max(ramp.duration / _RAMP_BINS, _FEWEST_IN_BIN * interval(power.time))
    edges = np.linspace(begin, end, max(round((end - begin) / width), 1) + 1)
    logged = np.diff(np.searchsorted(power.time, edges)) > 0
    return [_bin(start, stop, ramp, power, lag) for start, stop in compress(pairwise(edges.tolist()), logged)]


def _bin(start: float, end: float, ramp: Stage, power: Series, lag: float | None) -> Step:
    level = float(np.interp((start + end) / 2, *power))
    stored = (lag or 0.0) * _ramp_rate(end, ramp, power) / level
    return Step(0, start, end, start, end, stored <= SLOW_RAMP, level, stored)


def _ramp_rate(moment: float, ramp: Stage, power: Series) -> float:
    around = np.clip([moment - ramp.duration / 5, moment + ramp.duration / 10], ramp.begin, ramp.end)
    return float(np.diff(np.interp(around, *power))[0] / np.diff(around)[0])


def _bins_up_to(moment: float, ramp: Stage, power: Series, lag: float | None) -> list[Step]:
    # The last bin stands for the moment itself, so the power may change by only 1 % within it.
    one_percent = 0.01 * float(np.interp(moment, *power)) / max(_ramp_rate(moment, ramp, power), 1e-12)
    width = max(min(one_percent, ramp.duration / _RAMP_BINS), 2 * interval(power.time))
    start = max(moment - width, ramp.begin)
    earlier = _bins(ramp.begin, start, ramp, power, lag) if start - ramp.begin > width else []
    rest = replace(_bin(moment, ramp.end, ramp, power, lag), steady=False)
    return [*earlier, _bin(start, moment, ramp, power, lag), rest]
