"""Figures of predictions against measurements. Draw them inside `styled()`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from dryout.arrays import Floats
from dryout.benchmark import Benchmark
from dryout.benchmark.trends import Trend
from dryout.correlations import Method
from dryout.report.figures import HALF_PAGE, drawable, legend_of, plain_ticks, series_style
from dryout.report.numbers import Display
from dryout.report.style import BLACK, BLUE, GREY, VERMILION

CROWD = 300
"""Above this many points, single markers hide one another."""

_BAND = (0.7, 1.3)
_BAND_COLOUR = "#dfe3e7"
_BINS = 20
_RATIO = "Predicted / measured CHF"


def _kind(benchmark: Benchmark) -> str:
    return "Simulated" if benchmark.synthetic else "Measured"


def ratios(benchmark: Benchmark, name: str, method: Method = "inlet") -> Floats:
    return benchmark.predicted(name, method)["q_pred"].to_numpy(np.float64) / benchmark.screened.kept.column("q_p")


def parity(benchmark: Benchmark, name: str, display: Display, method: Method = "inlet") -> Figure | None:
    """One correlation's predictions against the measurements, with the band of ±30 %."""
    rows = benchmark.predicted(name, method)
    measured = display.values("q_p", benchmark.screened.kept.column("q_p"))
    predicted, in_range = display.values("q_p", rows["q_pred"]), rows["in_range"].to_numpy(bool)
    given = np.isfinite(predicted)
    if not given.any():
        return None
    figure = Figure(figsize=(3.5, 3.6))
    axes = figure.add_axes((0.19, 0.125, 0.76, 0.76))
    # A few predictions near zero must not squeeze all the others into a corner.
    lowest, highest = np.quantile(predicted[given], (0.001, 0.999) if given.sum() > CROWD else (0, 1))
    span = np.array([min(lowest, measured.min()) / 1.4, max(highest, measured.max()) * 1.4])
    entries: list[tuple[str, Artist]] = []
    for label, chosen, colour in (("in range", in_range, BLUE), ("not in range", given & ~in_range, VERMILION)):
        if chosen.any():
            marker: dict[str, Any] = {
                "marker": "o",
                "ls": "",
                "color": colour,
                "mfc": colour if colour == BLUE else "white",
            }
            entries.append((f"{label} ({chosen.sum():,})", axes.plot([], [], **marker)[0]))
            crowded = {"ms": 1.8, "mew": 0, "mfc": colour, "rasterized": True}
            look = (
                marker | crowded | {"alpha": max(0.2, (CROWD / given.sum()) ** 0.4)} if given.sum() > CROWD else marker
            )
            axes.plot(measured[chosen], predicted[chosen], **look, zorder=2.1 if colour == BLUE else 2)
    axes.plot(span, span, color=BLACK, lw=0.7, zorder=3)
    edges = axes.plot(span, np.outer(span, _BAND), color=BLACK, lw=0.7, ls="--", zorder=3)
    entries.append(("±30 %", edges[0]))
    if beyond := ((predicted < span[0]) | (predicted > span[1])).sum():
        entries.append((f"{beyond} off the scale", axes.plot([], [], ls="")[0]))
    axes.set(xscale="log", yscale="log", xlim=span, ylim=span, aspect="equal")
    axes.set(xlabel=display.label(f"{_kind(benchmark)} CHF", "q_p"), ylabel=display.label("Predicted CHF", "q_p"))
    axes.set_title(drawable(name) + (", given the quality" if method != "inlet" else ""), loc="left")
    plain_ticks(axes.xaxis)
    plain_ticks(axes.yaxis)
    corner: Any = "lower right" if np.nanmedian(predicted / measured) > 1 else "upper left"
    axes.legend(**legend_of(entries), loc=corner, fontsize=8, handletextpad=0.3)
    return figure


def spread(benchmark: Benchmark, names: Sequence[str]) -> Figure:
    """Each correlation's median ratio, with the middle half and the middle 90 % of the points."""
    figure = Figure(figsize=(HALF_PAGE[0], 1.0 + 0.2 * len(names)), layout="constrained")
    axes, rows = figure.subplots(), np.arange(len(names))
    levels = np.transpose([np.nanpercentile(ratios(benchmark, name), (5, 25, 50, 75, 95)) for name in names])
    axes.axvspan(*_BAND, color=_BAND_COLOUR, lw=0)
    axes.axvline(1, color=BLACK, lw=0.7)
    axes.hlines(rows, levels[0], levels[4], color=BLUE, lw=1)
    axes.hlines(rows, levels[1], levels[3], color=BLUE, lw=4.5)
    axes.plot(levels[2], rows, "o", color=BLUE, mfc="white")
    axes.set(xscale="log", xlabel=_RATIO, ylim=(len(names) - 0.4, -0.6))
    axes.set_yticks(rows, [drawable(name) for name in names])
    plain_ticks(axes.xaxis)
    return figure


