"""CHF that was bracketed coarsely, and found again in finer steps at the same conditions, supersedes the first."""

from collections.abc import Sequence

from dryout.chf.verdict import Verdict
from dryout.steps import Step, Timeline
from dryout.steps.grouping import are_alike, scale_of
from dryout.steps.timeline import Control

# Steps of more than this share of the first are like steps, and their point is a repeat.
_FINER = 0.6


def _approach(cause: Step) -> Control:
    return cause.changed[0] if cause.changed else "power"


def bracket(wet: Step, cause: Step) -> float:
    """The size of the setting that brought CHF, as a share of its control's scale."""
    control = _approach(cause)
    return abs(cause.level(control) - wet.level(control)) / scale if (scale := scale_of(control, wet)) else 0.0


def superseded(verdicts: Sequence[Verdict], timeline: Timeline) -> list[bool]:
    brackets = {
        verdict.test: (timeline.step(verdict.step), timeline.step(verdict.next_step))
        for verdict in verdicts
        if verdict.status == "reached" and verdict.step and verdict.next_step
    }

    def is_found_again(wet: Step, cause: Step) -> bool:
        return not cause.on_ramp and any(
            later.test > wet.test
            and _approach(its_cause) == _approach(cause)
            and are_alike(later, wet, but=_approach(cause))
            and (its_cause.on_ramp or bracket(later, its_cause) < _FINER * bracket(wet, cause))
            for later, its_cause in brackets.values()
        )

    return [verdict.test in brackets and is_found_again(*brackets[verdict.test]) for verdict in verdicts]
