"""Telling a thermocouple's leap from a wall's. Both may be over in one reading, but only a wall's leaves heat."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dryout.arrays import Floats
from dryout.chf.context import Context
from dryout.chf.rise import Rise
from dryout.chf.rule import Departure, Meaning
from dryout.ingest import Trace
from dryout.steps import Step
from dryout.steps.series import interval, running_median

_QUICK_WALL = 4.0  # readings in a time constant; such a wall can truly leap between two of them
_TIME_TO_JUMP = 0.5  # time constants between two readings, in which a wall too may jump and level off
_ALONE = 0.85  # the share of a rise that a lone leap makes up
_ECHO = 0.04  # of a real leap, at least, shows in a neighbour
_LEAST_ECHO = 1.5  # K


@dataclass(frozen=True)
class _Wall:
    name: str
    trace: Trace
    others: list[Trace]
    context: Context

    @cached_property
    def interval(self) -> float:
        return interval(self.trace.time)

    @property
    def is_quick(self) -> bool:
        return self.context.lag < _QUICK_WALL * self.interval

    def is_echoed(self, first: int, last: int, size: float) -> bool:
        """Whether another wall rose between these readings of this one."""
        start, end = self.trace.time[max(first, 0)], self.trace.time[min(last, len(self.trace) - 1)]
        parts = (other.between(start, end).value for other in self.others)
        return any(len(part) and part.max() - part[0] > max(_LEAST_ECHO, _ECHO * size) for part in parts)

    def leap(self, meaning: Meaning, index: int, size: float, how: str) -> Departure:
        before, moment = self.trace.time[max(index - 1, 0)], float(self.trace.time[index])
        rise = Rise(self.name, float(before), moment, moment, float(self.trace.value[index]), size, 1.0)
        return Departure(meaning, rise, self.context.timeline.step_at(moment).number, f"leapt by {size:.0f} K {how}")


def without_leaps(walls: Mapping[str, Trace], context: Context) -> tuple[dict[str, Trace], list[Departure]]:
    """The walls without their spikes and their sensors' jumps, and what a reader must be told of those."""
    if context.samples.row_per_step:
        return dict(walls), []
    cleaned, leaps = {}, list[Departure]()
    for name, trace in walls.items():
        wall = _Wall(name, trace, [other for other in walls.values() if other is not trace], context)
        readings_in_a_step = context.hold_time / (wall.interval or np.inf)
        value = running_median(trace.value, 2 if readings_in_a_step > 30 else 1)
        for number in sorted(context.relieved):
            leaps += _settle_last_readings(wall, value, context.timeline.step(number))
        leaps += _remove_jumps(wall, value)
        cleaned[name] = replace(trace, value=value)
    return cleaned, leaps


def _settle_last_readings(wall: _Wall, value: Floats, step: Step) -> Iterator[Departure]:
    """A trip may show in one or two readings, which the median has taken out. Put them back if they were heat."""
    time, raw = wall.trace.time, wall.trace.value
    reach = 2.5 * max(wall.context.sampling, wall.interval)
    first, stop = np.searchsorted(time, [step.end - reach, step.end + reach + 3 * wall.context.samples.power_slack])
    if first < 4 or first == stop:
        return
    top = first + int(np.argmax(raw[first:stop]))
    before = float(np.median(raw[max(top - 6, 0) : top - 1]))
    if (size := float(raw[top] - before)) <= wall.context.settings.rise:
        return
    beside = max(raw[top - 1], raw[top + 1] if top + 1 < len(raw) else -np.inf)
    if beside - before > (1 - _ALONE) * size or wall.is_echoed(top - 1, top + 1, size):
        value[top - 2 : top + 1] = raw[top - 2 : top + 1]
        return
    value[top] = min(value[top], before)
    if wall.is_quick and step.end < wall.context.timeline.power.time[-1]:
        yield wall.leap("doubt", top, size, "in the last reading before the cut, too few to tell CHF from a spike")


def _remove_jumps(wall: _Wall, value: Floats) -> Iterator[Departure]:
    """A bead that slips jumps faster than the wall could, alone, and keeps its new offset."""
    time, context = wall.trace.time, wall.context
    for index in map(int, np.flatnonzero(np.diff(value) > context.settings.rise) + 1):
        size, step = float(value[index] - value[index - 1]), context.timeline.step_at(time[index])
        around = value[max(index - 4, 0) : index + 4]
        is_within_step = step.begin < time[max(index - 2, 0)] and time[min(index + 3, len(time) - 1)] < step.end
        is_lone = size > _ALONE * np.ptp(around)
        had_time = time[index] - time[index - 1] > _TIME_TO_JUMP * context.lag
        # A reading that only comes back to where it was has ended a dropout.
        is_new_high = value[index] - size / 2 > value[np.searchsorted(time, step.begin) : index].max(initial=-np.inf)
        if not (is_within_step and is_lone and is_new_high) or had_time or wall.is_echoed(index - 1, index + 1, size):
            continue
        if step.number not in context.relieved or _outlasts_the_heat(wall, index, size, step):
            value[index:] -= size
            yield wall.leap("harmless", index, size, "between two readings, as a loose thermocouple does")


def _outlasts_the_heat(wall: _Wall, index: int, size: float, step: Step) -> bool:
    """A dry patch is gone soon after the power is. With nothing logged after it, a lone jump proves none."""
    moments = [wall.trace.time[index - 1], step.end + 3 * wall.context.lag]
    others = [np.interp(moments, other.time, other.value) for other in wall.others]
    reference = np.mean(others, axis=0) if others else np.interp(moments, *wall.context.inlet)
    before, after = np.interp(moments, wall.trace.time, wall.trace.value) - reference
    return bool(after - (before if others else 0.0) > size / 2)
