"""One quantity against another, with error bars: the drawing behind most figures of steps and points."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from dryout.arrays import Floats
from dryout.report.figures import add_legend, drawable, figure_of, new_axes, plain_ticks, series_style
from dryout.report.numbers import Display
from dryout.report.style import GREY


@dataclass(frozen=True)
class Axis:
    """What an axis shows. Its error bars come from the column `U_<column>`, where a table has it."""

    column: str
    title: str
    like: str = ""
    """The glossary's column whose unit it takes, if it is not one itself."""
    difference: bool = False
    least_span: float = 0.0
    """In SI. The axis spans at least this, so that what is level looks level."""
    from_zero: bool = False
    logarithmic: bool = False
    mostly_positive: bool = False
    """What lies below zero gets at most a third of the axis."""

    def on_log_scale(self) -> "Axis":
        return replace(self, logarithmic=True)

    def label(self, display: Display) -> str:
        return display.label(self.title, self.like or self.column, difference=self.difference)

    def shown(self, values: Any, display: Display) -> Floats:
        return display.values(self.like or self.column, values, difference=self.difference)

    def sizes(self, differences: Any, display: Display) -> Floats:
        return display.values(self.like or self.column, differences, difference=True)


BASE_FLUX = Axis("q_eff", "Heat flux on the base, q″eff", from_zero=True)
WALL_FLUX = Axis("q_p", "Heat flux on the channel wall, q″p", from_zero=True)
POWER = Axis("power", "Heater power", from_zero=True)
MASS_FLUX = Axis("G", "Mass flux, G")
INLET = Axis("T_in", "Inlet temperature", least_span=5.0)
INLET_QUALITY = Axis("x_in", "Inlet quality")
OUTLET_PRESSURE = Axis("P_out", "Outlet pressure")
PRESSURE_DROP = Axis("dP", "Pressure drop", from_zero=True)
WALL = Axis("T_w", "Wall temperature", like="T_in", least_span=5.0)
ABOVE_INLET = Axis("above_inlet", "Wall less inlet temperature", like="T_in", difference=True, from_zero=True)
SUPERHEAT = Axis("superheat", "Wall superheat", like="T_in", difference=True, mostly_positive=True)
SUBCOOLING = Axis("subcooling", "Inlet subcooling", like="T_in", difference=True)
DIAMETER = Axis("diameter", "Heated diameter")
DISTANCE = Axis("z", "Distance from the start of heating", like="heated_length", from_zero=True)
OUTLET_QUALITY = Axis("x_out", "Outlet quality")
NET_VAPOUR_QUALITY = Axis("x_nvg", "Quality of net vapour generation")
LOCAL_QUALITY = Axis("x_local", "Local quality")
COEFFICIENT = Axis("h", "Heat transfer coefficient", like="h_", from_zero=True)


@dataclass
class Chart:
    x: Axis
    y: Axis
    display: Display
    axes: Axes = field(default_factory=new_axes)
    legend: list[tuple[str, Artist]] = field(default_factory=list)

    def place(self, rows: pd.DataFrame) -> tuple[Floats, Floats]:
        return self.x.shown(rows[self.x.column], self.display), self.y.shown(rows[self.y.column], self.display)

    def visible(self, rows: pd.DataFrame) -> pd.DataFrame:
        x, y = (rows[axis.column] > (0 if axis.logarithmic else -np.inf) for axis in (self.x, self.y))
        return rows[x & y]

    def note(self, text: str) -> None:
        self.axes.text(0, 1.02, drawable(text), transform=self.axes.transAxes, size=8, va="bottom")

    def add_all(self, series: Mapping[str, pd.DataFrame]) -> None:
        for index, (label, rows) in enumerate(series.items()):
            self.add(label, rows, series_style(index))

    def add(self, label: str, rows: pd.DataFrame, style: Mapping[str, Any]) -> None:
        """A line joins neighbouring rows of the same `curve`. Without that column, the points stand alone."""
        rows = self.visible(rows)
        if rows.empty:
            return
        self._error_bars(rows, style["color"])
        breaks = np.flatnonzero(np.diff(rows.get("curve", np.empty(0)))) + 1
        x, y = (np.insert(values, breaks, np.nan) if len(breaks) else values for values in self.place(rows))
        look = {"ls": "-" if "curve" in rows else "", "lw": 0.8, "ms": 3.5, **style}
        line = self.axes.plot(x, y, **look)[0]
        self.legend += [(label, line)] if label else []

    def explain(self, label: str, **look: Any) -> None:
        """An entry of the legend for a look that several series share."""
        self.legend.append((label, Line2D([], [], **{"color": GREY, "ms": 3.5, **look})))

    def finish(self) -> Figure | None:
        """None if there was nothing to draw."""
        if not np.isfinite(self.axes.dataLim.bounds).all():
            return None
        self.axes.set(xlabel=self.x.label(self.display), ylabel=self.y.label(self.display))
        self.axes.set(xlim=self._limits(self.x, 0), ylim=self._limits(self.y, 1))
        self.axes.locator_params("x", nbins=7, steps=[1, 2, 5, 10])
        for name, axis, drawn in (("xscale", self.x, self.axes.xaxis), ("yscale", self.y, self.axes.yaxis)):
            if axis.logarithmic:
                self.axes.set(**{name: "log"})
                plain_ticks(drawn)
        add_legend(figure_of(self.axes), self.legend)
        return figure_of(self.axes)

    def _limits(self, axis: Axis, dimension: int) -> tuple[float, float]:
        low, high = self.axes.dataLim.get_points()[:, dimension]
        if axis.logarithmic:  # an error bar may reach down to zero
            marked = [line.get_xydata() for line in self.axes.lines if line.get_marker() != "None"]
            return float(np.nanmin(np.concatenate(marked)[:, dimension])) / 1.25, 1.15 * high
        if axis.mostly_positive and high > 0:
            low = max(low, -0.45 * high)
        if axis.from_zero and low >= 0 and high > 0:
            return 0.0, 1.05 * high
        span = max(1.1 * (high - low), float(axis.sizes(axis.least_span, self.display))) or 0.1 * abs(high) or 1.0
        return (low + high - span) / 2, (low + high + span) / 2

    def _error_bars(self, rows: pd.DataFrame, colour: Any) -> None:
        """All as one broken line, which draws several times faster than `errorbar`."""
        x, y = self.place(rows)
        dx, dy = (
            axis.sizes(rows.get(f"U_{axis.column}", np.full(len(rows), np.nan)), self.display)
            for axis in (self.x, self.y)
        )
        lift = np.full(len(rows), np.nan)
        across, up = (
            np.column_stack([x - dx, x + dx, lift, x, x, lift]),
            np.column_stack([y, y, lift, y - dy, y + dy, lift]),
        )
        self.axes.plot(across.ravel(), up.ravel(), color=colour, lw=0.6, alpha=0.55)
