"""Telling a boiling crisis from the other reasons for which a wall warms up."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from dryout.chf.rise import Context, Rise, measure_rise, power_is_cut
from dryout.chf.upsets import find_upset, inlet_warming
from dryout.ingest import Samples, Trace
from dryout.rig import Rig
from dryout.steps import Timeline, coolant_temperature, live_walls
from dryout.steps.series import Series, interval, lagged
from dryout.steps.stages import Stage, typical_duration

# Settling for two time constants leaves 0.15 of the rise to its last third; a straight line leaves 0.33.
_STILL_RISING = 0.17
_SETTLED = 0.06
_SUDDEN = 0.5  # of the time for which steps are usually held
_SLOWER_THAN_MEASURED = 1.5


class Kind(IntEnum):
    """In order of weight."""

    HARMLESS = 0
    DOUBTFUL = 1
    CRISIS = 2
    UPSET = 3


@dataclass(frozen=True)
class Event:
    kind: Kind
    rise: Rise
    how: str
    """Completes the sentence "tc4 rose by 30 K ..."."""


def describe_run(samples: Samples, rig: Rig, timeline: Timeline) -> Context:
    plateaus = [stage for stage in timeline.stages if not stage.is_ramp]
    ramps = sum(stage.duration for stage in timeline.stages if stage.is_ramp)
    sampling = interval(timeline.power.time)
    # On a ramp, a tenth of the way up takes the place of one step.
    patience = max(typical_duration(plateaus) if len(plateaus) > 2 or not ramps else ramps / 10, 5 * sampling)
    lag = max(timeline.time_constant or patience / 8, sampling / 2)
    time, power = timeline.power
    # If a log starts with the heater on, it may only just have been switched on.
    absorbed = Series(time, lagged(time, np.append(0.0, power[:-1]), _SLOWER_THAN_MEASURED * lag))
    return Context(timeline.power, absorbed, lag, patience, coolant_temperature(samples, rig), samples.power_slack)


def find_events(samples: Samples, rig: Rig, timeline: Timeline, context: Context) -> list[Event]:
    """For each stage in which a wall rose more than the power explains, the weightiest account of it."""
    walls = live_walls(samples, rig)
    events = []
    earlier: dict[str, Rise] = {}
    for stage in timeline.stages:
        rises = {name: rise for name, wall in walls.items() if (rise := measure_rise(name, wall, stage, context))}
        judged = [
            replace(found, rise=_traced_back(rise, earlier.get(name), context))
            for name, rise in rises.items()
            if (found := _judge(rise, list(rises.values()), samples, rig, timeline, context))
        ]
        if judged:
            event = max(judged, key=lambda event: (event.kind, event.rise.excess))
            lasting = event.rise.excess > event.rise.passing_excess / 2
            upset = find_upset(samples, event.rise, context, rig.chf) if lasting else None
            events.append(Event(Kind.UPSET, event.rise, f"after {upset}") if upset else event)
        earlier = rises
    return events


def _traced_back(rise: Rise, before: Rise | None, context: Context) -> Rise:
    """The operator may raise the power once more before noticing that the wall has begun to run away."""
    if before is None or rise.stage.begin - before.stage.end > context.patience / 2:
        return rise
    at_once = rise.onset - rise.stage.begin <= context.time_constant
    had_begun = before.excess > max(2.0, 2 * before.swing) and before.late_share > _STILL_RISING
    return replace(rise, onset=before.onset) if at_once and had_begun else rise


def _judge(
    rise: Rise, all_rises: list[Rise], samples: Samples, rig: Rig, timeline: Timeline, context: Context
) -> Event | None:
    least = rig.chf.rise
    if rise.excess < least + 0.75 * rise.swing:
        if rise.passing_excess > 2 * least:
            return Event(Kind.HARMLESS, rise, "and came down again by itself")
        return None
    if rise.excess < 1.2 * inlet_warming(samples, rise, context) and not _is_quick(rise, context):
        return None
    if lone := _lone_reading(rise, all_rises, context):
        return Event(lone[0], rise, lone[1])
    kind, how = _by_shape(rise, least, context)
    wall = samples.traces[rise.thermocouple]
    if kind is Kind.HARMLESS and _falls_silent(wall, rise.stage):
        kind, how = Kind.DOUBTFUL, "and then gave no more readings"
    if kind > Kind.HARMLESS and _run_went_on(rise, wall, timeline, least, context):
        kind, how = Kind.HARMLESS, "but later steps were stable at higher power"
    return Event(kind, rise, how)


def _falls_silent(wall: Trace, stage: Stage) -> bool:
    return not wall.between(stage.end - max(stage.duration / 10, 3 * interval(wall.time)), stage.end)


def _is_quick(rise: Rise, context: Context) -> bool:
    """Faster than a wall can follow its inlet, and still gathering pace."""
    return rise.late_share > 0.3 and rise.peak_time - rise.onset < 0.2 * context.patience and rise.excess > 15


def _lone_reading(rise: Rise, all_rises: list[Rise], context: Context) -> tuple[Kind, str] | None:
    """A rise between two readings is a sensor's doing, unless the wall is quicker than the logger."""
    if rise.steepest_share < (0.85 if rise.readings > 1 else 0.7):
        return None
    others = [other for other in all_rises if other is not rise]
    seconded = any(other.excess > max(1.0, other.swing) for other in others)
    cut, sampling = power_is_cut(rise.stage, context), interval(context.power.time)
    could_be_real = context.time_constant < 4 * sampling
    if could_be_real and (rise.readings > 2 or (cut and (seconded or rise.readings > 1))):
        return None
    if rise.readings <= 2 and sum((could_be_real, cut, seconded)) > 1:
        return Kind.DOUBTFUL, "in the last readings of the step, too few to tell CHF from a spike"
    return Kind.HARMLESS, "between two readings, as a spike or a loose thermocouple does"


