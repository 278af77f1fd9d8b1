"""What a person decides about one run. Each decision carries a name and a reason."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveInt, model_validator

from dryout.rig.fields import Seconds, Table, Words


class _Decision(Table):
    by: Words
    reason: Words


class ExcludeRun(_Decision):
    action: Literal["exclude_run"]


class ExcludeStep(_Decision):
    action: Literal["exclude_step"]
    step: PositiveInt


class ExcludeSensor(_Decision):
    action: Literal["exclude_sensor"]
    sensor: Words


class MoveWindow(_Decision):
    action: Literal["move_window"]
    step: PositiveInt
    start: Seconds
    end: Seconds

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.end <= self.start:
            raise ValueError("end must be later than start.")
        return self


class SetChfStep(_Decision):
    action: Literal["set_chf_step"]
    step: PositiveInt
    """The last step of stable boiling."""


Decision = Annotated[ExcludeRun | ExcludeStep | ExcludeSensor | MoveWindow | SetChfStep, Field(discriminator="action")]


class SignOff(Table):
    by: Words
    result: Annotated[str, Field(pattern=r"^[0-9a-f]{12,64}$")]
    """The result hash that the report shows, or at least its first 12 characters."""
    date: datetime.date | None = None
    comment: str = ""
