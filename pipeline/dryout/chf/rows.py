"""The verdict on a log with one row per steady step and no clock."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from dryout.chf import flags
from dryout.chf.verdict import Verdict, highest_steady
from dryout.errors import DataError
from dryout.flags import Finding
from dryout.ingest import Samples, Trace
from dryout.rig import Rig
from dryout.steps import Step, Timeline, coolant_temperature, live_walls


def judge_rows(samples: Samples, rig: Rig, timeline: Timeline, excluded: frozenset[int]) -> tuple[Verdict, Timeline]:
    """CHF is the row that the operator marked, or else the one before a break in the boiling curve."""
    steps = [step for step in timeline.steps if step.number not in excluded]
    found = _first_break(samples, rig, steps)
    if samples.marked_row is not None:
        verdict = _marked(samples.marked_row, steps, found)
    elif found is not None:
        verdict = _at_break(samples, rig, steps, *found)
    elif not live_walls(samples, rig):
        verdict = Verdict("inconclusive", "No row is marked and no wall thermocouple was live.", highest_steady(steps))
    else:
        reason = "No row is marked as CHF and the boiling curve has no break, so CHF lies above the highest step."
        verdict = Verdict("not_reached", reason, highest_steady(steps))
    if verdict.next_step is not None:
        timeline = timeline.with_step(replace(timeline.step(verdict.next_step), steady=False))
    return verdict, timeline


def _value(trace: Trace, step: Step) -> float:
    return trace.between(step.begin, step.end).mean()


def _first_break(samples: Samples, rig: Rig, steps: list[Step]) -> tuple[Step, Step, str] | None:
    """With no time trace to show a runaway, a break must be twice what the wall's mean resistance allows."""
    coolant = coolant_temperature(samples, rig)
    for index, (before, step) in enumerate(pairwise(steps), start=1):
        warming = np.fmax(_value(samples.traces["T_in"], step) - _value(samples.traces["T_in"], before), 0)
        for name, wall in live_walls(samples, rig).items():
            level = _value(wall, before)
            size = _value(wall, step) - level
            explained = (level - coolant) * (step.power / before.power - 1)
            # A mistyped reading is followed by ordinary ones; a dry wall stays hot.
            recovers = any(s.power >= step.power and _value(wall, s) < level + size / 2 for s in steps[index:])
            if explained >= 0 and size > 2 * explained + max(rig.chf.rise, warming) and not recovers:
                return (
                    before,
                    step,
                    f"The boiling curve breaks at step {step.number}, where {name} jumps by {size:.0f} K",
                )
    return None


def _marked(row: int, steps: list[Step], found: tuple[Step, Step, str] | None) -> Verdict:
    step = next((step for step in steps if step.begin == row), None)
    if step is None:
        raise DataError(f"data row {row + 1} is marked as CHF, but it is unheated or excluded. Move the mark.")
    following = next((s.number for s in steps if s.number == step.number + 1 and s.power > step.power), None)
    findings: tuple[Finding, ...] = ()
    if found is not None and found[1].number <= step.number:
        message = f"{found[2]}, so the marked row may already be past CHF."
        findings = (Finding(flags.UNEXPLAINED_RISE, message, steps=(step.number,)),)
    reason = f"The operator marked the row of step {step.number} as CHF."
    return Verdict("reached", reason, step.number, following, findings=findings)


def _at_break(samples: Samples, rig: Rig, steps: list[Step], before: Step, step: Step, account: str) -> Verdict:
    flow, pressure = (
        _value(samples.traces[n], step) / _value(samples.traces[n], before) - 1 for n in ("flow", "P_out")
    )
    if flow < -rig.chf.flow_loss or abs(pressure) > rig.chf.pressure_jump:
        upset = "a loss of flow" if flow < -rig.chf.flow_loss else "a jump in pressure"
        earlier = [s for s in steps if s.number < step.number]
        return Verdict("inconclusive", f"{account}, together with {upset}.", highest_steady(earlier), step.number)
    reason = f"{account}. No row is marked, so CHF is the step before the break."
    return Verdict("reached", reason, before.number, step.number)
