"""Figures of predictions against measurements. Draw them inside `styled()`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dryout.arrays import Floats
from dryout.benchmark import Benchmark, Standing
from dryout.benchmark.trends import Trend
from dryout.report.figures import add_legend, drawable, figure_of, legend_width, new_axes, plain_ticks, series_style
from dryout.report.numbers import Display
from dryout.report.parity import CROWD
from dryout.report.style import BLACK, BLUE, GREY, SKY, VERMILION

_BAND_COLOUR = "#dfe3e7"
_BINS = 20
_FEW_SETTINGS = 4
_FITNESS_COLOURS = {"in range": BLUE, "partly in range": SKY, "range unknown": GREY, "out of range": VERMILION}


def _ratio_label(benchmark: Benchmark) -> str:
    return f"Predicted / {'simulated' if benchmark.synthetic else 'measured'} {benchmark.quantity.short}"


def spread(benchmark: Benchmark, standings: Sequence[Standing]) -> Figure:
    """Each correlation's median ratio, with the middle half and the middle 90 % of the points."""
    labels = [drawable(standing.label) for standing in standings]
    left, height = legend_width(labels) - 0.3, 0.8 + 0.2 * len(labels)
    figure = Figure(figsize=(width := left + 3.6, height))
    axes = figure.add_axes((left / width, 0.52 / height, 3.4 / width, (height - 0.8) / height))
    levels = np.transpose([np.nanpercentile(benchmark.ratios(s.correlation), (5, 25, 50, 75, 95)) for s in standings])
    axes.axvspan(1 - benchmark.band / 100, 1 + benchmark.band / 100, color=_BAND_COLOUR, lw=0)
    axes.axvline(1, color=BLACK, lw=0.7)
    entries = list[tuple[str, Artist]]()
    for fitness, colour in _FITNESS_COLOURS.items():
        if len(rows := np.flatnonzero([standing.fitness == fitness for standing in standings])):
            axes.hlines(rows, levels[0, rows], levels[4, rows], color=colour, lw=1)
            entries.append((fitness, axes.hlines(rows, levels[1, rows], levels[3, rows], color=colour, lw=4.5)))
            axes.plot(levels[2, rows], rows, "o", color=colour, mfc="white")
    axes.set(xlabel=_ratio_label(benchmark), ylim=(len(labels) - 0.4, -0.6))
    axes.set_yticks(range(len(labels)), labels)
    if levels.min() > 0:
        axes.set_xscale("log")
        plain_ticks(axes.xaxis)
    add_legend(figure, entries)
    return figure


def ratio_axes(axes: Axes, band: float) -> None:
    """A logarithmic scale of predicted over measured, with 1 and the band marked."""
    axes.set_yscale("log")
    axes.axhline(1, color=BLACK, lw=0.7)
    for edge in (1 - band / 100, 1 + band / 100):
        axes.axhline(edge, color=BLACK, lw=0.7, ls="--")


def spans_decades(values: Floats, ratio: float = 20) -> bool:
    return bool(0 < ratio * np.nanmin(values) < np.nanmax(values))


def ratio_against(
    benchmark: Benchmark, standings: Sequence[Standing], values: Floats, label: str, *, logarithmic: bool
) -> Figure:
    """Predicted over measured against one condition: points, or for a crowd, medians in bins."""
    axes, entries = new_axes(), list[tuple[str, Artist]]()
    for index, standing in enumerate(standings):
        ratio, style = benchmark.ratios(standing.correlation), series_style(index)
        given = np.isfinite(ratio * values)
        if is_crowded(benchmark) and given.any():
            middles, low, median, high = _binned(values[given], ratio[given])
            if len(middles) > _FEW_SETTINGS:
                axes.fill_between(middles, low, high, color=style["color"], alpha=0.13, lw=0)
                entries.append((standing.label, axes.plot(middles, median, color=style["color"])[0]))
            else:  # a line would claim a trend between them
                axes.vlines(middles, low, high, color=style["color"], alpha=0.5, lw=1)
                entries.append((standing.label, axes.plot(middles, median, **style, ls="")[0]))
        else:
            entries.append((standing.label, axes.plot(values, ratio, **style, ls="", mfc="none", ms=3.5)[0]))
    ratio_axes(axes, benchmark.band)
    axes.set(xlabel=label, ylabel=_ratio_label(benchmark))
    plain_ticks(axes.yaxis)
    if logarithmic and spans_decades(values):
        axes.set_xscale("log")
        plain_ticks(axes.xaxis)
    add_legend(figure_of(axes), entries)
    return figure_of(axes)


def is_crowded(benchmark: Benchmark) -> bool:
    return bool(benchmark.screened.scored.sum() > CROWD)


def _binned(values: Floats, ratio: Floats) -> Floats:
    """In bins of about equal count: the median value, and the 10th, 50th and 90th percentile of the ratio."""
    # The scatter of one setting, such as a mass flux, must not split it between bins.
    settings = np.array([float(f"{value:.2g}") for value in values])
    bins = np.searchsorted(np.quantile(settings, np.arange(1, _BINS) / _BINS), settings)
    members = [bins == number for number in np.unique(bins)]
    return np.transpose([(np.median(values[m]), *np.percentile(ratio[m], (10, 50, 90))) for m in members])


def trend_figure(benchmark: Benchmark, trend: Trend, column: str, title: str, display: Display) -> Figure:
    """Solid where a correlation is in range, dotted where it is not, and dashed if its range is unknown."""
    axes, entries = new_axes(), list[tuple[str, Artist]]()
    label, values, measured_values = _shown(trend, column, title, display)
    for index, (name, curve) in enumerate(trend.curves.items()):
        correlation, q, colour = (
            benchmark.correlations[name],
            display.values("q_p", curve.value),
            series_style(index)["color"],
        )
        beyond = axes.plot(values, q, color=colour, ls=":" if correlation.range else "--")[0]
        within = axes.plot(values, np.where(curve.in_range, q, np.nan), color=colour, lw=1.6)[0]
        entries.append((correlation.label, within if curve.in_range.any() else beyond))
    near = (measured_values >= np.nanmin(values)) & (measured_values <= np.nanmax(values))
    measured = measured_values[near], display.values("q_p", trend.measured_q[near])
    look: dict[str, Any] = {
        "marker": "x",
        "ls": "",
        "color": BLACK if near.sum() <= CROWD else GREY,
        "ms": 5,
        "zorder": 3,
    }
    points = axes.plot(*measured, **look, rasterized=bool(near.sum() > CROWD))[0]
    axes.set(xlabel=label, ylabel=display.label("CHF on the channel wall, q″p", "q_p"), ylim=(0, None))
    add_legend(figure_of(axes), [*entries, ("simulated" if benchmark.synthetic else "measured", points)])
    return figure_of(axes)


def _shown(trend: Trend, column: str, title: str, display: Display) -> tuple[str, Floats, Floats]:
    if column == "dh_sub":
        return f"{title} [kJ/kg]", trend.values / 1e3, trend.measured_values / 1e3
    return (
        display.label(title, column),
        display.values(column, trend.values),
        display.values(column, trend.measured_values),
    )
