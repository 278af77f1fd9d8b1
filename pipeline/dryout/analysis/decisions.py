"""Applying the decisions of a run's file to what dryout found."""

from collections.abc import Sequence
from dataclasses import replace

from dryout.analysis import flags
from dryout.chf import Verdict
from dryout.errors import DataError
from dryout.flags import Finding
from dryout.ingest import Samples
from dryout.rig.decisions import Decision, ExcludeRun, ExcludeSensor, ExcludeStep, MoveWindow, SetChfStep, StepDecision
from dryout.steps import Step, Timeline


def describe(decision: Decision) -> str:
    """What was decided, to follow the decider's name."""
    match decision:
        case ExcludeRun():
            return "excluded this run"
        case ExcludeStep():
            return f"excluded step {decision.step}"
        case ExcludeSensor():
            return f"excluded the sensor {decision.sensor}"
        case MoveWindow():
            return f"moved the window of step {decision.step} to {decision.start:g}–{decision.end:g} s"
        case SetChfStep():
            return f"set CHF at step {decision.step}"
        case _:
            raise DataError(f"decision: {decision.action} needs a run of several tests.")


def numbered(decisions: Sequence[Decision], timeline: Timeline) -> list[Decision]:
    """With each time replaced by the number of the step that holds it."""

    def number(moment: float) -> int:
        for step in timeline.steps:
            if step.begin <= moment <= step.end:
                return step.number
        raise DataError(f"decision: no step holds the time {moment:g} s.")

    return [
        d.model_copy(update={"step": number(d.at)}) if isinstance(d, StepDecision) and d.at is not None else d
        for d in decisions
    ]


def as_finding(decision: Decision) -> Finding:
    steps = (decision.step,) if isinstance(decision, StepDecision) and decision.step else ()
    return Finding(flags.DECIDED, _sentence(decision), steps=steps)


def _sentence(decision: Decision) -> str:
    return f"{decision.by} {describe(decision)}: {decision.reason}"


def excluded_steps(decisions: Sequence[Decision]) -> frozenset[int]:
    return frozenset(decision.step for decision in decisions if isinstance(decision, ExcludeStep) and decision.step)


def without_sensors(samples: Samples, decisions: Sequence[Decision]) -> Samples:
    gone = {decision.sensor for decision in decisions if isinstance(decision, ExcludeSensor)}
    return replace(samples, traces={name: trace for name, trace in samples.traces.items() if name not in gone})


def apply(decisions: Sequence[Decision], verdict: Verdict, timeline: Timeline) -> tuple[Verdict, Timeline]:
    """The verdict and windows after the decisions. Those about steps must name steps that exist."""
    excluded = excluded_steps(decisions)
    for number in excluded:
        if _existing(number, timeline).on_ramp and number == verdict.next_step:
            raise DataError(f"decision: step {number} is the rise on a ramp. Exclude the run or the sensor.")
    for move in (decision for decision in decisions if isinstance(decision, MoveWindow)):
        step = _existing(move.step, timeline)
        if move.start < step.begin or move.end > step.end:
            raise DataError(
                f"decision: the window of step {step.number} must lie within that step, from {step.begin:g} s "
                f"to {step.end:g} s after the first sample."
            )
        if not any((timeline.power.time >= move.start) & (timeline.power.time <= move.end)):
            raise DataError(f"decision: the new window of step {step.number} holds no reading. Widen it.")
        timeline = timeline.with_step(replace(step, t_start=move.start, t_end=move.end))
    chosen = [decision for decision in decisions if isinstance(decision, SetChfStep)]
    if len(chosen) > 1 or any(choice.step in excluded for choice in chosen):
        raise DataError("decision: set_chf_step can be given once, for a step that is not excluded.")
    for choice in chosen:
        step = _existing(choice.step, timeline)
        following = next((s.number for s in timeline.steps[step.number :][:1] if s.power > step.power), None)
        rise = verdict.rise if following == verdict.next_step else None
        verdict = Verdict("reached", _sentence(choice), step.number, following, rise, verdict.findings)
    for exclusion in (decision for decision in decisions if isinstance(decision, ExcludeRun)):
        verdict = replace(verdict, status="inconclusive", reason=_sentence(exclusion), step=None)
    return verdict, timeline


def _existing(number: int | None, timeline: Timeline) -> Step:
    if number is None or number > len(timeline.steps):
        raise DataError(f"decision: there is no step {number}. This run has {len(timeline.steps)}.")
    return timeline.step(number)
