"""Predicted against measured values, for a benchmark or a fit. Draw inside `styled()`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dryout.arrays import Bools, Floats
from dryout.benchmark import Benchmark
from dryout.correlations import Method
from dryout.correlations.quantities import CHF, DRYOUT_QUALITY, Predicted
from dryout.report.figures import drawable, legend_of, plain_ticks
from dryout.report.numbers import Display
from dryout.report.style import BLACK, BLUE, GREY, VERMILION

CROWD = 300
"""Above this many points, single markers hide one another."""

_MOST_WITH_ERROR_BARS = 1000


class Group(NamedTuple):
    label: str
    rows: Bools
    colour: str
    filled: bool = False


def marker_look(colour: str, count: int, *, filled: bool = False) -> dict[str, Any]:
    """For one of `count` points in a figure."""
    look = {"marker": "o", "ls": "", "color": colour, "mfc": colour if filled else "none", "ms": 4, "mew": 0.8}
    if count <= CROWD:
        return look
    size = 3.0 if count <= _MOST_WITH_ERROR_BARS else 1.8
    return look | {
        "ms": size,
        "mew": 0,
        "mfc": colour,
        "alpha": max(0.2, 0.8 * (CROWD / count) ** 0.4),
        "rasterized": True,
    }


@dataclass(frozen=True)
class Parity:
    """The measured side of a parity plot, in SI. NaN marks a point that is not shown."""

    quantity: Predicted
    measured: Floats
    band: float
    synthetic: bool
    display: Display
    uncertainty: Floats | None = None

    def span(self, *predictions: Floats) -> Floats:
        """Limits for both axes. A few predictions near zero must not squeeze all the others into a corner."""
        measured, predicted = self.measured[np.isfinite(self.measured)], np.concatenate(predictions)
        predicted = predicted[predicted > 0]
        ends = (
            np.quantile(predicted, (0.001, 0.999) if len(predicted) > CROWD else (0, 1))
            if len(predicted)
            else predicted
        )
        values = self._shown(np.concatenate([measured, ends]))
        if self.quantity is DRYOUT_QUALITY:
            return np.array([0, max(1, 1.05 * values.max())])
        return np.array([values.min() / 1.4, values.max() * 1.4])

    def figure(self, title: str, predicted: Floats, groups: Sequence[Group], span: Floats) -> Figure:
        figure = Figure(figsize=(3.5, 3.6))
        axes, entries = figure.add_axes((0.19, 0.125, 0.76, 0.76)), list[tuple[str, Artist]]()
        x, y = self._shown(self.measured), self._shown(predicted)
        count = int(np.isfinite(x * y).sum())
        for label, rows, colour, filled in groups:
            if rows.any():
                key = axes.plot([], [], **marker_look(colour, 1, filled=filled or count > CROWD))[0]
                entries.append((f"{label} ({rows.sum():,})", key))
                axes.plot(x[rows], y[rows], **marker_look(colour, count, filled=filled), zorder=2 + 0.1 * filled)
        if count <= _MOST_WITH_ERROR_BARS:
            self._error_bars(axes, x, y)
        axes.plot(span, span, color=BLACK, lw=0.7, zorder=3)
        edges = np.outer(span, (1 - self.band / 100, 1 + self.band / 100))
        entries.append((f"±{self.band:g} %", axes.plot(span, edges, color=BLACK, lw=0.7, ls="--", zorder=3)[0]))
        if beyond := (np.isfinite(x) & ((y < span[0]) | (y > span[1]))).sum():
            entries.append((f"{beyond} off the scale", axes.plot([], [], ls="")[0]))
        self._label(axes, title, span)
        corner: Any = "lower right" if np.nanmedian(y / x) > 1 else "upper left"
        axes.legend(**legend_of(entries), loc=corner, fontsize=8, handletextpad=0.3, borderaxespad=0.1)
        return figure

    def _shown(self, values: Floats) -> Floats:
        return self.display.values(self.quantity.measured, values, difference=True)

    def _error_bars(self, axes: Axes, x: Floats, y: Floats) -> None:
        if self.uncertainty is not None and np.isfinite(reach := self._shown(self.uncertainty)).any():
            ends = np.column_stack([x - reach, x + reach, np.nan * x])
            axes.plot(ends.ravel(), y.repeat(3), color=GREY, lw=0.5, alpha=0.5, zorder=1.9)

    def _label(self, axes: Axes, title: str, span: Floats) -> None:
        scale = "log" if span[0] > 0 else "linear"
        what, column = f"{self.quantity.short}{', q″p' * (self.quantity is CHF)}", self.quantity.measured
        axes.set(xscale=scale, yscale=scale, xlim=span, ylim=span, aspect="equal")
        axes.set_xlabel(self.display.label(f"{'Simulated' if self.synthetic else 'Measured'} {what}", column))
        axes.set_ylabel(self.display.label(f"Predicted {what}", column))
        axes.set_title(drawable(title), loc="left", size=10 if len(title) < 34 else 8)
        for axis in (axes.xaxis, axes.yaxis) if scale == "log" else ():
            plain_ticks(axis)


def parity(benchmark: Benchmark, name: str, display: Display, method: Method | None = None) -> Figure | None:
    """One correlation's predictions against the measurements, with the benchmark's band."""
    screened, quantity, correlation = benchmark.screened, benchmark.quantity, benchmark.correlations[name]
    predicted = benchmark.ratios(name, method) * screened.measured
    given, in_range = np.isfinite(predicted), benchmark.predicted(name, method)["in_range"].to_numpy(bool)
    if not given.any():
        return None
    outside = ("out of range", VERMILION) if correlation.range else ("range unknown", GREY)
    groups = [Group("in range", given & in_range, BLUE, filled=True), Group(outside[0], given & ~in_range, outside[1])]
    stated = screened.kept.frame.get(f"U_{quantity.measured}")
    uncertainty = stated.to_numpy() if stated is not None and stated.dtype == np.float64 else None
    plot = Parity(quantity, screened.measured, benchmark.band, benchmark.synthetic, display, uncertainty)
    title = correlation.label + ", given the quality" * (method == "measured_quality")
    return plot.figure(title, predicted, groups, plot.span(predicted))
