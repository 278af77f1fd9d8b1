"""Everything that is known about one run."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from dryout.chf import Verdict
from dryout.flags import Finding
from dryout.ingest import Samples
from dryout.reduce import InletSubstitute, LossFit, LossPoints
from dryout.reduce.onset import Onset
from dryout.rig import Rig
from dryout.steps import Timeline


@dataclass(frozen=True)
class RunResult:
    name: str
    rig: Rig
    samples: Samples
    timeline: Timeline
    verdict: Verdict
    steps: pd.DataFrame
    chf: pd.DataFrame
    """One row."""
    tests: pd.DataFrame
    budget: pd.DataFrame
    findings: tuple[Finding, ...]
    onsets: tuple[Onset, ...]
    backflow: InletSubstitute | None
    loss_points: LossPoints
    loss_fit: LossFit | None
    automatic: "RunResult | None" = None
    """What dryout found by itself, if a person's decisions were applied."""

    @property
    def point(self) -> dict[str, Any]:
        """The row of `chf`."""
        return {str(name): value for name, value in self.chf.to_dict("records")[0].items()}
