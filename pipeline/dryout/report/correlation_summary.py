"""The correlations on the pages of runs, campaigns and the index."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from dryout.analysis import RunResult, as_point, point_description
from dryout.benchmark import Benchmark, Standing, evaluate, leaderboard, points_from_frame
from dryout.correlations import catalogue
from dryout.report.benchmark_figures import parity
from dryout.report.figures import Gallery
from dryout.report.numbers import Display
from dryout.report.views import BenchmarkEntry
from dryout.rig import Rig

_LEADERS = 5
_PLOTTED = 3


@dataclass(frozen=True)
class Summary:
    """The top of one benchmark's leaderboard, with the names of its parity plots in the page's gallery."""

    entry: BenchmarkEntry
    count: int
    leaders: Sequence[Standing]
    plots: Sequence[tuple[str, Standing]]
    fluid_doubts: Sequence[str]


def summarise(entry: BenchmarkEntry, benchmark: Benchmark, display: Display, gallery: Gallery) -> Summary:
    leaders = [standing for standing in leaderboard(benchmark, "inlet") if standing.n][:_LEADERS]
    plots = [(f"parity_{place}", standing) for place, standing in enumerate(leaders[:_PLOTTED], start=1)]
    gallery.add({name: parity(benchmark, standing.correlation, display) for name, standing in plots})
    return Summary(entry, len(benchmark.screened.kept), leaders, plots, benchmark.screened.fluid_doubts())


def of_campaign(name: str, entry: BenchmarkEntry) -> Benchmark | None:
    """The same benchmark on one campaign's points alone."""
    points = entry.result.screened.kept
    own = (points.frame.reindex(columns=["campaign"])["campaign"] == name).to_numpy(bool)
    return evaluate(points[own], list(entry.result.correlations.values())) if own.any() else None


def against_run(result: RunResult, fluid_folder: Path) -> list[dict[Any, Any]]:
    """Each correlation's prediction at the run's point, in-range ones first, then the nearest.

    Without CHF, the point is the highest steady step, which a sound prediction must exceed.
    """
    return predictions_at(result.point, result.rig, fluid_folder)


def predictions_at(row: Mapping[str, Any], rig: Rig, fluid_folder: Path) -> list[dict[Any, Any]]:
    """At the conditions of any row like that of `chf.csv`."""
    point = as_point({**row, "status": "reached"}, point_description(rig))
    if point is None:
        return []
    # A run's result does not depend on the look-up table, so only the lab's benchmark uses that.
    correlations = [correlation for correlation in catalogue() if not correlation.unavailable]
    predictions = evaluate(points_from_frame(pd.DataFrame([point]), fluid_folder), correlations).predictions
    rows = predictions[predictions["method"] == "inlet"].assign(error=lambda rows: rows["q_pred"] / point["q_p"] - 1)
    ordered = rows.assign(outside=~rows["in_range"], distance=rows["error"].abs()).sort_values(["outside", "distance"])
    return ordered.to_dict("records")
