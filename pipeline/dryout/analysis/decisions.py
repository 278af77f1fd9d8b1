"""Applying the decisions of a run's file to what dryout found."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from dryout.analysis import flags
from dryout.chf import Overrules, Verdict, judge, reached_at
from dryout.errors import DataError
from dryout.flags import Finding
from dryout.fluids import Fluid
from dryout.ingest import Samples
from dryout.rig import Rig
from dryout.rig.decisions import (
    CutLog,
    Decision,
    ExcludeRun,
    ExcludeSensor,
    ExcludeStep,
    ExcludeTest,
    JoinTests,
    MoveWindow,
    SetChfStep,
    StartTest,
    StepDecision,
)
from dryout.steps import Step, Timeline

Kind = TypeVar("Kind")

_PREHEATERS_METERS = {f"preheater_{role}" for role in ("power", "voltage", "current", "resistance")}


def describe(decision: Decision) -> str:
    """What was decided, to follow the decider's name."""
    step = ""
    if isinstance(decision, StepDecision):
        step = f"step {decision.step}" if decision.step else f"the step at {decision.at:g} s"
    match decision:
        case ExcludeRun():
            return "excluded this run"
        case ExcludeStep():
            return f"excluded {step}"
        case ExcludeSensor():
            return f"excluded the sensor {decision.sensor}"
        case MoveWindow():
            return f"moved the window of {step} to {decision.start:g}–{decision.end:g} s"
        case SetChfStep():
            return f"set CHF at {step}"
        case StartTest():
            return f"began a test with {step}"
        case JoinTests():
            return f"joined the test of {step} to the one before"
        case ExcludeTest():
            return f"excluded the test of {step}"
        case CutLog():
            ends = (("from", decision.start), ("up to", decision.end))
            return "kept only the log " + " ".join(f"{word} {time:g} s" for word, time in ends if time is not None)


def as_finding(decision: Decision) -> Finding:
    steps = (decision.step,) if isinstance(decision, StepDecision) and decision.step else ()
    return Finding(flags.DECIDED, _sentence(decision), steps=steps)


def _sentence(decision: Decision) -> str:
    return f"{decision.by} {describe(decision)}: {decision.reason}"


def _of_kind(kind: type[Kind], decisions: Sequence[Decision]) -> list[Kind]:
    return [decision for decision in decisions if isinstance(decision, kind)]


def usable_samples(samples: Samples, decisions: Sequence[Decision]) -> Samples:
    """Without the excluded sensors, and without what was cut off the log."""
    gone = {decision.sensor for decision in _of_kind(ExcludeSensor, decisions)}
    if gone & _PREHEATERS_METERS:  # its power is their product
        gone |= _PREHEATERS_METERS
    cuts = _of_kind(CutLog, decisions)
    start = max((cut.start for cut in cuts if cut.start is not None), default=-np.inf)
    end = min((cut.end for cut in cuts if cut.end is not None), default=np.inf)
    traces = {name: trace.between(start, end) for name, trace in samples.traces.items() if name not in gone}
    if cuts and not traces["power"]:
        last = samples.traces["power"].time[-1]
        raise DataError(f"decision: cut_log leaves nothing of this log, which runs from 0 to {last:g} s.")
    return replace(samples, traces=traces, seams=tuple(seam for seam in samples.seams if start < seam <= end))


