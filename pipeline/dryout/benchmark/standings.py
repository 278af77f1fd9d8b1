"""The leaderboard: each correlation's scores on one line, those that are in range first, and what to make of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from dryout.benchmark.evaluation import Benchmark
from dryout.benchmark.scores import COVERAGE
from dryout.correlations import Method

WHY_QUALITY_FLATTERS = (
    "The measured outlet quality was itself computed from the measured CHF, so a correlation that is given it "
    "has been told the answer; these scores can flatter, and are never ranked with those of the inlet method."
)

Fitness = Literal["in range", "partly in range", "range unknown", "out of range", "no value"]
_ORDER: tuple[Fitness, ...] = ("in range", "partly in range", "range unknown", "out of range", "no value")
_FEW_SOURCES = 8
_POOR = 30.0  # %, a mean absolute error beyond the band that papers usually draw


@dataclass(frozen=True)
class Standing:
    """Errors are in %: on the common points for a ranked correlation, else on all at which it has a value."""

    correlation: str
    label: str
    fitness: Fitness
    """It is "in range" if it is so for the share `COVERAGE` of the points."""
    rank: int | None
    """By error alone, in range or not."""
    n: int
    mae: float
    mae_low: float
    mae_high: float
    mean_error: float
    rms: float
    within_band: float
    n_in_range: int
    mae_in_range: float
    why_out_of_range: str
    n_no_value: int
    why_no_value: str
    """Each reason is the commonest."""
    n_impossible: int
    """Predictions of CHF that imply an outlet quality above 1."""


def leaderboard(benchmark: Benchmark, method: Method | None = None) -> list[Standing]:
    """By fitness, and within each fitness by rank. The method is by default the one that is told no answer."""
    method, scores = method or benchmark.methods[0], benchmark.scores
    scores = scores[(scores["method"] == method) & scores["subset"].isin(("all", "in_range", "common"))]
    ranked = scores.loc[scores["subset"] == "common", "correlation"]
    common = np.all([np.isfinite(benchmark.ratios(name, method)) for name in ranked], axis=0)
    standings = []
    for name, group in scores.groupby("correlation", sort=False):
        subsets = {row["subset"]: row for row in group.to_dict("records")}
        shown, correlation = subsets.get("common", subsets["all"]), benchmark.correlations[str(name)]
        rows = benchmark.predicted(correlation.name, method)[benchmark.screened.scored]
        given, errors = rows[benchmark.quantity.column].notna(), benchmark.ratios(correlation.name, method) - 1
        errors = errors[common if "common" in subsets else np.isfinite(errors)]
        n_in_range = subsets["in_range"]["n"]
        standings.append(
            Standing(
                correlation=correlation.name,
                label=correlation.label,
                fitness=_fitness(shown["n"], n_in_range / max(len(rows), 1), correlation.range is not None),
                rank=None if pd.isna(shown["rank"]) else int(shown["rank"]),
                **{key: shown[key] for key in ("n", "mae", "mae_low", "mae_high", "mean_error", "rms")},
                within_band=100 * float(np.mean(abs(errors) <= benchmark.band / 100)) if len(errors) else np.nan,
                n_in_range=n_in_range,
                mae_in_range=subsets["in_range"]["mae"],
                why_out_of_range=_commonest(rows["reason"][given & ~rows["in_range"]]) if correlation.range else "",
                n_no_value=subsets["all"]["n_no_value"],
                why_no_value=_commonest(rows["reason"][~given]).removeprefix("no value: "),
                n_impossible=int((rows["x_pred"] > 1).sum()) if "x_pred" in rows else 0,
            )
        )
    return sorted(standings, key=lambda s: (_ORDER.index(s.fitness), s.rank or np.inf, -s.n))


def _fitness(values: int, share_in_range: float, range_known: bool) -> Fitness:
    if not values:
        return "no value"
    if not range_known:
        return "range unknown"
    return "in range" if share_in_range >= COVERAGE else "partly in range" if share_in_range else "out of range"


def _commonest(reasons: pd.Series) -> str:
    return str(reasons.value_counts().idxmax()) if len(reasons) else ""


def closest(standings: Sequence[Standing]) -> Standing | None:
    """The one with the least error, whatever its range."""
    return next((standing for standing in standings if standing.rank == 1), None)


def advice(standings: Sequence[Standing]) -> list[str]:
    """Sentences that say which correlation to use. The first can stand alone."""
    if not standings or not standings[0].n:
        return ["No correlation has a value at these points."]
    leader, best = standings[0], closest(standings)
    if leader.fitness == "in range":
        sentences = [f"{leader.label} is the best of those in range, with a mean absolute error of {leader.mae:.1f} %."]
        sentences += ["That is a poor fit, so consider a refit."] * (leader.mae > _POOR)
    elif leader.fitness == "partly in range":
        widest = max((s for s in standings if s.n_in_range), key=lambda s: (s.n_in_range, -s.mae_in_range))
        sentences = [
            "No correlation is in range for all, or nearly all, of these points.",
            f"{widest.label} covers the most, {widest.n_in_range:,}, with a mean absolute error of "
            f"{widest.mae_in_range:.1f} % on those.",
        ]
    else:
        unknown = any(standing.fitness == "range unknown" for standing in standings)
        sentences = [f"No correlation is {'known to be ' * unknown}in range for any of these points."]
    if best and (best is not leader or leader.fitness != "in range"):
        caveat = {
            "range unknown": "its range is unknown",
            "out of range": "it is out of range, so that may be chance",
        }.get(best.fitness, f"it is in range for only {best.n_in_range:,} of them")
        sentences.append(f"{best.label} comes closest over all the points, at {best.mae:.1f} %, but {caveat}.")
    return sentences


def advice_by_source(benchmark: Benchmark) -> dict[str, list[str]]:
    """For each source by itself, where there are a few. A pooled score can hide that they disagree."""
    return {source: advice(leaderboard(own)) for source, own in benchmark.by_source(_FEW_SOURCES).items()}
