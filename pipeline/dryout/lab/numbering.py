"""From the `step` numbers in a run's decisions to times in its log. Where that would be a guess, it is an error."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from dryout.errors import DataError
from dryout.flags import step_list
from dryout.ingest import Samples
from dryout.lab.pins import Pin, StoredPins, wording
from dryout.rig import Rig
from dryout.rig.decisions import CutLog, Decision, ExcludeStep, MoveWindow, StepDecision
from dryout.steps import Step, find_steps
from dryout.store.stored import RunFolder

# The share of a window, or of a shorter step, that the two must have in common. Edges move by less between versions.
_LEAST_OVERLAP = 0.2
# Of the highest power. Below it, a level may or may not be counted as a step.
_SURELY_HEATED = 0.02
# Of the usual step's duration. A briefer level may be the turning of the knob, and a longer pause may hide a step.
_SURELY_HELD = 0.25
_ANY_TIME = 'at = "1620 s"'


@dataclass(frozen=True)
class PinnedDecisions:
    rig: Rig
    """Its decisions name times, and no numbers."""
    pins: Sequence[Pin] = ()
    times: Sequence[Sequence[float]] = ()
    """For each pin, a time within each step that it stands for."""

    def renumbered(self, steps: Sequence[Step]) -> list[str]:
        """A sentence for each decision whose number is not that of its step among these."""
        sentences = []
        for pin, times in zip(self.pins, self.times, strict=True):
            numbers = tuple(step.number for step in steps if any(_holds(step, moment) for moment in times))
            if numbers and numbers != (pin.decision["step"],):
                sentences.append(
                    f"The decision {pin.decision['action']} names step {pin.decision['step']} of an earlier result, "
                    f"which was {_stretch(pin)}. Here that is {step_list(numbers)}."
                )
        return sentences


def pin_decisions(rig: Rig, samples: Samples, run_folder: RunFolder | None = None, log: str = "") -> PinnedDecisions:
    """`run_folder` has the stored results that numbers may have been read from, and `log` is the run's `log_id`."""
    numbered = [d for d in rig.decision if isinstance(d, StepDecision) and d.step is not None]
    if not numbered:
        return PinnedDecisions(rig)
    steps = find_steps(samples, rig).steps
    stored = StoredPins(run_folder, log, samples, numbered) if run_folder else None
    decisions: list[Decision] = []
    pins, times = [], []
    for decision in rig.decision:
        if not isinstance(decision, StepDecision) or decision.step is None:
            decisions.append(decision)
            continue
        pin = (stored and _stored_pin(decision, stored, steps, rig)) or _certain_pin(decision, steps, samples, rig)
        pins.append(stored.renewed(pin, decision) if stored else pin)
        times.append(_times_meant(decision, pin, steps, rig))
        decisions += [decision.model_copy(update={"step": None, "at": moment}) for moment in times[-1]]
    return PinnedDecisions(rig.model_copy(update={"decision": tuple(decisions)}), pins, times)


def _stored_pin(decision: StepDecision, stored: StoredPins, steps: Sequence[Step], rig: Rig) -> Pin | None:
    pins = stored.candidates(decision)
    nearby = [step for step in steps if any(_holds(step, pin.middle) for pin in pins)]
    if lost := [pin for pin in pins if not stored.holds(pin)]:
        namesake = [step for step in steps if step.number == decision.step]
        raise _needs_a_time(decision, f"the log has changed since that step was {_stretch(lost[0])}", nearby + namesake)
    meanings = {tuple(_step_at(moment, steps) for moment in _times_meant(decision, pin, steps, rig)) for pin in pins}
    if len(meanings) > 1:
        raise _needs_a_time(decision, "the stored results give that number to different steps", nearby)
    return pins[0] if pins else None


def _certain_pin(decision: StepDecision, steps: Sequence[Step], samples: Samples, rig: Rig) -> Pin:
    """Without a stored result, a number must mean the same step to every version of dryout."""
    number = decision.step or 0
    if _counted_alike(number, steps, samples, rig):
        if number > len(steps):
            raise DataError(f"decision: there is no step {number}. This run has {len(steps)}.")
        return Pin(wording(decision), steps[number - 1].t_start, steps[number - 1].t_end)
    if isinstance(decision, MoveWindow):  # its own times say which step it means
        return Pin(wording(decision), decision.start, decision.end)
    why = "this log's steps can be counted in more than one way, and no stored result shows which was meant"
    raise _needs_a_time(decision, why, steps[number - 1 : number])


