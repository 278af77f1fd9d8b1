"""Flags: what a check can find. Each stage lists its own in its `flags` module."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import pandas as pd

SEPARATOR = ";"


@dataclass(frozen=True)
class Flag:
    """A named condition. A `warning` bears on whether to trust a number; a `note` only informs."""

    name: str
    severity: Literal["note", "warning"]
    meaning: str


@dataclass(frozen=True)
class Finding:
    """One occurrence of a flag, with a full sentence for the report."""

    flag: Flag
    message: str
    sensor: str | None = None
    count: int | None = None
    """How many readings it concerns."""
    spans: tuple[tuple[float, float], ...] = ()
    """When it occurred, as (first, last) in s from the start of the run."""
    steps: tuple[int, ...] = ()
    """The steps that it concerns. With neither spans nor steps, it concerns the whole run."""
    test: int | None = None
    """If it concerns the whole of one test, and not of the run."""


def join_flags(flags: Iterable[Flag]) -> str:
    """The text of a table's `flags` cell."""
    return SEPARATOR.join(sorted({flag.name for flag in flags}))


def with_flag(cell: str, flag: Flag) -> str:
    return SEPARATOR.join(sorted({*cell.split(SEPARATOR), flag.name} - {""}))


def has_flag(cells: "pd.Series", flag: Flag) -> "pd.Series":
    """Whether each cell of a `flags` column names this flag."""
    return cells.str.contains(rf"\b{flag.name}\b", na=False)


def step_list(numbers: Iterable[int]) -> str:
    """Step numbers as a sentence has them: "step 3", "steps 1 to 4 and 7"."""
    ordered = sorted(numbers)
    parts: list[str] = []
    for _, members in groupby(enumerate(ordered), key=lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in members]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    listed = f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else parts[0]
    return f"step{'s' * (len(ordered) > 1)} {listed}"
