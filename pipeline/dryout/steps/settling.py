"""Whether a step settled, and which part of it to average."""

from dataclasses import dataclass

import numpy as np

from dryout.arrays import Floats, Ints
from dryout.ingest import Trace
from dryout.rig.settings import SteadySettings
from dryout.steps.levels import Piece
from dryout.steps.series import running_median, thinned, trend

_MOST_ENTRIES = 400
_ENOUGH_TO_AVERAGE = 8  # readings
_LONGEST_TAIL, _SHORTEST_TAIL = 0.4, 0.2  # of the step
# The end of a step may hold the first turn of the knob.
_LEAST_MARGIN, _MOST_MARGIN = 0.05, 0.1  # of the step
_SETTLED_AFTER = 5.0  # time constants
_SHORTEST_STEADY = 2.5  # time constants
_DRIFT_SIGMAS = 3.5
# A first-order response drifts by this share of its change in the last third of 3.5 time constants.
_SHARE_OF_CHANGE = 0.07
_LEAST_WALL_DRIFT = 0.75  # K
_MAINS_WANDER = 0.007  # of a wall's lead over the coolant
_POWER_DRIFT = 0.06  # more than the mains and a warming heater give
_LOOP_DRIFT = 0.05  # of the flow or the pressure

# A surge takes the flow or the pressure this far from where the step ends, and well beyond its ordinary swings.
_SURGE_SHARE = 0.1
_SURGE_SIGMAS = 5.0
_RECURRING = 4  # surges that come back so often, up to the end of the step, are an oscillation
_SHORTEST_QUIET = 0.06  # of the step


@dataclass(frozen=True)
class Signals:
    """What must be steady, and what steadiness is judged against."""

    walls: list[Trace]
    loop: list[Trace]
    """Flow and outlet pressure."""
    power: Trace
    coolant: float
    """The usual inlet temperature."""
    time_constant: float
    knob_time: float
    """How long the operator takes to change the power."""


def settled_tail(hold: Piece, signals: Signals, settings: SteadySettings) -> tuple[float, float, bool]:
    """The window to average, and whether the step is steady. If it is not, the window holds its last values."""
    end = hold.end - min(max(signals.knob_time, _LEAST_MARGIN * hold.duration), _MOST_MARGIN * hold.duration)
    clock = signals.power.time
    if _drifts(signals.power, end - hold.duration / 3, end, _POWER_DRIFT * hold.level) and hold.level:
        # A controller was still on its way, so the latest readings are the nearest to its level.
        held = signals.power.between(hold.begin, hold.end).time
        return float(held[-max(round(_LEAST_MARGIN * len(held)), 1)]), hold.end, False
    quiet = max(_quiet_since(trace, hold.begin, end) for trace in signals.loop)
    if is_disturbed := end - quiet < _SHORTEST_QUIET * hold.duration:
        quiet = hold.begin
    steady = not is_disturbed and _is_steady(hold, quiet, end, signals, settings)
    start = end - (settings.window or _tail(hold, end, signals, is_steady=steady) * hold.duration)
    # On a slow log, the window is widened to hold enough readings to average.
    inside = clock[np.searchsorted(clock, quiet) : np.searchsorted(clock, end, "right")]
    if not len(inside):
        return hold.begin, hold.end, False
    enough = float(inside[-int(np.clip(0.4 * len(inside), 1, _ENOUGH_TO_AVERAGE))])
    return max(min(start, enough), quiet), end, steady


def _quiet_since(trace: Trace, begin: float, end: float) -> float:
    """When the last surge or change of regime was over."""
    time, value = thinned(trace.between(begin, end), _MOST_ENTRIES)
    if len(time) < 12:
        return begin
    value = running_median(value, 1)
    level = float(np.median(value[-len(value) // 8 :]))
    swings = float(np.quantile([np.std(part) for part in np.array_split(value, min(8, len(value) // 4))], 0.3))
    if abs(level) <= 2 * swings:
        return begin

    def surges(swings: float) -> tuple[Floats, Ints]:
        distance = np.abs(value - level) / max(_SURGE_SHARE * abs(level), _SURGE_SIGMAS * swings)
        return distance, np.flatnonzero(distance > 1)

    distance, surging = surges(swings)
    spacings = np.diff(surging[surging > len(value) // 3])
    spacings = spacings[spacings > 2]
    if len(spacings) >= _RECURRING and len(value) - surging[-1] < 2 * np.median(spacings):
        distance, surging = surges(float(np.std(value[-len(value) // 4 :])))
    if not len(surging):
        return begin
    calm = np.flatnonzero(distance[surging[-1] :] < 0.5)
    return float(time[surging[-1] + calm[0]]) if len(calm) else end


def _tail(hold: Piece, end: float, signals: Signals, *, is_steady: bool) -> float:
    """The share of the step to average. A longer window must not bias the mean, so it must be flatter than steady."""
    settling = _SETTLED_AFTER * signals.time_constant
    longest = float(np.clip(1 - settling / max(hold.duration, 1e-9), _SHORTEST_TAIL, _LONGEST_TAIL))
    for share in (longest, (longest + _SHORTEST_TAIL) / 2) if is_steady else ():
        start = end - share * hold.duration
        walls = any(_drifts(wall, start, end, _LEAST_WALL_DRIFT / 3) for wall in signals.walls)
        loop = _drifts(signals.power, start, end, _POWER_DRIFT / 3 * hold.level) or any(
            _drifts(t, start, end, _LOOP_DRIFT / 2.5 * abs(t.between(start, end).mean())) for t in signals.loop
        )
        if not (walls or loop):
            return share
    return _SHORTEST_TAIL


def _is_steady(hold: Piece, quiet: float, end: float, signals: Signals, settings: SteadySettings) -> bool:
    if hold.duration <= _SHORTEST_STEADY * signals.time_constant:
        return False

    def keeps_drifting(trace: Trace, allowed: float) -> bool:
        # Part of a slow oscillation looks like a drift in the last third, but not in a longer stretch.
        starts = (max(end - share * hold.duration, quiet) for share in (1 / 3, 0.5, 0.7))
        return all(_drifts(trace, start, end, allowed) for start in starts)

    for wall in signals.walls:
        values = thinned(wall.between(hold.begin, end), _MOST_ENTRIES).value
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
    return not any(keeps_drifting(trace, _LOOP_DRIFT * abs(trace.between(quiet, end).mean())) for trace in signals.loop)


def _drifts(trace: Trace, start: float, end: float, allowed: float) -> bool:
    line = trend(*thinned(trace.between(start, end), _MOST_ENTRIES))
    if not abs(line.change) > allowed:
        return False
    return abs(line.change) > max(_DRIFT_SIGMAS * line.error, 2 * float(np.std(line.residual)))
