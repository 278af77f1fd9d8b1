"""Figures of a run against time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from dryout.analysis import RunResult
from dryout.arrays import Floats
from dryout.chf import Verdict
from dryout.ingest import Trace
from dryout.report.figures import FULL_WIDTH, add_legend, drawable, figure_of, legend_of, legend_width, new_panels
from dryout.report.numbers import Display
from dryout.report.style import BLACK, COLOURS, GREEN, GREY, PURPLE, SKY, VERMILION
from dryout.report.time_axis import GAP, Span, number_steps, set_time_axis
from dryout.rig.decisions import CutLog
from dryout.steps.series import interval

COLUMNS_DRAWN = 700


@dataclass(frozen=True)
class _Panel:
    title: str
    column: str
    """The table column whose unit the panel takes."""
    traces: Mapping[str, Trace]
    height: float = 1.0
    scale: float = 1.0


def decimated(trace: Trace, columns: int = COLUMNS_DRAWN) -> tuple[Floats, Floats]:
    """The lowest and highest reading of each of `columns` stretches, so that no peak is lost.

    The line is broken wherever readings are missing.
    """
    if not trace:
        return trace.time, trace.value
    gaps = np.flatnonzero(np.diff(trace.time) > GAP * interval(trace.time)) + 1
    size = -(-len(trace) // columns)
    starts = np.union1d(np.arange(0, len(trace), size), gaps[:columns])
    time, value, breaks = [], [], set(gaps[:columns])
    for start, stop in zip(starts, [*starts[1:], len(trace)], strict=True):
        if start in breaks:
            time.append(trace.time[start])
            value.append(np.nan)
        low, high = start + np.argmin(trace.low[start:stop]), start + np.argmax(trace.high[start:stop])
        for index, extreme in sorted({(low, trace.low[low]), (high, trace.high[high])}):
            time.append(trace.time[index])
            value.append(extreme)
    return np.array(time), np.array(value)


def overview(result: RunResult) -> Figure | None:
    """The whole log, also what a decision cut off it."""
    if result.samples.row_per_step:
        return None
    whole = (result.automatic or result).samples.traces
    panels = list(_panels(result, {name: whole[name] for name in result.samples.traces}).values())
    if not any(panel.traces for panel in panels):
        return None
    height = 1.4 + 0.95 * sum(panel.height for panel in panels if panel.traces)
    return _stacked(result, panels, result.verdicts, (0.0, float(whole["power"].time[-1])), height)


def excursion(result: RunResult, verdict: Verdict) -> Figure | None:
    """From the last wet step to just after the peak."""
    rise, timeline, display = verdict.rise, result.timeline, Display(result.rig.display)
    if rise is None or result.samples.row_per_step:
        return None
    took = max(rise.peak_time - rise.onset, 3 * interval(timeline.power.time))
    begin = min(step.begin for step in timeline.steps if step.test == verdict.test)
    start = max(rise.onset - 2 * took, begin - took / 10)
    if verdict.step is not None and verdict.next_step == verdict.step + 1:
        start = max(min(start, timeline.step(verdict.step).t_start), rise.onset - 20 * took)
    end = min(rise.peak_time + max(took / 2, (rise.peak_time - start) / 15), float(timeline.power.time[-1]))
    panels = _panels(result, result.samples.traces)
    approach = result.tests["approach"].iloc[verdict.test - 1]
    stepped = "preheater" if approach == "inlet" and result.rig.preheater else approach
    chosen = [panels[name] for name in dict.fromkeys(["power", "walls", "flow", stepped])]
    figure = _stacked(result, chosen, [verdict], (max(start, 0.0), end), 0.8 + 1.1 * len(chosen))
    held = result.samples.traces["power"].between(start, min(end, timeline.step_at(rise.peak_time).end))
    if held:
        watts = display.values("power", held.value)
        figure.axes[0].set_ylim(watts.min() - 0.03 * watts.max(), 1.03 * watts.max())
    # The walls cool far below this once the power is cut.
    walls = panels["walls"].traces.values()
    coolest = min(wall.between(start, rise.peak_time).low.min(initial=rise.peak) for wall in walls)
    figure.axes[1].set_ylim(bottom=float(display.values("T_in", coolest - 0.1 * rise.size)))
    return figure


def _panels(result: RunResult, traces: Mapping[str, Trace]) -> dict[str, _Panel]:
    def among(*names: str) -> dict[str, Trace]:
        """A value that was stated once has no course to show."""
        known = {name: trace for name in names if (trace := traces.get(name))}
        return {n: t for n, t in known.items() if n == "power" or not t.held or np.ptp(t.value) > 0}

    # A volume flow is drawn as mass flow, with the density of the run's own steps.
    readings = [traces["flow"].between(step.t_start, step.t_end).mean() for step in result.timeline.steps]
    ratios = (result.steps["mass_flow"] / readings)[result.steps["mass_flow"] > 0].dropna()
    flow, scale = (among("flow"), float(ratios.median())) if len(ratios) else ({}, 1.0)
    return {
        "power": _Panel("Power", "power", among("power") if any(step.power for step in result.timeline.steps) else {}),
        "walls": _Panel("Wall thermocouples", "T_in", among(*result.rig.wall), height=2.0),
        "inlet": _Panel("Fluid", "T_in", among("T_in", "T_out")),
        "preheater": _Panel("Preheater", "power", among("preheater_power")),
        "flow": _Panel("Flow", "mass_flow", flow, scale=scale),
        "pressure": _Panel("Pressure", "P_out", among("P_in", "P_out")),
        "dP": _Panel("Pressure drop", "dP", among("dP")),
    }


def _stacked(
    result: RunResult, panels: Sequence[_Panel], verdicts: Sequence[Verdict], span: Span, height: float
) -> Figure:
    display, panels = Display(result.rig.display), [panel for panel in panels if panel.traces]
    right = max(legend_width(panel.traces) * (1 + len(panel.traces) // 10) for panel in panels) + 0.1
    top = 0.55 if len(verdicts) > 1 else 0.4
    grid = new_panels((FULL_WIDTH, height), [panel.height for panel in panels], right=right, top=top)
    marks: dict[str, Artist] = {}
    for axes, panel in zip(grid, panels, strict=True):
        _draw(axes, panel, span, display)
        marks |= _mark_windows(axes, result, verdicts, span) | mark_verdicts(axes, result, verdicts)
        marks |= _mark_cuts(axes, result, span)
    marks |= set_time_axis(grid, (result.automatic or result).samples.traces["power"].time, span)
    tests = {verdict.test for verdict in verdicts}
    number_steps(grid, [step for step in result.timeline.steps if step.test in tests])
    add_legend(figure_of(grid[0]), list(marks.items()))
    return figure_of(grid[0])


def _draw(axes: Axes, panel: _Panel, span: Span, display: Display) -> None:
    lines = []
    for index, (name, trace) in enumerate(panel.traces.items()):
        time, value = decimated(trace.between(*span))
        colour = COLOURS[index % len(COLOURS)] if len(panel.traces) > 1 else BLACK
        lines.append((name, axes.plot(time, display.values(panel.column, value * panel.scale), c=colour, lw=0.7)[0]))
    title = panel.title if len(lines) > 1 or panel.column not in ("T_in", "P_out") else drawable(lines[0][0])
    axes.set_ylabel(display.label(title, panel.column).replace(" [", "\n["))
    # Left to itself, a label is placed by measuring every tick.
    axes.yaxis.set_label_coords(-0.06, 0.5)
    axes.locator_params("y", nbins=int(3 * panel.height))
    if len(lines) > 1:
        axes.legend(**legend_of(lines), loc="upper left", bbox_to_anchor=(1, 1), ncols=1 + len(lines) // 10)


def _shade(axes: Axes, name: str, spans: Sequence[Span], colour: str, alpha: float) -> dict[str, Artist]:
    """Returns the legend's entry, if there is anything to shade."""
    if not spans:
        return {}
    bars = [(start, end - start) for start, end in spans]
    axes.broken_barh(bars, (0, 1), transform=axes.get_xaxis_transform(), fc=colour, alpha=alpha, lw=0)
    return {name: Patch(facecolor=colour, alpha=alpha)}


