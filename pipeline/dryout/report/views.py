"""What the pages need to know from the store, which they may not import."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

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


@dataclass(frozen=True)
class CampaignEntry:
    name: str
    rig: Rig | None
    """None if the rig file is wrong or gone."""
    runs: Sequence[RunEntry]
    error: str = ""


@dataclass(frozen=True)
class BenchmarkEntry:
    """The scores of one kind of points. Kinds are never pooled."""

    title: str
    folder: str
    """Of its own report, relative to the output folder."""
    result: "Benchmark"
    synthetic: bool
