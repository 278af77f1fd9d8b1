"""Which steps belong to one test, as far as the operator's settings show it. A crisis ends a test too: see `chf`."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from dryout.steps.timeline import Control, Step

# Conditions that differ by more than this were meant to differ. Within it, a test repeats another.
_OTHER_SHARE = 0.05
_USUAL_SUBCOOLING = 60.0  # K

# The direction in which each control brings the wall nearer to CHF. For pressure it depends on the fluid.
TOWARDS_CHF: dict[Control, int] = {"power": 1, "flow": -1, "inlet": 1, "pressure": 0}


def scale_of(control: Control, step: Step) -> float:
    """What a change of this control is a share of. A temperature's own level would mean nothing."""
    return _USUAL_SUBCOOLING if step.is_temperature(control) else abs(step.level(control))


def differs(control: Control, step: Step, level: float) -> bool:
    return abs(step.level(control) - level) > _OTHER_SHARE * scale_of(control, step)


def are_alike(one: Step, other: Step, but: Control = "power") -> bool:
    """Whether two steps have the same conditions in all controls but one."""
    controls: list[Control] = ["power", *one.levels]
    return not any(differs(c, one, other.level(c)) for c in controls if c != but)


def backs_off(before: Step, step: Step) -> bool:
    """Whether the operator relieved the wall between two steps."""
    moves = [TOWARDS_CHF[control] * (step.level(control) - before.level(control)) for control in step.changed]
    # The power comes first in `changed`, and decides: the other controls may only have followed it.
    return step.after_pause or (bool(moves) and moves[0] < 0)


def first_steps(steps: Sequence[Step]) -> set[int]:
    """The numbers of the steps with which a test begins."""
    firsts, test = set(), list[Step]()
    for step in steps:
        if not test or _begins_a_test(step, test):
            firsts.add(step.number)
            test = []
        test.append(step)
    return firsts


def in_tests(steps: Sequence[Step], firsts: Collection[int]) -> tuple[Step, ...]:
    numbers = np.cumsum([step is steps[0] or step.number in firsts for step in steps]).tolist()
    return tuple(replace(step, test=test) for step, test in zip(steps, numbers, strict=True))


def _begins_a_test(step: Step, test: list[Step]) -> bool:
    before = test[-1]
    if (step.power > 0, step.is_dry) != (before.power > 0, before.is_dry):
        return True
    return _has_other_conditions(step, test) or _starts_another_sweep(step, test)


def _has_other_conditions(step: Step, test: list[Step]) -> bool:
    """After backing off the power, the operator set conditions that the test did not have at that power."""
    moved = [control for control in step.levels if differs(control, step, test[-1].level(control))]
    if step.is_dry or not moved:
        return False
    if not step.after_pause and step.power >= (1 - _OTHER_SHARE) * max(old.power for old in test):
        return False
    by_power = sorted(test, key=lambda old: old.power)
    powers = [old.power for old in by_power]
    return any(
        differs(control, step, np.interp(step.power, powers, [old.level(control) for old in by_power]))
        for control in moved
        if step.after_pause or control in step.changed
    )


def _starts_another_sweep(step: Step, test: list[Step]) -> bool:
    """A control that was being stepped alone goes back, and another one is set with it."""
    if len(test) < 3 or len(swept := test[-1].changed) != 1 or swept != test[-2].changed or swept == ("power",):
        return False
    earlier, last, now = (each.level(swept[0]) for each in (*test[-2:], step))
    return swept[0] in step.changed and len(step.changed) > 1 and (now - last) * (last - earlier) < 0
