"""Figures of a run against heat flux."""

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dryout.analysis import RunResult
from dryout.arrays import Floats
from dryout.report.figures import HALF_PAGE, Q_EFF, add_legend, series_style
from dryout.report.numbers import Display
from dryout.report.style import BLACK, BLUE, GREY, VERMILION


def stable_steps(steps: pd.DataFrame) -> pd.DataFrame:
    """The steps that belong on a boiling curve."""
    flags = ";" + steps["flags"] + ";"
    return steps[
        ~steps["excluded"] & (steps["steady"] | flags.str.contains(";ramp;")) & ~flags.str.contains(";excursion;")
    ]


def boiling_curves(result: RunResult, display: Display) -> Figure | None:
    """Heat flux against wall less inlet temperature, as in Qu and Mudawar (2004) Fig. 3."""
    names = [name for name in result.rig.wall if (result.steps[f"T_w_{name}"] - result.steps["T_in"]).notna().any()]
    if not names:
        return None
    figure = Figure(figsize=HALF_PAGE)
    axes = figure.subplots()
    entries: list[tuple[str, Artist]] = []
    stable = stable_steps(result.steps)
    others = result.steps.drop(stable.index).query("~excluded")
    for index, name in enumerate(names):
        style = series_style(index)
        entries.append((name, axes.plot(*curve_of(stable, name, display), **style, lw=0.8, ms=3.5)[0]))
        axes.plot(*curve_of(others, name, display), **style, ls="", mfc="white", ms=3.5)
    if len(others):
        entries.append(("not steady", axes.plot([], [], "o", color=GREY, mfc="white", ms=3.5)[0]))
    if result.verdict.status == "reached":
        chf = float(display.values("q_eff", result.point["q_eff"]))
        entries.append(("CHF", axes.axhline(chf, color=BLACK, ls="--", lw=0.8)))
    axes.set(xlabel=display.label("Wall less inlet temperature", "T_in", difference=True))
    axes.set(ylabel=display.label(Q_EFF, "q_eff"), ylim=(0, None))
    low, high = axes.get_xlim()
    axes.set_xlim(min(low, 0), max(high, 1.05 * axes.dataLim.x1))
    add_legend(figure, entries)
    return figure


def curve_of(steps: pd.DataFrame, name: str, display: Display) -> tuple[Floats, Floats]:
    rise = display.values("T_in", steps[f"T_w_{name}"] - steps["T_in"], difference=True)
    return rise, display.values("q_eff", steps["q_eff"])


def inlet_temperature(result: RunResult, display: Display) -> Figure | None:
    """What the inlet read and what was used, as in Qu and Mudawar (2004) Fig. 5."""
    steps = stable_steps(result.steps).dropna(subset="T_in_measured")
    if steps.empty:
        return None
    figure = Figure(figsize=HALF_PAGE)
    axes = figure.subplots()
    entries = [("as read", _with_errors(axes, steps, "T_in_measured", "U_T_in", display, BLUE))]
    replaced = steps[steps["T_in"] != steps["T_in_measured"]]
    if len(replaced):
        flux, used = display.values("q_eff", replaced["q_eff"]), display.values("T_in", replaced["T_in"])
        entries.append(("used under backflow", axes.plot(flux, used, "s", color=VERMILION, mfc="white")[0]))
        add_legend(figure, entries)
    low, high = axes.get_ylim()
    margin = max(5 - (high - low), 0) / 2  # so that a level inlet looks level
    axes.set(ylabel=display.label("Inlet temperature", "T_in"), ylim=(low - margin, high + margin))
    return figure


def pressure_drop(result: RunResult, display: Display) -> Figure | None:
    steps = stable_steps(result.steps).dropna(subset="dP")
    if steps.empty:
        return None
    figure = Figure(figsize=HALF_PAGE)
    axes = figure.subplots()
    entries = [("mean ± U", _with_errors(axes, steps, "dP", "U_dP", display, BLUE))]
    if steps["dP_amplitude"].notna().any():
        low, high = (display.values("dP", steps["dP"] + sign * steps["dP_amplitude"]) for sign in (-1, 1))
        band = axes.fill_between(display.values("q_eff", steps["q_eff"]), low, high, color=BLUE, alpha=0.2, lw=0)
        entries.append(("amplitude of swings", band))
    axes.set(ylabel=display.label("Pressure drop", "dP"))
    add_legend(figure, entries)
    return figure


def coefficients(result: RunResult, display: Display) -> Figure | None:
    steps = stable_steps(result.steps)
    names = [name for name in result.rig.wall if f"h_{name}" in steps and steps[f"h_{name}"].notna().any()]
    if not names:
        return None
    figure = Figure(figsize=HALF_PAGE)
    axes = figure.subplots()
    entries = [
        (name, axes.plot(steps[f"x_local_{name}"], steps[f"h_{name}"] / 1e3, **series_style(index), lw=0.8, ms=3.5)[0])
        for index, name in enumerate(names)
    ]
    axes.set(xlabel="Local quality", ylabel="h [kW/(m² K)]", ylim=(0, None))
    add_legend(figure, entries)
    return figure


def _with_errors(axes: Axes, steps: pd.DataFrame, column: str, error: str, display: Display, colour: str) -> Artist:
    flux, bars = display.values("q_eff", steps["q_eff"]), display.values(column, steps[error], difference=True)
    axes.set(xlabel=display.label(Q_EFF, "q_eff"))
    return axes.errorbar(flux, display.values(column, steps[column]), bars, fmt="o", color=colour, lw=0.8).lines[0]
