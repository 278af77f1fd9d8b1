"""The steps of a run: the holds of power, cut at every setting of another control, each with its window."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from dryout.errors import DataError
from dryout.ingest import Samples, Trace
from dryout.rig import Rig
from dryout.steps.controls import Knob, in_the_operators_hand, knobs_of, split_at_settings, with_changes
from dryout.steps.grouping import first_steps, in_tests
from dryout.steps.levels import Piece
from dryout.steps.power import Heating, find_heating
from dryout.steps.ramps import time_bins
from dryout.steps.response import time_constant
from dryout.steps.series import Series, interval, running_median
from dryout.steps.settling import Signals, settled_tail
from dryout.steps.timeline import Control, Step, Timeline, numbered

_FEWEST_FOR_A_HABIT = 3  # holds
_FEWEST_IN_A_SWEEP = 3  # flows; with fewer, the operator only prepared the next test
_NO_FLOW_SHARE = 0.01  # of the run's highest flow: a meter's zero error
_BOILING_BEND = 0.4  # of the slope; radiation and free convection flatten a dry curve less
_GAP = 5.0  # time constants without a reading, after which the section may be cold
_NEVER_ON = "the heater is never on in this log{}. Check the column and unit of the power sensors."


def live_walls(samples: Samples, rig: Rig) -> dict[str, Trace]:
    traces = {name: samples.traces.get(name) for name in rig.wall}
    return {name: trace for name, trace in traces.items() if trace}


def find_steps(samples: Samples, rig: Rig) -> Timeline:
    knobs = knobs_of(samples)
    timeline = _rows(samples.traces["power"]) if samples.row_per_step else _from_log(samples, rig, knobs)
    if not any(step.power for step in timeline.steps):
        _require_cold_walls(samples, rig, timeline)
    steps = [
        replace(
            step,
            levels={control: knob.level(step.t_start, step.t_end) for control, knob in knobs.items()},
            is_preheated=not knobs["inlet"].is_temperature,
        )
        for step in numbered(timeline.steps)
    ]
    steps = with_changes(
        _with_dry_steps(steps, knobs["flow"].trace, list(live_walls(samples, rig).values())),
        knobs,
        rig.steady.smallest_step,
    )
    return replace(timeline, steps=in_tests(steps, first_steps(steps)))


def _rows(power: Trace) -> Timeline:
    """Unheated rows are zero readings, unless the whole log is a sweep of the flow."""
    rows = [(float(row), max(float(watts), 0.0)) for row, watts in zip(power.time, power.value, strict=True)]
    is_heated = any(watts for _, watts in rows)
    steps = [
        Step(0, row, row, row, row, True, watts, after_pause=is_heated and not before)
        for (_, before), (row, watts) in pairwise([(0.0, 1.0), *rows])
        if watts or not is_heated
    ]
    return Timeline(tuple(steps), Series(power.time, power.value), None)


def _from_log(samples: Samples, rig: Rig, knobs: dict[Control, Knob]) -> Timeline:
    heating = find_heating(samples.traces["power"], samples.seams, rig.steady)
    heating = replace(heating, holds=tuple(_surely_held(hold, samples, heating) for hold in heating.holds))
    walls = list(live_walls(samples, rig).values())
    lag = time_constant(walls, heating)
    inlet = samples.traces["T_in"]
    signals = Signals(
        walls=walls,
        loop=[knobs["flow"].trace, knobs["pressure"].trace],
        power=samples.traces["power"],
        coolant=float(np.median(inlet.value)) if inlet else min((wall.value.min() for wall in walls), default=np.nan),
        # A time that was rounded down makes the walls seem slower than they are.
        time_constant=max(lag - samples.power_slack, lag / 2) if lag else 0.0,
        knob_time=heating.knob_time,
    )
    steps = [step for ramp in heating.ramps for step in time_bins(ramp, heating.power, lag)]
    for part in _left_alone(heating, knobs, lag or 0.0):
        steps.append(Step(0, part.begin, part.end, *settled_tail(part, signals, rig.steady), part.level))
    steps.sort(key=lambda step: step.begin)
    return Timeline(
        tuple(_with_pauses(steps, heating, lag or 0.0)), heating.power, lag, heating.ramps, heating.knob_time
    )


def _surely_held(hold: Piece, samples: Samples, heating: Heating) -> Piece:
    """Less its end, in which a power that was noted to the minute may already have been another."""
    if hold.end >= heating.power.time[-1]:
        return hold
    return replace(hold, end=hold.end - min(samples.power_slack, hold.duration / 2))


def _left_alone(heating: Heating, knobs: dict[Control, Knob], lag: float) -> list[Piece]:
    durations = [hold.duration for hold in heating.holds]
    usual_hold = float(np.median(durations)) if len(durations) >= _FEWEST_FOR_A_HABIT else 0.0
    settable = in_the_operators_hand(knobs, heating.holds)
    parts = [part for hold in heating.holds for part in split_at_settings(hold, settable, lag, usual_hold)]
    for pause in heating.pauses:
        flows = split_at_settings(pause, [knobs["flow"]], 0.0, usual_hold)
        flows = [part for part in flows if _flows(knobs["flow"].trace, part.begin + part.duration / 2, part.end)]
        if len(flows) >= _FEWEST_IN_A_SWEEP or not heating.heated:
            parts += flows
    return parts


def _with_pauses(steps: list[Step], heating: Heating, lag: float) -> list[Step]:
    time = heating.power.time
    gaps = time[:-1][np.diff(time) > max(_GAP * lag, 20 * interval(time))]
    breaks = np.sort([*gaps, *(pause.begin for pause in heating.pauses)])

    def is_interrupted(before: Step, step: Step) -> bool:
        return bool(np.searchsorted(breaks, before.end) < np.searchsorted(breaks, step.begin))

    return [*steps[:1], *(replace(new, after_pause=is_interrupted(old, new)) for old, new in pairwise(steps))]


def _flows(flow: Trace, start: float, end: float, zero_error: float = 0.0) -> bool:
    """Whether the meter shows more than its noise. One that gave no reading shows no empty section."""
    window = flow.between(start, end)
    if not window:
        return True
    noise = np.median(np.abs(np.diff(window.value))) if len(window) > 1 else 0.0
    return bool(abs(window.mean()) > max(zero_error, 2 * noise + 0.5 * np.std(window.value)))


def _with_dry_steps(steps: list[Step], flow: Trace, walls: list[Trace]) -> list[Step]:
    """A flow that stops while the heater is on is an accident, and begins no dry test."""
    zero_error = _NO_FLOW_SHARE * np.nanmax([0.0, *(abs(step.level("flow")) for step in steps)])
    marked: list[Step] = []
    for step in steps:
        may_be_empty = not marked or step.after_pause or marked[-1].is_dry or not marked[-1].power
        is_dry = may_be_empty and step.power > 0 and not _flows(flow, step.begin, step.end, zero_error)
        marked.append(replace(step, is_dry=is_dry))
    dry = [step for step in marked if step.is_dry]
    return steps if any(_bends_as_in_boiling(wall, dry) for wall in walls) else marked


def _bends_as_in_boiling(wall: Trace, steps: list[Step]) -> bool:
    """An empty section warms in proportion to the power. If this one does not, it is the flow meter that is dead."""
    curve = np.array(
        sorted((step.power, wall.between(step.t_start, step.t_end).mean()) for step in steps if step.steady)
    )
    if len(curve) < _FEWEST_FOR_A_HABIT or not np.all(spans := np.diff(curve[[0, len(curve) // 2, -1]], axis=0)):
        return False
    lower, upper = spans[:, 1] / spans[:, 0]
    return bool(upper < _BOILING_BEND * lower)


def _require_cold_walls(samples: Samples, rig: Rig, timeline: Timeline) -> None:
    """A log without power is an adiabatic test only if the walls agree, or the flow is swept."""
    walls, inlet = live_walls(samples, rig), samples.traces["T_in"]
    for name, wall in walls.items() if inlet else ():
        lead = running_median(wall.value - np.interp(wall.time, inlet.time, inlet.value), 2)
        # A wall that only cools was heated before the log began.
        if (warming := max(np.max(lead - np.minimum.accumulate(lead)), lead.min())) > rig.chf.rise:
            raise DataError(_NEVER_ON.format(f", yet {name} is heated {warming:.0f} K above the inlet"))
    if len(timeline.steps) < (1 if walls else _FEWEST_IN_A_SWEEP):
        raise DataError(_NEVER_ON.format(""))
