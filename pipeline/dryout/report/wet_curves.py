"""Why a test has its verdict: a wall beside its wet curve, and every wall's excess beside the thresholds."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dryout.analysis import RunResult
from dryout.arrays import Floats
from dryout.chf import Verdict, rule
from dryout.chf.wet_curve import Track
from dryout.ingest import Trace
from dryout.report.figures import FULL_WIDTH, add_legend, drawable, figure_of, new_panels
from dryout.report.numbers import Display
from dryout.report.style import BLACK, COLOURS, GREY, SKY
from dryout.report.time_axis import number_steps, set_time_axis
from dryout.report.traces import COLUMNS_DRAWN, decimated, mark_verdicts

_SHOWN_EXCESS = (-2.0, 2.0 * rule.PLAIN)  # times chf.rise; the thresholds must stay readable beside a runaway


def wet_curve(result: RunResult, verdict: Verdict) -> Figure | None:
    """The upper panel shows the wall that decided, or else the one that came nearest to leaving its curve."""
    judged = [track for track in verdict.tracks if np.isfinite(track.ceiling).any()]
    if not judged:
        return None
    display, names = Display(result.rig.display), list(result.rig.wall)
    walls = {name: own for name in names if (own := [t for t in verdict.tracks if t.thermocouple == name])}
    nearest = verdict.rise.thermocouple if verdict.rise else max(judged, key=lambda track: track.peak).thermocouple
    colours = {name: COLOURS[names.index(name) % len(COLOURS)] for name in walls}
    upper, lower = panels = new_panels((FULL_WIDTH, 4.4), [1, 1], right=1.55, top=0.4)

    curves = _wall(upper, walls[nearest], colours[nearest], display)
    upper.set_ylabel(display.label(drawable(nearest), "T_in"))
    lines = []
    for name, tracks in walls.items():
        time, excess = _joined(tracks, lambda track: np.where(np.isfinite(track.ceiling), track.excess, np.nan))
        shown = display.values("T_in", excess, difference=True)
        lines.append((name, _draw(lower, time, shown, tracks, color=colours[name], lw=1.1 if name == nearest else 0.6)))
    _thresholds(lower, result.rig.chf.rise, max(track.peak for track in judged), display)

    steps = result.timeline.tests[verdict.test - 1]
    first, last = min(t.time[0] for t in verdict.tracks), max(t.time[-1] for t in verdict.tracks)
    margin = 0.01 * sum(step.duration for step in steps) or 0.5
    marks = set_time_axis(panels, result.timeline.power.time, (first - margin, last + margin))
    if result.samples.row_per_step:
        lower.set(xlabel="", xticks=[])
    for axes in panels:
        marks |= mark_verdicts(axes, result, [verdict])
    number_steps(panels, steps)
    add_legend(figure_of(upper), [*lines, *curves, *marks.items()])
    return figure_of(upper)


def _joined(tracks: Sequence[Track], values: Callable[[Track], Floats]) -> tuple[Floats, Floats]:
    time, first = np.unique(np.concatenate([track.time for track in tracks]), return_index=True)
    return time, np.concatenate([values(track) for track in tracks])[first]


def _draw(axes: Axes, time: Floats, values: Floats, tracks: Sequence[Track], **look: Any) -> Artist:
    """A log with a row for each step has single readings, which only a marker shows."""
    known = np.isfinite(values)
    marker = "." if all(len(track.time) == 1 for track in tracks) else ""
    return axes.plot(*decimated(Trace.of(time[known], values[known]), COLUMNS_DRAWN // 2), marker=marker, **look)[0]


def _wall(axes: Axes, tracks: Sequence[Track], colour: str, display: Display) -> list[tuple[str, Artist]]:
    time, reading = _joined(tracks, lambda track: display.values("T_in", track.reading))
    _, wet = _joined(tracks, lambda track: display.values("T_in", track.wet))
    _, ceiling = _joined(tracks, lambda track: display.values("T_in", track.ceiling))
    _draw(axes, time, reading, tracks, color=colour, lw=0.9, zorder=3)
    entries = [
        ("Wet curve", _draw(axes, time, wet, tracks, color=BLACK, lw=0.8, ls="--")),
        ("Ceiling", _draw(axes, time, ceiling, tracks, color=GREY, lw=0.8)),
    ]
    # Early in a test little is known, and the ceiling may lie far above all else.
    span = max(np.ptp(reading), 5.0)
    axes.set_ylim(reading.min() - 0.05 * span, reading.max() + 0.15 * span)
    return entries


def _thresholds(axes: Axes, rise: float, peak: float, display: Display) -> None:
    def shown(kelvins: float) -> float:
        return float(display.values("T_in", kelvins, difference=True))

    low, high = (share * rise for share in _SHOWN_EXCESS)
    axes.set_ylim(shown(low), shown(np.clip(1.05 * peak, 1.3 * rule.PLAIN * rise, high)))
    axes.axhspan(shown(low), shown(rule.WET * rise), color=SKY, alpha=0.12, lw=0)
    levels = (
        ("wet up to", rule.WET, ":", "top"),
        ("off the curve above", 1, "--", "baseline"),
        ("plainly dry above", rule.PLAIN, "-", "center"),
    )
    for words, share, dashes, side in levels:
        level, unit = shown(share * rise), display.unit("T_in", difference=True)
        axes.axhline(level, color=BLACK, lw=0.6, ls=dashes)
        axes.text(1.008, level, f"{words} {level:.3g} {unit}", transform=axes.get_yaxis_transform(), va=side, size=7.5)
    axes.set_ylabel(display.label("Excess over\nthe ceiling", "T_in", difference=True))
