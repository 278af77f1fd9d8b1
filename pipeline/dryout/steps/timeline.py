"""What `steps` hands to the later stages."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from typing import Literal

import numpy as np

from dryout.arrays import Floats
from dryout.steps.levels import Piece
from dryout.steps.series import Series

Control = Literal["power", "flow", "inlet", "pressure"]


@dataclass(frozen=True)
class Step:
    """A stretch in which the operator left every control alone, a time bin of a ramp, or a row of a typed log."""

    number: int
    """From 1, in time order."""
    begin: float
    end: float
    t_start: float
    t_end: float
    """The averaged window."""
    steady: bool
    power: float
    """Zero where the heater is off."""
    stored_share: float | None = None
    """On a ramp only: time constant times rate of rise over power, which estimates the heat being stored."""
    changed: tuple[Control, ...] = ()
    """The controls that were set anew for this step."""
    levels: dict[Control, float] = field(default_factory=dict)
    """Where flow, inlet and pressure stood in the window, in the SI units of their sensors."""
    is_preheated: bool = False
    """The inlet's level is then the preheater's power, and not a temperature."""
    after_pause: bool = False
    """The heater was off, or the log had a gap, since the step before."""
    is_dry: bool = False
    """The section is heated with nothing flowing through it."""
    test: int = 1

    @property
    def on_ramp(self) -> bool:
        return self.stored_share is not None

    @property
    def duration(self) -> float:
        return self.end - self.begin

    def level(self, control: Control) -> float:
        return self.power if control == "power" else self.levels[control]

    def is_temperature(self, control: Control) -> bool:
        return control == "inlet" and not self.is_preheated


@dataclass(frozen=True)
class Timeline:
    steps: tuple[Step, ...]
    power: Series
    """The power without its noise."""
    time_constant: float | None
    """Of the walls, in s. None where the log does not show it."""
    ramps: tuple[Piece, ...] = ()
    knob_time: float = 0.0
    """How long the operator takes to change the power."""

    def step(self, number: int) -> Step:
        return self.steps[number - 1]

    def step_at(self, moment: float) -> Step:
        """The step that holds this moment, or else the last one before it."""
        return self.steps[max(bisect_right(self.steps, moment, key=lambda step: step.begin) - 1, 0)]

    def numbers_within(self, start: float, end: float) -> list[int]:
        """Those of the steps that lie at least partly between two times."""
        begins, ends = self._bounds
        return list((np.flatnonzero((start <= ends) & (end >= begins)) + 1).tolist())

    @cached_property
    def _bounds(self) -> Floats:
        return np.array([[step.begin for step in self.steps], [step.end for step in self.steps]])

    @property
    def tests(self) -> list[list[Step]]:
        return [list(steps) for _, steps in groupby(self.steps, key=lambda step: step.test)]

    def with_steps(self, changed: Iterable[Step]) -> "Timeline":
        by_number = {step.number: step for step in changed}
        return replace(self, steps=tuple(by_number.get(step.number, step) for step in self.steps))


def numbered(steps: Iterable[Step]) -> tuple[Step, ...]:
    return tuple(replace(step, number=number) for number, step in enumerate(steps, start=1))