def judged(
    samples: Samples, rig: Rig, fluid: Fluid, found: Timeline, decisions: Sequence[Decision]
) -> tuple[list[Verdict], Timeline, list[Decision]]:
    """The verdicts and steps after the decisions, and the decisions with the numbers of their steps."""
    verdicts, timeline = judge(samples, rig, fluid, found, Overrules())
    # A person names the steps and tests that dryout showed.
    starts = _middles([_step_of(d, timeline) for d in _of_kind(StartTest, decisions)])
    joins = _middles([_first_of_later_test(d, timeline) for d in _of_kind(JoinTests, decisions)])
    left_out = [_step_of(decision, timeline) for decision in _of_kind(ExcludeStep, decisions)]
    for step in left_out:
        if step.on_ramp and step.number == verdicts[step.test - 1].next_step:
            raise DataError(f"decision: step {step.number} is the rise on a ramp. Exclude the run or the sensor.")
    if starts or joins or left_out:
        verdicts, timeline = judge(samples, rig, fluid, found, Overrules(_middles(left_out), starts, joins))
    decisions = [
        d.model_copy(update={"step": _step_of(d, timeline).number}) if isinstance(d, StepDecision) else d
        for d in decisions
    ]
    timeline = timeline.with_steps(_moved(move, timeline) for move in _of_kind(MoveWindow, decisions))
    return [_overruled(verdict, timeline, decisions) for verdict in verdicts], timeline, decisions


def excluded_tests(decisions: Sequence[Decision], timeline: Timeline) -> set[int]:
    if _of_kind(ExcludeRun, decisions):
        return {step.test for step in timeline.steps}
    return {_step_of(decision, timeline).test for decision in _of_kind(ExcludeTest, decisions)}


def excluded_steps(decisions: Sequence[Decision], timeline: Timeline) -> frozenset[int]:
    tests = excluded_tests(decisions, timeline)
    named = {_step_of(decision, timeline).number for decision in _of_kind(ExcludeStep, decisions)}
    return frozenset(named | {step.number for step in timeline.steps if step.test in tests})


def _step_of(decision: StepDecision, timeline: Timeline) -> Step:
    if decision.at is not None:
        step = timeline.step_at(decision.at)
        if not step.begin <= decision.at <= step.end:
            raise DataError(
                f"decision: no step holds the time {decision.at:g} s. Step {step.number} runs from {step.begin:g} s "
                f"to {step.end:g} s after the first sample."
            )
        return step
    if decision.step is None or decision.step > len(timeline.steps):
        raise DataError(f"decision: there is no step {decision.step}. This run has {len(timeline.steps)}.")
    return timeline.step(decision.step)


def _middles(steps: Sequence[Step]) -> tuple[float, ...]:
    return tuple((step.begin + step.end) / 2 for step in steps)


def _first_of_later_test(decision: JoinTests, timeline: Timeline) -> Step:
    step = _step_of(decision, timeline)
    if step.test == 1:
        raise DataError(f"decision: step {step.number} is in the first test, so there is none before it to join.")
    return timeline.tests[step.test - 1][0]


def _moved(move: MoveWindow, timeline: Timeline) -> Step:
    step = _step_of(move, timeline)
    if move.start < step.begin or move.end > step.end:
        raise DataError(
            f"decision: the window of step {step.number} must lie within that step, from {step.begin:g} s "
            f"to {step.end:g} s after the first sample."
        )
    if not any((timeline.power.time >= move.start) & (timeline.power.time <= move.end)):
        raise DataError(f"decision: the new window of step {step.number} holds no reading. Widen it.")
    return replace(step, t_start=move.start, t_end=move.end)


def _overruled(verdict: Verdict, timeline: Timeline, decisions: Sequence[Decision]) -> Verdict:
    own = [d for d in decisions if not isinstance(d, StepDecision) or _step_of(d, timeline).test == verdict.test]
    chosen = _of_kind(SetChfStep, own)
    for choice in chosen:
        step = _step_of(choice, timeline)
        if len(chosen) > 1 or not step.power or step.number in {d.step for d in _of_kind(ExcludeStep, own)}:
            raise DataError(
                "decision: set_chf_step can be given once in a test, for a heated step that is not excluded."
            )
        verdict = reached_at(step, _sentence(choice), verdict, timeline)
    for exclusion in own:
        if isinstance(exclusion, ExcludeRun | ExcludeTest):
            verdict = replace(verdict, status="inconclusive", reason=_sentence(exclusion), step=None)
    return verdict
