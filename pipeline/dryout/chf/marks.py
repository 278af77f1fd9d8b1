"""CHF where a person says that it is: at the marked row of a typed log, or by a decision."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from dryout.chf import flags
from dryout.chf.verdict import Verdict
from dryout.errors import DataError
from dryout.flags import Finding
from dryout.steps import Step, Timeline
from dryout.steps.grouping import backs_off


def reached_at(step: Step, reason: str, found: Verdict, timeline: Timeline) -> Verdict:
    """The verdict that `step` was the last wet one of its test, in place of the one that was `found`."""
    later = timeline.steps[step.number : step.number + 1]
    following = next((s.number for s in later if s.test == step.test and s.changed and not backs_off(step, s)), None)
    rise = found.rise if following == found.next_step else None
    return replace(found, status="reached", reason=reason, step=step.number, next_step=following, rise=rise)


def with_mark(
    verdicts: Sequence[Verdict], timeline: Timeline, row: int | None, excluded: Collection[int]
) -> tuple[list[Verdict], Timeline]:
    if row is None:
        return list(verdicts), timeline
    step = next((step for step in timeline.steps if step.begin == row and step.power), None)
    if step is None or step.number in excluded:
        raise DataError(f"data row {row + 1} is marked as CHF, but it is unheated or excluded. Move the mark.")
    found = verdicts[step.test - 1]
    marked = reached_at(step, f"The operator marked the row of step {step.number} as CHF.", found, timeline)
    if found.next_step is not None and found.next_step <= step.number:
        message = f"The boiling curve breaks at step {found.next_step}, so the marked row may already be past CHF."
        marked = replace(marked, findings=(Finding(flags.UNEXPLAINED_RISE, message, steps=(step.number,)),))
    rows = (replace(s, steady=s.number != marked.next_step) for s in timeline.steps if s.test == step.test)
    return [marked if verdict is found else verdict for verdict in verdicts], timeline.with_steps(rows)
