"""The leaderboard: each correlation's scores on one line."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dryout.benchmark.evaluation import Benchmark
from dryout.correlations import Method

WHY_QUALITY_FLATTERS = (
    "The measured outlet quality was itself computed from the measured CHF, so a correlation that is given it "
    "has been told the answer; these scores can flatter, and are never ranked with those of the inlet method."
)


@dataclass(frozen=True)
class Standing:
    """Errors are in %: on the common points for a ranked correlation, else on all at which it has a value."""

    correlation: str
    rank: int | None
    n: int
    mae: float
    mae_low: float
    mae_high: float
    mean_error: float
    rms: float
    within_30: float
    n_in_range: int
    mae_in_range: float
    n_no_value: int
    why_no_value: str
    """The commonest reason."""
    n_impossible: int
    """Predictions that imply an outlet quality above 1."""


def leaderboard(benchmark: Benchmark, method: Method = "inlet") -> list[Standing]:
    """The ranked correlations in order, then those with too few values to rank, then those with none."""
    scores = benchmark.scores
    scores = scores[(scores["method"] == method) & scores["subset"].isin(("all", "in_range", "common"))]
    standings = []
    for name, group in scores.groupby("correlation", sort=False):
        subsets = {row["subset"]: row for row in group.to_dict("records")}
        shown, predicted = subsets.get("common", subsets["all"]), benchmark.predicted(str(name), method)
        reasons = predicted["reason"][predicted["q_pred"].isna()]
        standings.append(
            Standing(
                correlation=str(name),
                rank=None if pd.isna(shown["rank"]) else int(shown["rank"]),
                **{key: shown[key] for key in ("n", "mae", "mae_low", "mae_high", "mean_error", "rms", "within_30")},
                n_in_range=subsets["in_range"]["n"],
                mae_in_range=subsets["in_range"]["mae"],
                n_no_value=subsets["all"]["n_no_value"],
                why_no_value=str(reasons.value_counts().idxmax()).removeprefix("no value: ") if len(reasons) else "",
                n_impossible=int((predicted["x_pred"] > 1).sum()),
            )
        )
    return sorted(standings, key=lambda standing: (standing.rank or np.inf, -standing.n))
