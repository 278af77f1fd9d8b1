"""What the page can ask for. A run is named by its label, `<campaign>/<run>`, and never by a path."""

from pydantic import BaseModel, ConfigDict, FiniteFloat, NonNegativeInt

from dryout.rig.fields import Words


class Message(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Look(Message):
    run: str
    known: str = ""
    """The `stamp` of what the page shows already."""


class Zoom(Message):
    run: str
    start: FiniteFloat | None = None
    end: FiniteFloat | None = None


class Draft(Message):
    run: str
    version: str
    """Of the run's files, as the person saw them."""
    add: tuple[dict[str, str], ...] = ()
    """Decisions as a run's file has them, but for `by` and `reason`."""
    withdraw: frozenset[NonNegativeInt] = frozenset()
    """Places among the file's decisions, from 0."""


class Saving(Draft):
    by: Words
    reason: Words


class Signing(Message):
    run: str
    version: str
    result: str
    """The result hash that the person saw."""
    by: Words
    comment: str = ""


class Update(Message):
    run: str | None = None
    """A run whose log the person says is complete, however lately it changed."""
