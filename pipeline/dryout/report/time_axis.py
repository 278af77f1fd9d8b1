"""An axis of time that shortens the long gaps of a log, and numbers its steps and tests."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from dryout.arrays import Floats
from dryout.report.style import BLACK, GREY
from dryout.steps import Step
from dryout.steps.series import interval

Span = tuple[float, float]

GAP = 10  # usual intervals between readings
_LONG_GAP = 0.1  # of the time that was logged
_GAP_WIDTH = 0.02  # of that time, as drawn
_TICKS = 10


def long_gaps(time: Floats) -> list[Span]:
    spacing = np.diff(time)
    is_gap = spacing > GAP * interval(time)
    logged = spacing[~is_gap].sum()
    return [(time[at], time[at + 1]) for at in np.flatnonzero(is_gap & (spacing > _LONG_GAP * logged))]


def set_time_axis(panels: Sequence[Axes], time: Floats, span: Span) -> dict[str, Artist]:
    """`time` is that of the readings. Returns what the legend must explain."""
    panels[-1].set(xlabel="Time from the first sample [s]", xlim=span)
    for axes in panels:
        axes.grid(axis="x", visible=False)
    gaps = long_gaps(time[(time >= span[0]) & (time <= span[1])])
    if not gaps:
        return {}
    edges = np.array([span[0], *np.ravel(gaps), span[1]])
    widths = np.diff(edges)
    widths[1::2] = _GAP_WIDTH * widths[::2].sum()
    drawn = np.append(0, np.cumsum(widths))
    # Beyond the span, time goes on at its own pace.
    real, shown = (np.concatenate([[ends[0] - 1e9], ends, [ends[-1] + 1e9]]) for ends in (edges, drawn))
    scale = (lambda t: np.interp(t, real, shown), lambda at: np.interp(at, shown, real))
    panels[-1].set_xscale("function", functions=scale)
    panels[-1].set_xticks(_ticks(edges, drawn))
    look = {"facecolor": "white", "edgecolor": GREY, "hatch": "////", "lw": 0}
    for axes in panels:
        bars = [(start, end - start) for start, end in gaps]
        axes.broken_barh(bars, (0, 1), transform=axes.get_xaxis_transform(), **look)  # type: ignore[arg-type]
    panels[-1].set_xlim(span)
    return {"Gap in the log, shortened": Patch(**look)}  # type: ignore[arg-type]


def _ticks(edges: Floats, drawn: Floats) -> list[float]:
    """Round times within the logged stretches, far enough apart for their labels."""
    ticks, last = [], -np.inf
    for start, end in edges.reshape(-1, 2):
        locator = MaxNLocator(max(round(_TICKS * (end - start) / drawn[-1]), 2), steps=[1, 2, 5, 10])
        for tick in locator.tick_values(start, end):
            if start <= tick <= end and (at := np.interp(tick, edges, drawn)) - last > 0.7 * drawn[-1] / _TICKS:
                ticks.append(float(tick))
                last = at
    return ticks


def number_steps(panels: Sequence[Axes], steps: Sequence[Step]) -> None:
    """Above the top panel. Where there are several tests, they are numbered too, and parted by lines."""
    _number(panels[0], "Step", [(step.number, step.begin, step.end) for step in steps], row=0)
    tests = [list(own) for _, own in groupby(steps, key=lambda step: step.test)]
    if len(tests) > 1:
        _number(panels[0], "Test", [(own[0].test, own[0].begin, own[-1].end) for own in tests], row=1)
        for axes in panels:
            starts = [own[0].begin for own in tests[1:]]
            axes.vlines(starts, 0, 1, transform=axes.get_xaxis_transform(), color=BLACK, lw=0.9)


def _number(axes: Axes, title: str, stretches: Sequence[tuple[int, float, float]], row: int) -> None:
    def write(text: str, at: float, align: str) -> None:
        weight = "bold" if row else "normal"
        place: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
        axes.annotate(text, (at, 1), (0, 3 + 11 * row), **place, ha=align, size=7, weight=weight, annotation_clip=False)

    to_axes, last = axes.transData + axes.transAxes.inverted(), -np.inf
    for number, begin, end in stretches:
        left, right = to_axes.transform([(begin, 0), (end, 0)])[:, 0]
        middle = (max(left, 0) + min(right, 1)) / 2
        if right >= 0 and left <= 1 and middle - last > 0.009 * (len(str(number)) + 0.7):
            write(str(number), middle, "center")
            last = middle
    write(title, -0.015, "right")
