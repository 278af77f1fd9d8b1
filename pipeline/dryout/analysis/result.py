"""Everything that is known about one run."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from dryout.chf import Verdict
from dryout.flags import Finding
from dryout.ingest import Samples
from dryout.reduce import InletSubstitute, LossFit, LossPoints, Offsets
from dryout.reduce.onset import Onset
from dryout.rig import Rig
from dryout.rig.decisions import Decision
from dryout.steps import Timeline
from dryout.tables import rows_of


@dataclass(frozen=True)
class RunResult:
    name: str
    rig: Rig
    samples: Samples
    timeline: Timeline
    verdicts: tuple[Verdict, ...]
    """One for each test."""
    steps: pd.DataFrame
    chf: pd.DataFrame
    """The row of `tests` that stands for the run."""
    tests: pd.DataFrame
    budget: pd.DataFrame
    """Of the step in `chf`."""
    findings: tuple[Finding, ...]
    onsets: tuple[Onset, ...]
    backflows: tuple[InletSubstitute, ...]
    loss_points: LossPoints
    dry_points: LossPoints
    loss_fit: LossFit | None
    """The campaign's, if the rig corrects with it."""
    offsets: Offsets | None
    decisions: tuple[Decision, ...] = ()
    """Those of the run's file, each with the number that its step has here."""
    automatic: "RunResult | None" = None
    """What dryout found by itself, if a person's decisions were applied."""

    @property
    def verdict(self) -> Verdict:
        """That of the test in `chf`."""
        return self.verdicts[int(self.chf["test"].iloc[0]) - 1]

    @property
    def point(self) -> dict[str, Any]:
        """The row of `chf`."""
        return rows_of(self.chf)[0]
