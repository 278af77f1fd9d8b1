"""The correlations on the pages of runs, campaigns and the index."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from dryout.analysis import RunResult, as_point, point_description
from dryout.benchmark import Standing, advice, evaluate, flags, leaderboard, points_from_frame
from dryout.benchmark.standings import advice_by_source
from dryout.correlations import catalogue
from dryout.reduce.flags import INLET_NOT_SUBCOOLED
from dryout.report.breakdowns import MOST_COLUMNS, breakdowns, featured
from dryout.report.figures import Gallery
from dryout.report.numbers import Display
from dryout.report.parity import parity
from dryout.report.views import BenchmarkEntry
from dryout.rig import Rig


@dataclass(frozen=True)
class Summary:
    """One campaign's leaderboard for one quantity, with the names of its parity plots in the page's gallery."""

    entry: BenchmarkEntry
    standings: Sequence[Standing]
    advice: Sequence[str]
    plots: Sequence[tuple[str, Standing]]
    columns: Sequence[Standing]
    by_diameter: Sequence[Mapping[str, Any]]
    notes: Sequence[str]
    """On the fluid, and on the points that are in doubt or not scored."""


def summarise(entry: BenchmarkEntry, display: Display, gallery: Gallery) -> Summary:
    benchmark = entry.result
    standings = leaderboard(benchmark)
    plotted = featured(standings, 1, benchmark.plotted)
    plots = [(f"parity_{benchmark.quantity.name}_{standing.correlation}", standing) for standing in plotted]
    gallery.draw({name: partial(parity, benchmark, standing.correlation, display) for name, standing in plots})
    counts, columns = benchmark.screened.flag_counts(), featured(standings, MOST_COLUMNS)
    notes = [
        f"{counts[flag.name]:,} of {len(benchmark.points):,} points: {flag.meaning.replace('`', '')}"
        for flag in (flags.NOT_SATURATED, flags.DROP_UNRESOLVED, flags.ORIENTATION_NOT_STATED, INLET_NOT_SUBCOOLED)
        if counts[flag.name]
    ]
    plots = [(name, standing) for name, standing in plots if name in gallery.svg]
    by_diameter = breakdowns(benchmark, columns).get("diameter", []) if columns else []
    notes += benchmark.screened.fluid_doubts()
    return Summary(entry, standings, advice(standings), plots, columns, by_diameter, notes)


def advice_on(entry: BenchmarkEntry) -> dict[str, list[str]]:
    """For the index: a campaign's advice under the name of its quantity, or else that for each of a few sources."""
    benchmark = entry.result
    if entry.campaign:
        noun = benchmark.quantity.noun
        return {noun[0].upper() + noun[1:]: advice(leaderboard(benchmark))} if benchmark.screened.scored.any() else {}
    sources = benchmark.screened.kept.frame["source"].unique()
    name = str(sources[0]) if len(sources) == 1 else f"{len(sources)} sources together"
    return advice_by_source(benchmark) or {name: advice(leaderboard(benchmark))}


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
