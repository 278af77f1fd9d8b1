"""What a person decides about one run. Each decision carries a name and a reason."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveInt, model_validator

from dryout.rig.fields import Seconds, Table, Words


class _Decision(Table):
    by: Words
    reason: Words


class StepDecision(_Decision):
    """A decision about one step, which it names by its number or by a time within it."""

    step: PositiveInt | None = None
    at: Seconds | None = None
    """From the first sample. Unlike a number, it means the same stretch however the steps are counted."""

    @model_validator(mode="after")
    def _names_one_step(self) -> Self:
        if (self.step is None) == (self.at is None):
            raise ValueError('give either step, or a time within that step like at = "1620 s".')
        return self


class ExcludeRun(_Decision):
    action: Literal["exclude_run"]


class ExcludeStep(StepDecision):
    action: Literal["exclude_step"]


class ExcludeSensor(_Decision):
    action: Literal["exclude_sensor"]
    sensor: Words


class MoveWindow(StepDecision):
    action: Literal["move_window"]
    start: Seconds
    end: Seconds

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.end <= self.start:
            raise ValueError("end must be later than start.")
        return self


class SetChfStep(StepDecision):
    """This is the last wet step of its test."""

    action: Literal["set_chf_step"]


class StartTest(StepDecision):
    """A new test begins with this step."""

    action: Literal["start_test"]


class JoinTests(StepDecision):
    """The test that holds this step is part of the test before it."""

    action: Literal["join_tests"]


class ExcludeTest(StepDecision):
    """The test that holds this step gives no result."""

    action: Literal["exclude_test"]


class CutLog(_Decision):
    """Only the part of the log from `start` to `end` is used. Times still count from its first sample."""

    action: Literal["cut_log"]
    start: Seconds | None = None
    end: Seconds | None = None

    @model_validator(mode="after")
    def _keeps_something(self) -> Self:
        if self.start is None and self.end is None:
            raise ValueError("give the start or the end of the part to keep, or both.")
        if self.start is not None and self.end is not None and self.end <= self.start:
            raise ValueError("end must be later than start.")
        return self


Decision = Annotated[
    ExcludeRun | ExcludeStep | ExcludeSensor | MoveWindow | SetChfStep | StartTest | JoinTests | ExcludeTest | CutLog,
    Field(discriminator="action"),
]


class SignOff(Table):
    by: Words
    result: Annotated[str, Field(pattern=r"^[0-9a-f]{12,64}$")]
    """The result hash that the report shows, or at least its first 12 characters."""
    date: datetime.date | None = None
    comment: str = ""
