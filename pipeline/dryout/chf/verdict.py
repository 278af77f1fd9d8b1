"""The verdict on one test: was CHF reached, at which step, and why."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from dryout.chf.context import Context
from dryout.chf.rise import Rise
from dryout.chf.rule import Departure, Mode
from dryout.chf.wet_curve import Track
from dryout.flags import Finding
from dryout.steps import Step
from dryout.steps.grouping import TOWARDS_CHF
from dryout.steps.timeline import Control

Status = Literal["reached", "not_reached", "inconclusive"]

# A step that was held for less shows nothing of whether the wall would have stayed wet.
_SHORTEST_PROOF = 1.0  # time constants
_NEARLY_SETTLED = 3.0  # time constants, after which 95 % of the heat reaches the fluid


@dataclass(frozen=True)
class Verdict:
    status: Status
    reason: str
    step: int | None
    """The last wet step. Unless CHF was reached, the highest steady step, if there is one."""
    next_step: int | None = None
    """The first step in which a wall was off its wet curve."""
    rise: Rise | None = None
    mode: Mode | None = None
    test: int = 1
    tracks: tuple[Track, ...] = ()
    """Each wall in each step, beside its wet curve."""
    findings: tuple[Finding, ...] = ()


def approach_of(steps: Sequence[Step], verdict: Verdict) -> Control:
    """The control whose setting ended the test, or else the one that was set most often."""
    chosen = [step for step in steps[1:] if step.changed and step.number == verdict.next_step]
    settings = [step.changed[0] for step in chosen or steps[1:] if step.changed]
    return max(reversed(settings), key=settings.count, default="power")


def highest_steady(steps: Sequence[Step]) -> int | None:
    """The steady step nearest to CHF. On a ramp that is nowhere slow enough to be steady, its bins stand in."""
    usable = [step for step in steps if step.steady] or [step for step in steps if step.on_ramp]
    if not usable:
        return None
    best = max(usable, key=lambda step: step.power)
    for step in usable[usable.index(best) + 1 :]:
        if step.power == best.power and step.changed and is_as_severe(step, best):
            best = step
    return best.number


def is_as_severe(step: Step, other: Step) -> bool:
    """Whether `step` loads the wall at least as much as `other` does."""
    if step.power != other.power:
        return step.power > other.power
    return all(TOWARDS_CHF[control] * (step.level(control) - other.level(control)) >= 0 for control in step.changed)


def account(departure: Departure, context: Context) -> str:
    rise, step = departure.rise, context.timeline.step(departure.step)
    where = "On the ramp" if step.on_ramp else f"In step {step.number}"
    if context.samples.row_per_step:
        return f"The boiling curve breaks at step {step.number}, where {rise.thermocouple} {departure.how}"
    return f"{where}, from t = {rise.onset:.0f} s, {rise.thermocouple} {departure.how}"


def with_departure(departure: Departure, steps: Sequence[Step], context: Context) -> Verdict:
    cause, told = context.timeline.step(departure.step), account(departure, context)
    before = [step for step in steps if step.number < cause.number]

    def undecided(why: str) -> Verdict:
        return Verdict("inconclusive", f"{told}{why}.", highest_steady(before), cause.number, departure.rise)

    if departure.meaning != "crisis":
        return undecided("")
    wet = [step for step in before if step.steady or step.on_ramp or step.duration >= _SHORTEST_PROOF * context.lag]
    if not wet:
        return undecided(", with no wet step before it")
    if cause.changed[:1] not in ((), ("power",)) or cause.on_ramp:
        last = wet[-1]
    elif cause.power < wet[-1].power and not cause.after_pause:
        return undecided(", at a lower power than the step before")
    elif lower := [step for step in wet if step.power < cause.power]:
        last = max(reversed(lower), key=lambda step: step.power)
    else:
        return undecided(", with no wet step at a lower power")
    conclusion = "CHF is the flux at the onset" if cause.on_ramp else f"Step {last.number} was the last wet one"
    return Verdict("reached", f"{told}. {conclusion}.", last.number, cause.number, departure.rise, departure.mode)


def without_departure(steps: Sequence[Step], tracks: Sequence[Track], context: Context) -> Verdict:
    """`not_reached` claims a lower bound, so a wall must have been watched at the highest power."""
    seen = {track.step.number for track in tracks if track.time[-1] >= track.step.t_start}
    watched = [step for step in steps if step.number in seen]
    top = max(steps, key=lambda step: step.power, default=None)
    if top is None:
        return Verdict("inconclusive", "Every step is excluded.", None)
    if context.samples.row_per_step and not watched:
        return Verdict("inconclusive", "No row is marked and no wall thermocouple was live.", highest_steady(steps))
    if top.number not in seen:
        when = " at the highest power" if watched else ""
        reason = f"No wall thermocouple was live{when}, so an excursion could not have been seen."
        reason += "" if watched else " The values of the highest steady step are no bound on CHF."
        return Verdict("inconclusive", reason, highest_steady(watched or steps))
    settling = [replace(step, steady=step.duration >= _NEARLY_SETTLED * context.lag) for step in steps]
    if (step := highest_steady(steps) or highest_steady(settling)) is None:
        return Verdict("inconclusive", "No step settled, and no wall left its wet curve.", None)
    bound = "the highest steady step" if highest_steady(steps) else f"step {step}, although no step fully settled"
    reason = f"Every live wall stayed on its wet curve, so CHF lies above {bound}."
    if not top.steady and not top.on_ramp and top.end >= context.timeline.power.time[-1]:
        reason += f" The log ends while step {top.number} is still settling."
    return Verdict("not_reached", reason, step)


def without_boiling(steps: Sequence[Step]) -> Verdict:
    what = "Nothing flowed through the heated section" if steps[0].is_dry else "The heater was off"
    return Verdict("inconclusive", f"{what}, so this is no CHF test.", None)
