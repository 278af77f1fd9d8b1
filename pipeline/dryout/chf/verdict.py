"""The verdict on a run: was CHF reached, at which step, and why."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from dryout.chf import flags
from dryout.chf.events import Event, Kind, describe_run, find_events
from dryout.chf.rise import Context, Rise, power_is_cut
from dryout.flags import Finding
from dryout.fluids import Fluid
from dryout.ingest import Samples
from dryout.rig import Rig
from dryout.steps import Step, Timeline, live_walls

Status = Literal["reached", "not_reached", "inconclusive"]

# An unsettled step still shows stable boiling if it was held for this many time constants.
_HELD_LONG_ENOUGH = 2.0


@dataclass(frozen=True)
class Verdict:
    status: Status
    reason: str
    step: int | None
    """The CHF step. Unless CHF was reached, the highest steady step, if there is one."""
    next_step: int | None = None
    """The step in which the wall ran away."""
    rise: Rise | None = None
    findings: tuple[Finding, ...] = field(default=())


def highest_steady(steps: list[Step]) -> int | None:
    """On a ramp that is nowhere slow enough to be steady, its bins stand in."""
    usable = [step for step in steps if step.steady] or [step for step in steps if step.on_ramp]
    return max(usable, key=lambda step: step.power).number if usable else None


def judge_log(
    samples: Samples, rig: Rig, fluid: Fluid, timeline: Timeline, excluded: frozenset[int]
) -> tuple[Verdict, Timeline]:
    """The verdict on a log with a clock, and the timeline with the steps of an excursion marked unsteady."""
    context = describe_run(samples, rig, timeline)
    events = [
        _checked_against_saturation(event, samples, fluid)
        for event in find_events(samples, rig, timeline, context)
        if event.rise.stage.is_ramp or _step_at(event.rise.stage.begin, timeline).number not in excluded
    ]
    decisive = _decisive(events, timeline)
    if decisive is not None:
        timeline = _marked(timeline, decisive.rise)
    kept = [step for step in timeline.steps if step.number not in excluded]
    if decisive is None:
        verdict = _without_rise(samples, rig, kept, context)
    else:
        verdict = _with_rise(decisive, timeline, kept, context)
    asides = tuple(
        Finding(
            flags.UPSET if event.kind is Kind.UPSET else flags.UNEXPLAINED_RISE,
            f"{_account(event, timeline)}.",
            sensor=event.rise.thermocouple,
            steps=(_step_at(event.rise.peak_time, timeline).number,),
        )
        for event in events
        if event.kind is Kind.UPSET or (event is not decisive and not _follows(event, decisive))
    )
    return replace(verdict, findings=asides), timeline


def _follows(event: Event, decisive: Event | None) -> bool:
    return decisive is not None and event.rise.stage.begin > decisive.rise.stage.begin


def _checked_against_saturation(event: Event, samples: Samples, fluid: Fluid) -> Event:
    pressure = samples.traces["P_out"].between(event.rise.stage.begin, event.rise.onset).mean()
    if event.kind is Kind.CRISIS and event.rise.peak < fluid.saturation(pressure).T_sat:
        return Event(Kind.DOUBTFUL, event.rise, "but stayed below saturation; check the fluid and the pressure")
    return event


def _decisive(events: list[Event], timeline: Timeline) -> Event | None:
    """The first crisis, or else the first doubt or upset that no later, higher, steady step lays to rest."""
    for event in events:
        stage = event.rise.stage
        overtaken = any(s.steady and s.begin > stage.end and s.power > stage.power for s in timeline.steps)
        if event.kind is Kind.CRISIS or (event.kind > Kind.HARMLESS and not overtaken):
            return event
    return None


def _step_at(moment: float, timeline: Timeline) -> Step:
    return next((step for step in reversed(timeline.steps) if step.begin <= moment), timeline.steps[0])


def _marked(timeline: Timeline, rise: Rise) -> Timeline:
    timeline = timeline.cut_ramp_at(rise.onset)
    first = _step_at(rise.onset, timeline)
    for step in timeline.steps[first.number - 1 :]:
        if step.begin <= rise.stage.end:
            # Its last values, as for any step that did not settle.
            last_values = max(step.t_start, step.t_end - (step.end - step.begin) / 5)
            start = last_values if step.steady and not step.on_ramp else step.t_start
            timeline = timeline.with_step(replace(step, steady=False, t_start=start))
    return timeline


def _account(event: Event, timeline: Timeline) -> str:
    rise = event.rise
    passing = rise.excess < rise.passing_excess / 2
    where = "On the ramp" if rise.stage.is_ramp else f"In step {_step_at(rise.stage.begin, timeline).number}"
    amount = f"{rise.passing_excess:.0f} K" if passing else f"{rise.size:.0f} K from t = {rise.onset:.0f} s"
    return f"{where}, {rise.thermocouple} rose by {amount} {event.how}"


def _with_rise(event: Event, timeline: Timeline, kept: list[Step], context: Context) -> Verdict:
    rise, account = event.rise, _account(event, timeline)
    cause = _step_at(rise.onset, timeline)
    before = [step for step in kept if step.number < cause.number]
    if event.kind is not Kind.CRISIS:
        return Verdict("inconclusive", f"{account}.", highest_steady(before), cause.number, rise)
    account += " when the power was cut" * (event.how.endswith("rising") and power_is_cut(rise.stage, context))
    stable = [
        step
        for step in before
        if step.steady or step.on_ramp or step.end - step.begin >= _HELD_LONG_ENOUGH * context.time_constant
    ]
    below = [step for step in stable if step.power < cause.power]
    if not below or (stable[-1].power > cause.power and not cause.on_ramp):
        why = "at a lower power than the step before" if stable else "with no stable step before it"
        return Verdict("inconclusive", f"{account}, {why}.", highest_steady(before), cause.number, rise)
    chosen = before[-1] if cause.on_ramp and before[-1].on_ramp else max(below, key=lambda step: step.power)
    conclusion = "CHF is the flux at the onset" if cause.on_ramp else f"Step {chosen.number} was the last stable one"
    return Verdict("reached", f"{account}. {conclusion}.", chosen.number, cause.number, rise)


def _without_rise(samples: Samples, rig: Rig, kept: list[Step], context: Context) -> Verdict:
    top = max(kept, key=lambda step: step.power, default=None)
    walls = live_walls(samples, rig).values()
    watched = [step for step in kept if any(wall.between(step.t_start, step.end) for wall in walls)]
    if top is None or top not in watched:
        when = " at the highest power" if watched else ""
        reason = f"No wall thermocouple was live{when}, so an excursion could not have been seen."
        reason += "" if watched else " The values of the highest steady step are no bound on CHF."
        return Verdict("inconclusive", reason, highest_steady(watched or kept))
    if (step := highest_steady(kept)) is None:
        return Verdict("inconclusive", "No step settled, and no wall ran away.", None)
    ending = ""
    if not top.steady and not top.on_ramp and np.isclose(top.end, context.power.time[-1]):
        ending = f" The log ends while step {top.number} is still settling."
    return Verdict("not_reached", f"No wall ran away, so CHF lies above the highest steady step.{ending}", step)
