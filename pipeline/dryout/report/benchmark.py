"""The benchmark's page and its figures."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dryout.benchmark import Benchmark, Standing, flags, leaderboard
from dryout.benchmark.scores import COVERAGE
from dryout.benchmark.standings import WHY_QUALITY_FLATTERS
from dryout.benchmark.trends import trends, typical_point
from dryout.correlations import METHODS, Method
from dryout.report import benchmark_figures as draw
from dryout.report.figures import Gallery
from dryout.report.html import page
from dryout.report.numbers import Display, significant
from dryout.report.style import styled
from dryout.rig.settings import DisplayUnits

_MOST_PARITY_PLOTS = {"inlet": 6, "measured_quality": 3}
_MOST_IN_A_FIGURE = 4
_MOST_COLUMNS = 8
_MOST_LISTED = 200
_TRENDS = {
    "G": "Mass flux",
    "heated_length": "Heated length",
    "diameter": "Heated diameter",
    "dh_sub": "Inlet subcooling",
    "T_sat": "Saturation temperature",
}


def benchmark_files(benchmark: Benchmark, index: str | None = None) -> dict[str, bytes]:
    """index.html and figures/*. `index` is the relative address of a page to link back to."""
    display, gallery = Display(DisplayUnits()), Gallery(benchmark.synthetic)
    boards = {method: leaderboard(benchmark, method) for method in METHODS}
    names = [standing.correlation for standing in boards["inlet"] if standing.n]
    with styled():
        parities = {method: _parities(benchmark, boards[method], method, display, gallery) for method in METHODS}
        typical = _comparisons(benchmark, names, display, gallery) if names else ""
    points = benchmark.points
    counts = benchmark.screened.flag_counts()
    meanings = {flag.name: flag.meaning.replace("`", "") for flag in flags.OF_POINTS}
    html = page(
        "benchmark.html",
        title=f"CHF correlations against {'synthetic' if benchmark.synthetic else 'measured'} points",
        index=index,
        synthetic=benchmark.synthetic,
        kept=len(benchmark.screened.kept),
        crowded=len(benchmark.screened.kept) > draw.CROWD,
        sources=list(benchmark.screened.kept.frame["source"].unique()),
        fluids=list(benchmark.screened.kept.frame["fluid"].unique()),
        fluid_doubts=benchmark.screened.fluid_doubts(),
        boards=boards,
        coverage=round(100 * COVERAGE),
        by_source=(benchmark.scores["resampled"] == "sources").any(),
        why_quality_flatters=WHY_QUALITY_FLATTERS,
        svg=gallery.svg,
        parities=parities,
        trends=_TRENDS,
        typical=typical,
        breakdowns=_breakdowns(benchmark, names[:_MOST_COLUMNS]),
        columns=names[:_MOST_COLUMNS],
        flags=[(name, count, meanings.get(name, "Came with the table.")) for name, count in counts.items()],
        dropped=points[points["dropped"]].head(_MOST_LISTED).to_dict("records"),
        dropped_count=int(points["dropped"].sum()),
        correlations=benchmark.correlations,
    )
    return {"index.html": html, **gallery.files}


def _parities(
    benchmark: Benchmark, board: Sequence[Standing], method: Method, display: Display, gallery: Gallery
) -> list[tuple[str, Standing]]:
    # Files are named by position, so that a new benchmark in the same folder replaces the old figures.
    best = [standing for standing in board if standing.n][: _MOST_PARITY_PLOTS[method]]
    named = [(f"parity_{method}_{place}", standing) for place, standing in enumerate(best, 1)]
    gallery.add({key: draw.parity(benchmark, standing.correlation, display, method) for key, standing in named})
    return named


def _comparisons(benchmark: Benchmark, names: Sequence[str], display: Display, gallery: Gallery) -> str:
    """Add the figures that set correlations side by side. Returns the point that the trends start from."""
    s, best = benchmark.screened.conditions, names[:_MOST_IN_A_FIGURE]
    against = {
        "quality": (benchmark.screened.quality, "Measured outlet quality"),
        "G": (display.values("G", s.G), display.label(_TRENDS["G"], "G")),
        "diameter": (display.values("diameter", s.d), display.label(_TRENDS["diameter"], "diameter")),
    }
    gallery.add({"spread": draw.spread(benchmark, names)})
    for key, (values, label) in against.items():
        if np.nanmax(values) > np.nanmin(values):
            gallery.add({f"ratio_{key}": draw.ratio_against(benchmark, best, values, label)})
    typical = typical_point(benchmark)
    for column, trend in trends(benchmark, typical, best).items():
        gallery.add({f"trend_{column}": draw.trend_figure(trend, column, _TRENDS[column], display)})
    held = {"G": s.G, "heated_length": s.L, "diameter": s.d, "P_out": s.p}
    G, L, d, p = (display.in_full({name: values[typical]}, name) for name, values in held.items())
    return (
        f"point {benchmark.screened.numbers[typical]}: {s.fluid[typical]} at {p}, G = {G}, heated length {L}, "
        f"heated diameter {d}, inlet subcooling {significant(s.dh_sub[typical] / 1e3)} kJ/kg"
    )


def _breakdowns(benchmark: Benchmark, names: Sequence[str]) -> dict[str, list[dict[str, Any]]]:
    """For each kind of subset, rows with a label, a size, and each named correlation's MAE and count."""
    scores = benchmark.scores
    scores = scores[(scores["method"] == "inlet") & scores["correlation"].isin(names)]
    kinds: dict[str, list[dict[str, Any]]] = {kind: [] for kind in ("regime", "diameter", "fluid", "source")}
    for subset, rows in scores.groupby("subset", sort=False):
        kind, _, label = str(subset).partition("=")
        if label and len(kinds[kind]) < _MOST_LISTED:
            cells = rows.set_index("correlation").loc[list(names)].to_dict("records")
            kinds[kind].append({"label": label, "size": cells[0]["n"] + cells[0]["n_no_value"], "cells": cells})
    return kinds
