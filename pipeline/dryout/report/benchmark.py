"""The benchmark's page and its figures."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from dryout.arrays import Floats
from dryout.benchmark import Benchmark, Standing, advice, flags, leaderboard
from dryout.benchmark.scores import COVERAGE
from dryout.benchmark.standings import WHY_QUALITY_FLATTERS, advice_by_source
from dryout.benchmark.trends import trends, typical_point
from dryout.correlations import Conditions, Method
from dryout.correlations.quantities import CHF, PRESSURE_DROP
from dryout.errors import UsageError, suggestion
from dryout.report import benchmark_figures as draw
from dryout.report.breakdowns import MOST_COLUMNS, MOST_LISTED, breakdowns, featured
from dryout.report.figures import Gallery
from dryout.report.html import page
from dryout.report.numbers import Display, significant
from dryout.report.parity import parity
from dryout.report.point_ranges import SourceRanges
from dryout.report.style import styled
from dryout.rig.settings import DisplayUnits

_PARITY_PLOTS = 3
_MOST_IN_A_FIGURE = 4
_VARIES = 0.02
_TRENDS = {
    "G": "Mass flux",
    "heated_length": "Heated length",
    "diameter": "Heated diameter",
    "dh_sub": "Inlet subcooling",
    "T_sat": "Saturation temperature",
}


def benchmark_files(benchmark: Benchmark, index: str | None = None) -> dict[str, bytes]:
    """index.html and figures/*. `index` is the relative address of a page to link back to."""
    display, gallery, screened = Display(DisplayUnits()), Gallery(benchmark.synthetic), benchmark.screened
    boards = {method: leaderboard(benchmark, method) for method in benchmark.methods}
    board, ranges = boards[benchmark.methods[0]], SourceRanges.of(screened, display)
    columns, best = featured(board, MOST_COLUMNS), featured(board, _MOST_IN_A_FIGURE)
    with styled():
        parities = {method: _parities(benchmark, boards[method], method, display, gallery) for method in boards}
        gallery.add({name: figure() for name, figure in _figures(benchmark, board, best, display).items()})
    ratios = {name: title.lower() for name, (title, _, _) in _conditions(benchmark).items() if name in gallery.svg}
    typical = _typical(benchmark, display) if best else ""
    points, noun = benchmark.points, benchmark.quantity.noun
    meanings = {flag.name: flag.meaning.replace("`", "") for flag in flags.OF_POINTS}
    html = page(
        "benchmark.html",
        title=f"Correlations of {noun} against {'synthetic' if benchmark.synthetic else 'measured'} points",
        index=index,
        synthetic=benchmark.synthetic,
        quantity=benchmark.quantity,
        band=benchmark.band,
        scored=int(screened.scored.sum()),
        unscored=int((~screened.scored).sum()),
        crowded=draw.is_crowded(benchmark),
        sources=list(screened.kept.frame["source"].unique()),
        fluids=list(screened.kept.frame["fluid"].unique()),
        fluid_doubts=screened.fluid_doubts(),
        method=benchmark.methods[0],
        boards=boards,
        advice=advice(board),
        advice_by_source=advice_by_source(benchmark),
        coverage=round(100 * COVERAGE),
        by_source=(benchmark.scores["resampled"] == "sources").any(),
        why_quality_flatters=WHY_QUALITY_FLATTERS,
        svg=gallery.svg,
        parities=parities,
        ratios=ratios,
        trends=_TRENDS,
        typical=typical,
        ranges=ranges,
        breakdowns=breakdowns(benchmark, columns) if columns else {},
        columns=columns,
        flags=[(name, n, meanings.get(name, "Came with the table.")) for name, n in screened.flag_counts().items()],
        dropped=points[points["dropped"]].head(MOST_LISTED).to_dict("records"),
        dropped_count=int(points["dropped"].sum()),
        correlations=benchmark.correlations,
    )
    return {"index.html": html, **gallery.files}


def _parities(
    benchmark: Benchmark, board: Sequence[Standing], method: Method, display: Display, gallery: Gallery
) -> list[tuple[str, Standing]]:
    named = [(f"parity_{method}_{s.correlation}", s) for s in featured(board, _PARITY_PLOTS, benchmark.plotted)]
    gallery.add({key: parity(benchmark, standing.correlation, display, method) for key, standing in named})
    return named


def figures_by_name(benchmark: Benchmark, correlation: str | None) -> dict[str, Callable[[], Figure | None]]:
    """How to draw each figure, by its name: of this correlation, or else of those that the page features."""
    display, board = Display(DisplayUnits()), leaderboard(benchmark, benchmark.methods[0])
    if correlation is None:
        chosen = featured(board, _MOST_IN_A_FIGURE)
    elif not (chosen := [standing for standing in board if standing.correlation == correlation and standing.n]):
        hint = suggestion(correlation, benchmark.correlations) if correlation not in benchmark.correlations else ""
        raise UsageError(f"this benchmark has no predictions by {correlation!r}.{hint}")
    figures = _figures(benchmark, board, chosen, display)
    return figures | ({"parity": partial(parity, benchmark, chosen[0].correlation, display)} if chosen else {})


def _figures(
    benchmark: Benchmark, board: Sequence[Standing], best: Sequence[Standing], display: Display
) -> dict[str, Callable[[], Figure | None]]:
    """All but the parity plots."""
    figures: dict[str, Callable[[], Figure | None]] = {"ranges": SourceRanges.of(benchmark.screened, display).figure}
    if not best:
        return figures
    figures["spread"] = partial(draw.spread, benchmark, [standing for standing in board if standing.n])
    for name, (title, column, values) in _conditions(benchmark).items():
        shown = np.where(benchmark.screened.scored, display.values(column, values), np.nan)
        label = display.label(title, column)
        figures[name] = partial(draw.ratio_against, benchmark, best, shown, label, logarithmic=column != "x")
    if isinstance(benchmark.screened.conditions, Conditions):
        for column, trend in trends(benchmark, typical_point(benchmark), [s.correlation for s in best]).items():
            figures[f"trend_{column}"] = partial(draw.trend_figure, benchmark, trend, column, _TRENDS[column], display)
    return figures


def _conditions(benchmark: Benchmark) -> dict[str, tuple[str, str, Floats]]:
    """The title, column and values of each condition that varies, by the name of the figure of errors against it."""
    screened, is_chf = benchmark.screened, benchmark.quantity is CHF
    at_outlet = is_chf or benchmark.quantity is PRESSURE_DROP
    against = {
        "quality": (
            "Measured outlet quality" if is_chf else "Outlet quality" if at_outlet else "Quality",
            "x",
            screened.quality,
        ),
        "G": (_TRENDS["G"], "G", screened.conditions.G),
        "diameter": (_TRENDS["diameter"] if is_chf else "Hydraulic diameter", "diameter", screened.conditions.d),
    }
    if not is_chf:
        against["flux"] = ("Heat flux on the channel wall", "q_p", screened.kept.column("q_p"))
    varying = {}
    for key, (title, column, values) in against.items():
        known = values[screened.scored & np.isfinite(values)]
        if len(known) and np.ptp(known) > _VARIES * abs(known).max():
            varying[f"ratio_{key}"] = (title, column, values)
    return varying


def _typical(benchmark: Benchmark, display: Display) -> str:
    """The point that the trends of CHF start from, or nothing for another quantity."""
    s = benchmark.screened.conditions
    if not isinstance(s, Conditions):
        return ""
    typical = typical_point(benchmark)
    held = {"G": s.G, "heated_length": s.L, "diameter": s.d, "P_out": s.p}
    G, L, d, p = (display.in_full({name: values[typical]}, name) for name, values in held.items())
    return (
        f"point {benchmark.screened.numbers[typical]}: {s.fluid[typical]} at {p}, G = {G}, heated length {L}, "
        f"heated diameter {d}, inlet subcooling {significant(s.dh_sub[typical] / 1e3)} kJ/kg"
    )
