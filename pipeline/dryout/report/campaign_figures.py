"""Figures across the runs of one campaign."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dryout.report import charts
from dryout.report.charts import Axis, Chart
from dryout.report.curves import ring_chf
from dryout.report.figures import add_legend, figure_of, new_axes, series_style
from dryout.report.numbers import Display, significant
from dryout.report.style import BLACK, BLUE, GREY
from dryout.report.sweeps import at_wall, is_stable, swept

Q_EFF = "q″eff"
_SAME_INLET = 4.0  # K
_MOST_GROUPS = 7


def chf_against_mass_flux(points: pd.DataFrame, display: Display) -> Figure | None:
    """`points` are the rows of `chf.csv` that reached CHF."""
    points = points.dropna(subset=["G", "T_in", "q_eff"]).sort_values("T_in") if len(points) else points
    if points.empty:
        return None
    axes = new_axes()
    figure = figure_of(axes)
    entries: list[tuple[str, Artist]] = []
    for index, (_, group) in enumerate(points.groupby(_inlet_groups(points["T_in"]))):
        style = series_style(index)
        G, q_eff = display.values("G", group["G"]), display.values("q_eff", group["q_eff"])
        errors = display.values("q_eff", group["U_q_eff"]), display.values("G", group["U_G"])
        axes.errorbar(G, q_eff, *errors, ls="", lw=0.8, capsize=1.5, color=style["color"])
        axes.vlines(G, q_eff, display.values("q_eff", group["q_eff_next"]), style["color"], lw=4, alpha=0.3)
        low, high = (f"{value:.0f}" for value in display.values("T_in", group["T_in"].iloc[[0, -1]]))
        label = f"inlet {low if low == high else f'{low} to {high}'} {display.unit('T_in')}"
        entries.append((label, axes.plot(G, q_eff, ls="", **style, ms=3.5)[0]))
    entries.append(("to the next step", axes.plot([], [], color=GREY, lw=4, alpha=0.4)[0]))
    axes.set(xlabel=display.label("Mass flux", "G"), ylabel=display.label(f"CHF, {Q_EFF}", "q_eff"))
    add_legend(figure, entries)
    return figure


def _inlet_groups(temperatures: pd.Series) -> np.ndarray:
    """Group sorted temperatures, starting a new group where one would grow too wide."""
    width = max(_SAME_INLET, np.ptp(temperatures) / (_MOST_GROUPS - 1))
    starts = [temperatures.iloc[0]]
    for temperature in temperatures:
        starts.append(temperature if temperature - starts[-1] > width else starts[-1])
    return np.array(starts[1:])


def overlaid_boiling_curves(
    tests: Mapping[str, pd.DataFrame], reached: Mapping[str, int], wall: str, flux: Axis, display: Display
) -> Figure | None:
    """The curves of all tests at one thermocouple, coloured by mass flux. `reached` gives the CHF steps."""
    curves, ends = [], []
    for name, steps in tests.items():
        rows = at_wall(swept(steps, "power"), wall).dropna(subset=["above_inlet", "G", "x_out"])
        curves += [curve for _, curve in rows[is_stable(rows)].groupby("curve")]
        ends.append(rows[rows["step"] == reached.get(name)])
    if not curves:
        return None
    chart = Chart(charts.ABOVE_INLET, flux, display, new_axes(right=1.0))
    fluxes = display.values("G", [curve["G"].median() for curve in curves])
    # The pale end of viridis is too faint for a thin line.
    colours = ScalarMappable(
        Normalize(0.95 * fluxes.min(), 1.05 * fluxes.max()),
        ListedColormap(colormaps["viridis"](np.linspace(0, 0.85, 64))),
    )
    for curve, colour in zip(curves, colours.to_rgba(fluxes), strict=True):
        chart.axes.plot(*chart.place(curve), ".-", color=colour, lw=0.9, ms=3)
    ring_chf(chart, pd.concat(ends))
    bar = chart.axes.inset_axes((1.04, 0, 0.04, 1))
    figure_of(chart.axes).colorbar(colours, cax=bar, label=charts.MASS_FLUX.label(display), ticks=MaxNLocator(6))
    return chart.finish()


def heat_loss(steps: pd.DataFrame, line: tuple[float, float] | None, display: Display) -> Figure | None:
    """`steps` are the single-phase steps of all runs, and `line` the intercept and slope through them."""
    if steps.empty:
        return None
    axes = new_axes()
    figure = figure_of(axes)
    above = display.values("T_in", steps["wall_above_ambient"], difference=True)
    loss, error = (display.values("power", steps[name]) for name in ("loss_measured", "U_loss_measured"))
    axes.errorbar(above, loss, error, ls="", color=BLUE, lw=0.6, alpha=0.35)
    entries = [("single-phase steps", axes.plot(above, loss, "o", color=BLUE, ms=3)[0])]
    if line is not None:
        ends = steps["wall_above_ambient"].agg(["min", "max"]).to_numpy()
        x, y = display.values("T_in", ends, difference=True), display.values("power", line[0] + line[1] * ends)
        entries.append((f"fit, {significant(line[1], 3)} W/K", axes.plot(x, y, color=BLACK)[0]))
    axes.set(xlabel=display.label("Mean wall less ambient temperature", "T_in", difference=True))
    axes.set(ylabel=display.label("Heat loss", "power"))
    add_legend(figure, entries)
    return figure
