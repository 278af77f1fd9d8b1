"""Figures of a run against time."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from dryout.analysis import RunResult
from dryout.arrays import Floats
from dryout.ingest import Trace
from dryout.report.figures import add_legend, drawable, legend_of
from dryout.report.numbers import Display
from dryout.report.style import BLACK, COLOURS, GREEN, GREY, SKY, VERMILION
from dryout.steps.series import interval

_COLUMNS_DRAWN = 700
_GAP = 10  # usual intervals


@dataclass(frozen=True)
class _Panel:
    title: str
    column: str
    """The table column whose unit the panel takes."""
    traces: Mapping[str, Trace]
    height: float = 1.0
    scale: float = 1.0


def decimated(trace: Trace, columns: int = _COLUMNS_DRAWN) -> tuple[Floats, Floats]:
    """The lowest and highest reading of each of `columns` stretches, so that no peak is lost.

    The line is broken wherever readings are missing.
    """
    if not trace:
        return trace.time, trace.value
    gaps = np.flatnonzero(np.diff(trace.time) > _GAP * interval(trace.time)) + 1
    size = -(-len(trace) // columns)
    starts = np.union1d(np.arange(0, len(trace), size), gaps[:columns])
    time, value = [], []
    for start, stop in zip(starts, [*starts[1:], len(trace)], strict=True):
        if start in gaps[:columns]:
            time.append(trace.time[start])
            value.append(np.nan)
        low, high = start + np.argmin(trace.low[start:stop]), start + np.argmax(trace.high[start:stop])
        for index, extreme in sorted({(low, trace.low[low]), (high, trace.high[high])}):
            time.append(trace.time[index])
            value.append(extreme)
    return np.array(time), np.array(value)


def overview(result: RunResult, display: Display) -> Figure | None:
    if result.samples.row_per_step:
        return None
    end = float(result.timeline.power.time[-1])
    return _stacked(result, display, _panels(result), (0.0, end), (9.5, 7.6))


def excursion(result: RunResult, display: Display) -> Figure | None:
    """From the last stable step to just after the peak."""
    rise, verdict = result.verdict.rise, result.verdict
    if rise is None:
        return None
    took = max(rise.peak_time - rise.onset, 3 * interval(result.timeline.power.time))
    start = rise.onset - 2 * took
    if verdict.step is not None and verdict.next_step == verdict.step + 1:
        start = max(min(start, result.timeline.step(verdict.step).t_start), rise.onset - 20 * took)
    end = min(rise.peak_time + max(took / 2, (rise.peak_time - start) / 15), float(result.timeline.power.time[-1]))
    power, walls, _, flow, _ = _panels(result)
    figure = _stacked(result, display, [power, walls, flow], (max(start, 0.0), end), (9.5, 4.8))
    held = display.values(
        "power", power.traces["power"].between(start, result.timeline.step_at(rise.peak_time).end).value
    )
    figure.axes[0].set_ylim(held.min() - 0.03 * held.max(), 1.03 * held.max())
    # The walls cool far below this once the power is cut.
    heated = [wall.between(start, rise.peak_time).low.min(initial=rise.peak) for wall in walls.traces.values()]
    figure.axes[1].set_ylim(bottom=float(display.values("T_in", min(heated) - 0.1 * rise.size)))
    return figure


def _panels(result: RunResult) -> list[_Panel]:
    def among(*names: str) -> dict[str, Trace]:
        return {name: trace for name in names if (trace := result.samples.traces.get(name))}

    flow = among("flow")
    # A volume flow is drawn as mass flow, with the density of the run's own steps.
    readings = [result.samples.traces["flow"].between(s.t_start, s.t_end).mean() for s in result.timeline.steps]
    ratios = (result.steps["mass_flow"] / readings).dropna()
    return [
        _Panel("Power", "power", among("power")),
        _Panel("Wall thermocouples", "T_in", among(*result.rig.wall), height=2.0),
        _Panel("Fluid", "T_in", among("T_in", "T_out")),
        _Panel("Flow", "mass_flow", flow if len(ratios) else {}, scale=float(ratios.median()) if len(ratios) else 1),
        _Panel("Pressure", "P_out", among("P_in", "P_out")),
    ]


def _stacked(
    result: RunResult, display: Display, panels: list[_Panel], span: tuple[float, float], size: tuple[float, float]
) -> Figure:
    figure = Figure(figsize=size)
    panels = [panel for panel in panels if panel.traces]
    grid = figure.subplots(len(panels), sharex=True, squeeze=False, height_ratios=[panel.height for panel in panels])
    for axes, panel in zip(grid[:, 0], panels, strict=True):
        lines = []
        for index, (name, trace) in enumerate(panel.traces.items()):
            time, value = decimated(trace.between(*span))
            colour = COLOURS[index % len(COLOURS)] if len(panel.traces) > 1 else BLACK
            lines.append(
                (name, axes.plot(time, display.values(panel.column, value * panel.scale), c=colour, lw=0.7)[0])
            )
        marks = _mark_steps(axes, result)
        title = panel.title if len(lines) > 1 or panel.column in ("power", "mass_flow") else drawable(lines[0][0])
        axes.set_ylabel(display.label(title, panel.column).replace(" [", "\n["))
        axes.grid(axis="x", visible=False)
        if len(lines) > 1:
            axes.legend(**legend_of(lines), loc="upper left", bbox_to_anchor=(1, 1), ncols=1 + len(lines) // 10)
    _number_steps(grid[0, 0], result, span)
    if marks:
        add_legend(figure, list(marks.items()))
    grid[-1, 0].set(xlabel="Time from the first sample [s]", xlim=span)
    figure.align_ylabels()
    return figure


def _mark_steps(axes: Axes, result: RunResult) -> dict[str, Artist]:
    verdict = result.verdict
    looks = {
        "Steady window": (SKY, 0.22),
        "Last values of an unsteady step": (GREY, 0.15),
        "CHF step's window": (GREEN, 0.45),
        "Rise": (VERMILION, 0.2),
    }
    spans: dict[str, list[tuple[float, float]]] = {name: [] for name in looks}
    for step, excluded in zip(result.timeline.steps, result.steps["excluded"], strict=True):
        if verdict.status == "reached" and step.number == verdict.step:
            spans["CHF step's window"].append((step.t_start, step.t_end - step.t_start))
        elif not (excluded or step.on_ramp or step.number == verdict.next_step):
            kind = "Steady window" if step.steady else "Last values of an unsteady step"
            spans[kind].append((step.t_start, step.t_end - step.t_start))
    if verdict.rise is not None:
        spans["Rise"].append((verdict.rise.onset, verdict.rise.peak_time - verdict.rise.onset))
        axes.axvline(verdict.rise.onset, color=VERMILION, ls="--", lw=0.8)
    shown: dict[str, Artist] = {}
    for name, (colour, alpha) in looks.items():
        if spans[name]:
            axes.broken_barh(spans[name], (0, 1), transform=axes.get_xaxis_transform(), fc=colour, alpha=alpha, lw=0)
            shown[name] = Patch(facecolor=colour, alpha=alpha)
    if verdict.rise is not None:
        shown["Onset"] = Line2D([], [], color=VERMILION, ls="--", lw=0.8)
    return shown


def _number_steps(axes: Axes, result: RunResult, span: tuple[float, float]) -> None:
    last = -np.inf
    for step in result.timeline.steps:
        begin, end = max(step.begin, span[0]), min(step.end, span[1])
        middle = (begin + end) / 2
        if begin <= end and middle - last > (span[1] - span[0]) / 45:
            axes.text(middle, 1.03, str(step.number), ha="center", fontsize=7, transform=axes.get_xaxis_transform())
            last = middle
    axes.text(-0.01, 1.03, "Step", ha="right", fontsize=7, transform=axes.transAxes)