def _by_shape(rise: Rise, least: float, context: Context) -> tuple[Kind, str]:
    took = rise.peak_time - rise.onset
    if rise.late_share > _STILL_RISING or rise.readings <= 2:
        if rise.excess > 3 * least or took < _SUDDEN * context.patience or rise.late_share > 0.45:
            return Kind.CRISIS, "and was still rising"
        if rise.excess > 2 * least:
            return Kind.DOUBTFUL, "without settling, but too slowly to be sure of CHF"
        return Kind.HARMLESS, "in a slow drift"
    # A thin wall can dry out and find a new, much hotter, steady state before anyone cuts the power.
    if rise.size > 4 * (rise.explained + least):
        return Kind.CRISIS, "and stayed there, far more than the change of power explains"
    if rise.size > 3 * rise.explained + 2 * least or (rise.late_share > _SETTLED and rise.excess > 3 * least):
        return Kind.DOUBTFUL, "and then levelled off, which may or may not be dryout"
    return Kind.HARMLESS, "and settled"


def _run_went_on(rise: Rise, wall: Trace, timeline: Timeline, least: float, context: Context) -> bool:
    """Whether stable boiling at higher power followed, without a break, and not just a dry, hot wall."""
    later = _unbroken_after(rise.stage, timeline)
    steady = [step for step in timeline.steps if step.steady and any(s.begin == step.begin for s in later)]
    if not steady:
        return False
    before = rise.peak - rise.size
    stayed_hot = all(wall.between(s.t_start, s.t_end).mean() > before + rise.size / 2 for s in steady)
    sudden = rise.late_share <= _STILL_RISING or rise.peak_time - rise.onset < _SUDDEN * context.patience
    return not (stayed_hot and sudden and rise.size > 4 * (rise.explained + least))


def _unbroken_after(stage: Stage, timeline: Timeline) -> list[Stage]:
    later = []
    for following in timeline.stages[timeline.stages.index(stage) + 1 :]:
        time, power = timeline.power
        if power[(time >= stage.end) & (time <= following.begin)].min() < 0.99 * stage.power:
            break
        later.append(following)
    return later
