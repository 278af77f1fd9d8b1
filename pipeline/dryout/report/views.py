"""What the pages need to know from the store, which they may not import."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from dryout.reduce import LossFit
from dryout.rig import Rig
from dryout.rig.decisions import SignOff

if TYPE_CHECKING:
    from dryout.benchmark import Benchmark


@dataclass(frozen=True)
class Revision:
    """A superseded result of a run."""

    folder: str
    """Where it is kept, relative to the run's folder."""
    result_hash: str
    status: str
    q_eff: float | None
    changes: Sequence[str]
    """In words, how the inputs of the result that replaced it differed."""


@dataclass(frozen=True)
class Signed:
    """The earlier result that a run's sign-off names, set against the present one."""

    result_hash: str
    folder: str
    """Where it is kept, relative to the run's folder."""
    upgraded: bool
    """Other software made it."""
    former_name: str
    """Empty unless the run or its campaign has been renamed."""
    obstacles: Sequence[str]
    """In words, why the sign-off does not hold for the present result. Empty if it does."""
    further_tests: Sequence[int]
    """The tests that the signed result did not have, and that the sign-off therefore does not cover."""


@dataclass(frozen=True)
class Audit:
    """Where a run's result came from."""

    result_hash: str
    """Of the result tables alone, so that signing off does not change it."""
    inputs: Mapping[str, str]
    """The SHA-256 of each input file, by its relative path."""
    versions: Mapping[str, str]
    history: Sequence[Revision] = ()
    """Oldest first."""
    campaign: str | None = None
    """None for a run that was reduced on its own, which has no pages to link to."""
    signed: Signed | None = None
    renumbered: Sequence[str] = ()
    """A sentence for each decision whose step now has another number."""


@dataclass(frozen=True)
class RunEntry:
    name: str
    state: Literal["current", "failed", "waiting", "raw files gone"]
    error: str = ""
    chf: Mapping[str, Any] | None = None
    """The stored row of `chf.csv`. Unless the run is current, it is an earlier result and counts nowhere."""
    steps: pd.DataFrame | None = None
    result_hash: str = ""
    sign_off: SignOff | None = None
    has_report: bool = False
    tests: Sequence[Mapping[str, Any]] = ()
    """The stored rows of `tests.csv`."""
    signed: Signed | None = None
    date: str = ""
    """The day on which its log begins, if the log says."""
    description: Mapping[str, Any] = field(default_factory=dict)
    """The fluid and the sizes, as the columns of a points table."""
    loss_fit: LossFit | None = None
    """The campaign's heat-loss fit, if the run is corrected with it."""

    def name_of(self, test: int) -> str:
        """What a test is called among those of its campaign."""
        return f"{self.name}, test {test}" if len(self.tests) > 1 else self.name

    def steps_by_test(self) -> dict[str, pd.DataFrame]:
        """By `name_of`, so that the curves of different tests are never joined."""
        if self.steps is None:
            return {}
        if len(self.tests) == 1:  # which spares a copy
            return {self.name: self.steps}
        return {self.name_of(row["test"]): self.steps[self.steps["test"] == row["test"]] for row in self.tests}


@dataclass(frozen=True)
class CampaignEntry:
    name: str
    rig: Rig | None
    """None if the rig file is wrong or gone."""
    runs: Sequence[RunEntry]
    error: str = ""
    folder: Path | None = None
    """The rig file's, where a saturation table lies. None where only the results are at hand."""


@dataclass(frozen=True)
class BenchmarkEntry:
    """The scores of one kind of points, or of one campaign by itself. Kinds are never pooled."""

    title: str
    folder: str
    """Of its own files, relative to the output folder."""
    result: "Benchmark"
    synthetic: bool
    campaign: str | None = None