def _counted_alike(number: int, steps: Sequence[Step], samples: Samples, rig: Rig) -> bool:
    """Whether the log, up to the end of this step, is typed rows with the heater on or a plain staircase of power."""
    so_far = steps[:number]
    if any(isinstance(decision, CutLog) and decision.start for decision in rig.decision):
        return False
    if samples.row_per_step or not steps:
        return all(step.power > 0 for step in so_far)
    least_power = _SURELY_HEATED * max((step.power for step in steps if step.power > 0), default=0.0)
    least_time = _SURELY_HELD * median(step.end - step.begin for step in steps)
    last, following = so_far[-1], steps[number : number + 1]
    # The step that ends a climb counts however brief it is, since CHF may have cut it short.
    held = so_far if any(step.power > last.power for step in following) else so_far[:-1]
    return (
        all(step.power > least_power and not step.on_ramp for step in so_far)
        and all(step.end - step.begin >= least_time for step in held)
        and all(b.power > a.power and b.begin - a.end <= least_time for a, b in pairwise(so_far))
        and not any(_same_power(a, b, rig) for a, b in pairwise([*so_far, *following]))
    )


def _times_meant(decision: StepDecision, pin: Pin, steps: Sequence[Step], rig: Rig) -> list[float]:
    """A time within each of today's steps that the decision is about."""
    overlapping = [step for step in steps if _overlaps(step, pin)]
    if not overlapping:
        raise _needs_a_time(decision, f"it was {_stretch(pin)}, which is in no step now", ())
    whole = [step for step in steps if step in overlapping or _shares_plateau(step, overlapping[-1], pin, rig)]
    if isinstance(decision, MoveWindow):
        middle = (decision.start + decision.end) / 2
        return [middle if any(_holds(step, middle) for step in whole) else _time_within(overlapping[-1], pin)]
    if all(step.on_ramp for step in overlapping):  # bins have no edges of their own in the log
        return [pin.middle]
    if isinstance(decision, ExcludeStep):
        return [_time_within(step, pin) for step in whole]
    if len(overlapping) > 1:
        raise _needs_a_time(decision, f"it was {_stretch(pin)}, which now holds several steps", overlapping)
    return [_time_within(overlapping[0], pin)]


def _shares_plateau(step: Step, other: Step, pin: Pin, rig: Rig) -> bool:
    if pin.plateau_within is None or step.on_ramp:
        return False
    start, end = pin.plateau_within
    return start < _middle(step) < end and _same_power(step, other, rig)


def _same_power(one: Step, other: Step, rig: Rig) -> bool:
    return abs(one.power - other.power) <= rig.steady.smallest_step * min(one.power, other.power)


def _overlaps(step: Step, pin: Pin) -> bool:
    common = min(step.end, pin.t_end) - max(step.begin, pin.t_start)
    return common >= _LEAST_OVERLAP * min(pin.t_end - pin.t_start, step.end - step.begin)


def _holds(step: Step, moment: float) -> bool:
    return step.begin <= moment <= step.end


def _step_at(moment: float, steps: Sequence[Step]) -> int | None:
    return next((step.number for step in steps if _holds(step, moment)), None)


def _middle(step: Step) -> float:
    return (step.t_start + step.t_end) / 2


def _time_within(step: Step, pin: Pin) -> float:
    return pin.middle if step.begin < pin.middle < step.end else _middle(step)


def _stretch(pin: Pin) -> str:
    return f"averaged from {pin.t_start:.6g} s to {pin.t_end:.6g} s"


def _needs_a_time(decision: StepDecision, why: str, candidates: Sequence[Step]) -> DataError:
    offers = {f'at = "{_round_time(step)} s" for the one at {step.power:.4g} W': None for step in candidates}
    return DataError(
        f"decision: {wording(decision)['action']} names step {decision.step}, but {why}. In place of "
        f"step = {decision.step}, give a time within the step that you mean, like {' or '.join(offers or [_ANY_TIME])}."
    )


def _round_time(step: Step) -> str:
    rounded = (round(_middle(step), digits) for digits in range(7))
    return f"{next((moment for moment in rounded if step.t_start <= moment <= step.t_end), _middle(step)):.12g}"