def ratio_against(benchmark: Benchmark, names: Sequence[str], values: Floats, label: str) -> Figure:
    """Predicted over measured CHF against one condition: points, or for a crowd, medians in bins."""
    figure = Figure(figsize=HALF_PAGE, layout="constrained")
    axes, entries = figure.subplots(), list[tuple[str, Artist]]()
    for index, name in enumerate(names):
        ratio, style = ratios(benchmark, name), series_style(index)
        given = np.isfinite(ratio * values)
        if len(values) > CROWD and given.any():
            middles, low, median, high = _binned(values[given], ratio[given])
            axes.fill_between(middles, low, high, color=style["color"], alpha=0.13, lw=0)
            entries.append((name, axes.plot(middles, median, **style, ms=3.5)[0]))
        else:
            entries.append((name, axes.plot(values, ratio, **style, ls="", mfc="none")[0]))
    axes.axhline(1, color=BLACK, lw=0.7)
    for edge in _BAND:
        axes.axhline(edge, color=BLACK, lw=0.7, ls="--")
    axes.set(xlabel=label, ylabel=_RATIO, yscale="log")
    plain_ticks(axes.yaxis)
    if np.nanmin(values) > 0 and np.nanmax(values) > 20 * np.nanmin(values):
        axes.set_xscale("log")
        plain_ticks(axes.xaxis)
    _legend_below(figure, entries)
    return figure


def _binned(values: Floats, ratio: Floats) -> Floats:
    """In bins of about equal count: the median value, and the 10th, 50th and 90th percentile of the ratio."""
    bins = np.searchsorted(np.quantile(values, np.arange(1, _BINS) / _BINS), values)
    members = [bins == number for number in np.unique(bins)]
    return np.transpose([(np.median(values[m]), *np.percentile(ratio[m], (10, 50, 90))) for m in members])


def trend_figure(trend: Trend, column: str, title: str, display: Display) -> Figure:
    """Solid where a correlation is in range, dotted where it is not."""
    figure = Figure(figsize=HALF_PAGE, layout="constrained")
    axes, entries = figure.subplots(), list[tuple[str, Artist]]()
    label, values, measured_values = _shown(trend, column, title, display)
    for index, (name, curve) in enumerate(trend.curves.items()):
        q, style = display.values("q_p", curve.value), series_style(index)
        style |= {"ms": 3.5, "markevery": [2 * index + 3, -2 * index - 4]}
        axes.plot(values, q, **style, ls=":")
        entries.append((name, axes.plot(values, np.where(curve.in_range, q, np.nan), **style)[0]))
    near = (measured_values >= np.nanmin(values)) & (measured_values <= np.nanmax(values))
    measured = measured_values[near], display.values("q_p", trend.measured_q[near])
    look: dict[str, Any] = {
        "marker": "x",
        "ls": "",
        "color": BLACK if near.sum() <= CROWD else GREY,
        "ms": 5,
        "zorder": 3,
    }
    entries.append(("measured", axes.plot(*measured, **look, rasterized=bool(near.sum() > CROWD))[0]))
    axes.set(xlabel=label, ylabel=display.label("CHF", "q_p"), ylim=(0, None))
    _legend_below(figure, entries)
    return figure


def _shown(trend: Trend, column: str, title: str, display: Display) -> tuple[str, Floats, Floats]:
    if column == "dh_sub":
        return f"{title} [kJ/kg]", trend.values / 1e3, trend.measured_values / 1e3
    return (
        display.label(title, column),
        display.values(column, trend.values),
        display.values(column, trend.measured_values),
    )


def _legend_below(figure: Figure, entries: Sequence[tuple[str, Artist]]) -> None:
    widest = max(len(label) for label, _ in entries)
    columns = 2 if widest > 18 or len(entries) == 4 else 3
    figure.legend(**legend_of(entries), loc="outside lower center", ncols=columns, fontsize=8, columnspacing=1.2)
