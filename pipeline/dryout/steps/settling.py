"""Whether a plateau settled, and which part of it to average."""

from dataclasses import dataclass

import numpy as np

from dryout.ingest import Trace
from dryout.rig.settings import SteadySettings
from dryout.steps.series import running_median, thinned, trend
from dryout.steps.stages import Stage

_MOST_ENTRIES = 400
_LONGEST_TAIL, _SHORTEST_TAIL = 0.4, 0.2
# The end of a plateau may hold the first turn of the knob.
_LEAST_MARGIN, _MOST_MARGIN = 0.05, 0.1
_SETTLED_AFTER = 5.0  # time constants
_SHORTEST_STEADY = 2.5  # time constants
_DRIFT_SIGMAS = 3.5
# A first-order response drifts by this share of its change in the last third of 3.5 time constants.
_SHARE_OF_CHANGE = 0.07
_LEAST_WALL_DRIFT = 0.75  # K
_MAINS_WANDER = 0.007
_LOOP_DRIFT = 0.05


@dataclass(frozen=True)
class Signals:
    """What must be steady, and what steadiness is judged against."""

    walls: list[Trace]
    loop: list[Trace]
    """Flow and outlet pressure."""
    coolant: float
    """The usual inlet temperature."""
    time_constant: float | None
    knob_time: float
    """How long the operator takes to change the power."""


def settled_tail(stage: Stage, signals: Signals, settings: SteadySettings) -> tuple[float, float, bool]:
    """The window to average, and whether the step is steady. If it is not, the window holds its last values."""
    end = stage.end - min(max(signals.knob_time, _LEAST_MARGIN * stage.duration), _MOST_MARGIN * stage.duration)
    steady = _is_steady(stage, end, signals, settings)
    if settings.window is not None:
        return max(stage.begin, end - settings.window), end, steady
    settling = _SETTLED_AFTER * (signals.time_constant or 0.0)
    longest = float(np.clip(1 - settling / max(stage.duration, 1e-9), _SHORTEST_TAIL, _LONGEST_TAIL))
    for share in (longest, (longest + _SHORTEST_TAIL) / 2):
        start = end - share * stage.duration
        if steady and _is_flat(signals, start, end):
            return start, end, True
    return end - _SHORTEST_TAIL * stage.duration, end, steady


def _is_flat(signals: Signals, start: float, end: float) -> bool:
    """A stricter test than steadiness: a longer window must not bias the mean."""
    walls = all(not _drifts(wall, start, end, _LEAST_WALL_DRIFT / 3) for wall in signals.walls)
    return walls and not any(_drifts(t, start, end, 0.02 * abs(t.between(start, end).mean())) for t in signals.loop)


def _is_steady(stage: Stage, end: float, signals: Signals, settings: SteadySettings) -> bool:
    if stage.duration <= _SHORTEST_STEADY * (signals.time_constant or 0.0):
        return False

    def keeps_drifting(trace: Trace, allowed: float) -> bool:
        # Part of a slow oscillation looks like a drift in the last third, but not in a longer stretch.
        return all(_drifts(trace, end - share * stage.duration, end, allowed) for share in (1 / 3, 0.5, 0.7))

    for wall in signals.walls:
        values = thinned(wall.between(stage.begin, end), _MOST_ENTRIES).value
        if len(values) < 2:
            continue
        level = float(values[-max(len(values) // 5, 1) :].mean())
        allowed = settings.drift or max(
            _LEAST_WALL_DRIFT,
            _MAINS_WANDER * (level - signals.coolant),
            _SHARE_OF_CHANGE * float(np.ptp(running_median(values, 2))),
        )
        if keeps_drifting(wall, allowed):
            return False
    return not any(
        keeps_drifting(trace, _LOOP_DRIFT * abs(trace.between(stage.begin, end).mean())) for trace in signals.loop
    )


def _drifts(trace: Trace, start: float, end: float, allowed: float) -> bool:
    line = trend(*thinned(trace.between(start, end), _MOST_ENTRIES))
    if not abs(line.change) > allowed:
        return False
    return abs(line.change) > max(_DRIFT_SIGMAS * line.error, 2 * float(np.std(line.residual)))