def _mark_windows(axes: Axes, result: RunResult, verdicts: Sequence[Verdict], span: Span) -> dict[str, Artist]:
    marked = {v.next_step for v in verdicts} | {v.step for v in verdicts if v.status == "reached"}
    steps = list(zip(result.timeline.steps, result.steps["excluded"], strict=True))
    steps = [(step, excluded) for step, excluded in steps if step.t_end > span[0] and step.t_start < span[1]]
    plain = [step for step, excluded in steps if not (excluded or step.on_ramp or step.number in marked)]
    steady, unsteady = ([(s.t_start, s.t_end) for s in plain if s.steady == wanted] for wanted in (True, False))
    return (
        _shade(axes, "Steady window", steady, SKY, 0.22)
        | _shade(axes, "End of an unsteady step", unsteady, GREY, 0.15)
        | _shade(axes, "Excluded", [(step.begin, step.end) for step, excluded in steps if excluded], PURPLE, 0.2)
    )


def mark_verdicts(axes: Axes, result: RunResult, verdicts: Sequence[Verdict]) -> dict[str, Artist]:
    """Each test's CHF window and rise. Returns their entries for the legend."""
    points = [result.timeline.step(v.step) for v in verdicts if v.status == "reached" and v.step]
    rises = [verdict.rise for verdict in verdicts if verdict.rise]
    marks = _shade(axes, "CHF step's window", [(step.t_start, step.t_end) for step in points], GREEN, 0.4)
    marks |= _shade(axes, "Rise", [(rise.onset, rise.peak_time) for rise in rises], VERMILION, 0.2)
    for rise in rises:
        marks["Onset"] = axes.axvline(rise.onset, color=VERMILION, ls="--", lw=0.8)
    return marks


def _mark_cuts(axes: Axes, result: RunResult, span: Span) -> dict[str, Artist]:
    cuts = [decision for decision in result.decisions if isinstance(decision, CutLog)]
    before = [(span[0], cut.start) for cut in cuts if cut.start is not None and cut.start > span[0]]
    after = [(cut.end, span[1]) for cut in cuts if cut.end is not None and cut.end < span[1]]
    return _shade(axes, "Cut off by a decision", before + after, BLACK, 0.25)
