"""A campaign's single-phase tests beside their references."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dryout.report.figures import add_legend, figure_of, new_axes, plain_ticks, series_style
from dryout.report.numbers import Display
from dryout.report.style import BLACK, GREY
from dryout.rig import Rig
from dryout.validation import Validation, references
from dryout.validation.criteria import Check
from dryout.validation.references import LAMINAR_UP_TO, TURBULENT_FROM, Duct

Entries = list[tuple[str, Artist]]


def validation_figures(
    validation: Validation | None, rig: Rig | None, display: Display
) -> Mapping[str, Callable[[], Figure | None]]:
    if validation is None:
        return {}
    duct = Duct.of(rig.geometry if rig else None)
    return {
        "validation_balance": partial(energy_balance, validation.balance, display),
        "validation_nusselt": partial(nusselt, validation.nusselt, duct),
        "validation_friction": partial(friction, validation.friction, duct),
    }


def energy_balance(check: Check, display: Display) -> Figure | None:
    if check.points.empty:
        return None
    axes, points, tolerance = new_axes(), check.points, check.criterion.tolerance
    shown = points.assign(**{name: display.values("T_in", points[name], difference=True) for name in ("x", "U_x")})
    band = axes.axhspan(1 - tolerance, 1 + tolerance, color=GREY, alpha=0.15, lw=0)
    axes.axhline(1, color=BLACK, lw=0.8)
    axes.update_datalim([(0, 1)])
    axes.set(xlabel=display.label("Outlet less inlet temperature", "T_in", difference=True))
    axes.set(ylabel="Heat in the liquid / net heat")
    return _finished(axes, [("measured", _measured(axes, shown, 0)), (f"± {100 * tolerance:g} %", band)])


def nusselt(check: Check, duct: Duct) -> Figure | None:
    points = check.points[check.points["y"] > 0]
    if points.empty:
        return None
    plot = _ReynoldsPlot.of(points, "Nusselt number")
    entries = [
        (str(wall), _measured(plot.axes, at_wall, index))
        for index, (wall, at_wall) in enumerate(points.groupby("wall", sort=False))
    ]
    entries += plot.law("laminar, developed", plot.laminar, np.full(len(plot.laminar), duct.nusselt))
    entries += plot.references(points[points["x"] <= LAMINAR_UP_TO], "laminar, developing", "_")
    entries += plot.references(points[points["x"] > LAMINAR_UP_TO], "Gnielinski", "x")
    return plot.finish(entries)


def friction(check: Check, duct: Duct) -> Figure | None:
    points = check.points[check.points["y"] > 0]
    if points.empty:
        return None
    plot = _ReynoldsPlot.of(points, "Darcy friction factor")
    entries = [("measured", _measured(plot.axes, points, 0))]
    entries += plot.law("laminar, developed", plot.laminar, duct.poiseuille / plot.laminar)
    entries += plot.references(points[points["x"] <= LAMINAR_UP_TO], "laminar, developing", "_")
    entries += plot.law("Petukhov", plot.turbulent, references.turbulent_friction(plot.turbulent), "--")
    return plot.finish(entries)


@dataclass(frozen=True)
class _ReynoldsPlot:
    """Logarithmic axes, with the Reynolds numbers at which to draw the law of each regime."""

    axes: Axes
    laminar: np.ndarray
    turbulent: np.ndarray

    @classmethod
    def of(cls, points: pd.DataFrame, label: str) -> "_ReynoldsPlot":
        low, high = points["x"].min() / 1.2, points["x"].max() * 1.2
        axes = new_axes()
        axes.set(xscale="log", yscale="log", xlabel="Reynolds number", ylabel=label, xlim=(low, high))
        axes.axvspan(LAMINAR_UP_TO, TURBULENT_FROM, color=GREY, alpha=0.1, lw=0)
        spans = (low, min(high, LAMINAR_UP_TO)), (max(low, TURBULENT_FROM), high)
        return cls(axes, *(np.geomspace(first, last, 20 * int(first < last)) for first, last in spans))

    def law(self, name: str, Re: np.ndarray, values: np.ndarray, style: str = "-") -> Entries:
        return [(name, self.axes.plot(Re, values, style, color=BLACK, lw=0.9)[0])] if np.isfinite(values).any() else []

    def references(self, points: pd.DataFrame, name: str, marker: str) -> Entries:
        """One for each point, since it depends on that point's position and properties too."""
        if points["reference"].isna().all():
            return []
        size = 11 if marker == "_" else 5
        return [(name, self.axes.plot(points["x"], points["reference"], marker, color=BLACK, ms=size, mew=0.8)[0])]

    def finish(self, entries: Entries) -> Figure:
        plain_ticks(self.axes.xaxis)
        plain_ticks(self.axes.yaxis)
        return _finished(self.axes, entries)


def _measured(axes: Axes, points: pd.DataFrame, index: int) -> Artist:
    style = series_style(index)
    x, y, U_x, U_y = (points[name].to_numpy() for name in ("x", "y", "U_x", "U_y"))
    axes.errorbar(x, y, U_y, U_x, ls="", lw=0.7, color=style["color"])
    return axes.plot(x, y, ls="", ms=4, mfc="none", **style)[0]


def _finished(axes: Axes, entries: Entries) -> Figure:
    add_legend(figure_of(axes), entries)
    return figure_of(axes)
