"""Settings of flow, inlet state and pressure. A control that was set moves quickly, and then holds.

That tells a setting from a drift or a sag, which do not hold; from a surge or a trim, which end where the control
was before; and from a response, which comes with every step of power.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from dryout.ingest import Samples, Trace
from dryout.steps.levels import Piece, find_pieces, typical_duration
from dryout.steps.series import Series, interval, running_median, thinned, trend
from dryout.steps.timeline import Control, Step

# The smallest settings that labs make. Pumps, valves and baths wander by about half as much.
_LEAST_SHARE = 0.02  # of a flow, a pressure or a preheater's power
_LEAST_INLET = 1.2  # K

_ENTRIES = (1500, 100)  # at the coarser scale, an oscillation is only noise
_FEWEST_READINGS = 5
_SHORTEST_HOLD = 2.0  # time constants; the walls answer no briefer setting
_BRIEF_SHARE = 0.35  # of the time for which the operator usually holds a step
_SERIES = 3  # so many levels in a row are a sweep, however briefly each is held
_LEVEL = 0.3  # the trend of a level that holds, over the change to the next. A steady drift gives 0.6
_CLEAR_SIGMAS = 2.5  # a setting stands this far out of the control's own swings
_LARGEST_TRIM = 5.0  # smallest settings
_BEYOND_RESPONSE = 3.0  # times what a step of power usually does to the control


@dataclass(frozen=True)
class Knob:
    """A control other than the power, and the sensor that shows it."""

    trace: Trace
    is_temperature: bool = False

    def least(self, level: float) -> float:
        """The smallest change from `level` that is a setting."""
        return _LEAST_INLET if self.is_temperature else _LEAST_SHARE * abs(level)

    def level(self, start: float, end: float) -> float:
        """The mean between two times, or else the nearest reading."""
        window = self.trace.between(start, end)
        if not window and self.trace:
            return float(np.interp(end, self.trace.time, self.trace.value))
        return window.mean()


def knobs_of(samples: Samples) -> dict[Control, Knob]:
    def trace(name: str) -> Trace:
        return samples.traces.get(name, Trace.of([], []))

    # Behind a preheater the inlet may be two-phase, and then its temperature shows no setting.
    inlet = Knob(heater) if (heater := trace("preheater_power")) else Knob(trace("T_in"), is_temperature=True)
    return {"flow": Knob(trace("flow")), "inlet": inlet, "pressure": Knob(trace("P_out"))}


def split_at_settings(hold: Piece, knobs: Sequence[Knob], lag: float, usual_hold: float) -> list[Piece]:
    """The parts of a hold of power in which the other controls were left alone too."""
    moves = sorted(move for knob in knobs for move in _settings(knob, hold, lag, usual_hold))
    parts, begin = [], hold.begin
    for left, arrived in moves:
        # Controls that are set together, or of which one follows the other, make one step.
        if not parts or left - begin > _BRIEF_SHARE * parts[-1].duration:
            parts.append(replace(hold, begin=begin, end=left))
            begin = arrived
    return [*parts, replace(hold, begin=begin)]


def _settings(knob: Knob, hold: Piece, lag: float, usual_hold: float) -> list[tuple[float, float]]:
    """For each setting, the last reading at the old level and the first after it."""
    trace = knob.trace.between(hold.begin, hold.end)
    if len(trace) < 2 * _FEWEST_READINGS or (top := float(np.quantile(trace.value, 0.9))) <= 0:
        return []
    if np.ptp(thinned(trace, 20).value) < knob.least(top) / 2:
        return []
    share = knob.least(top) / top
    for most in _ENTRIES[: 1 + (len(trace) > 2 * _ENTRIES[1])]:
        series = thinned(trace, most)
        pieces = find_pieces(series, share * 0.75, share * 0.75, top)
        shortest = max(_SHORTEST_HOLD * lag, _FEWEST_READINGS * interval(series.time))
        levels = _held_levels(pieces, series, knob, max(shortest, _BRIEF_SHARE * typical_duration(pieces)))
        levels = _without_trims(levels, knob, knob.level(hold.begin - usual_hold / 3, hold.begin), usual_hold)
        if len(levels) < _SERIES:
            levels = [level for level in levels if level.duration > _BRIEF_SHARE * usual_hold]
        pairs = [(old, new) for old, new in pairwise(levels) if _is_setting(old, new, series, knob)]
        if pairs:
            pairs += _last_turn(*pairs[-1], pieces, knob)
            return [_departure(old, new, series) for old, new in pairs]
    return []


def _late(piece: Piece, series: Series) -> Series:
    """The part of a piece in which a slow control, such as a preheater, has arrived and has not yet left."""
    inside = (series.time >= piece.begin + 0.35 * piece.duration) & (series.time <= piece.end - 0.05 * piece.duration)
    return Series(series.time[inside], series.value[inside])


def _held_levels(pieces: list[Piece], series: Series, knob: Knob, shortest: float) -> list[Piece]:
    levels: list[Piece] = []
    for piece in pieces:
        if piece.duration < shortest or not len((late := _late(piece, series)).time):
            continue
        held = replace(piece, level=float(late.value.mean()), change=trend(*late).change)
        if levels and abs(held.level - levels[-1].level) < knob.least(held.level):
            held = replace(held, begin=levels.pop().begin)
        levels.append(held)
    return levels


def _without_trims(levels: list[Piece], knob: Knob, before: float, usual_hold: float) -> list[Piece]:
    """Less the small departures from the level `before` the hold that the operator soon brought back."""
    for index, level in enumerate(levels):
        if abs(level.level - before) > _LARGEST_TRIM * knob.least(before) or level.begin > levels[0].begin + usual_hold:
            break
        if index and abs(level.level - before) < knob.least(before):
            return levels[index:]
    return levels


def _is_setting(old: Piece, new: Piece, series: Series, knob: Knob) -> bool:
    change = abs(new.level - old.level)
    swings = max(float(np.std(trend(*_late(piece, series)).residual)) for piece in (old, new))
    holds = max(abs(old.change), abs(new.change)) < _LEVEL * change
    is_quick = new.begin - old.end < new.duration
    return holds and is_quick and change > max(knob.least(min(old.level, new.level)), _CLEAR_SIGMAS * swings)


def _last_turn(old: Piece, new: Piece, pieces: list[Piece], knob: Knob) -> list[tuple[Piece, Piece]]:
    """One more setting in the same direction may bring CHF, and so be over before it could be seen to hold."""
    onward = np.sign(new.level - old.level)
    after = [piece for piece in pieces if piece.begin > new.end]
    further = [piece for piece in after if onward * (piece.level - new.level) > 0.6 * knob.least(new.level)]
    return [(new, further[0])] if further and further[-1] is after[-1] else []


def _departure(old: Piece, new: Piece, series: Series) -> tuple[float, float]:
    time, value = series.time, running_median(series.value, 1)
    stayed = (time <= old.end) & (time > old.begin) & ((value - old.level) / (new.level - old.level) < 0.1)
    last = int(np.flatnonzero(stayed)[-1]) if stayed.any() else int(np.searchsorted(time, old.end))
    return float(time[last]), float(time[last + 1])


def responses(steps: Sequence[Step]) -> dict[Control, float]:
    """How far each control usually moves for a watt of change in the power. It is zero unless it is a response."""
    pairs = [(old, new) for old, new in pairwise(steps) if old.power != new.power and not new.after_pause]
    if len(pairs) < _SERIES:
        return {}
    return {
        control: float(
            np.median([abs((new.level(control) - old.level(control)) / (new.power - old.power)) for old, new in pairs])
        )
        for control in steps[0].levels
    }


def with_changes(steps: Sequence[Step], knobs: Mapping[Control, Knob], smallest_step: float) -> list[Step]:
    """The steps, each with the controls that were set for it."""
    per_watt = responses(steps)

    def changed(old: Step, new: Step) -> tuple[Control, ...]:
        watts = abs(new.power - old.power)
        found: list[Control] = ["power"] if new.on_ramp or watts > smallest_step * min(old.power, new.power) else []
        for control, knob in knobs.items():
            response = _BEYOND_RESPONSE * per_watt.get(control, 0.0) * watts
            least = knob.least(min(old.level(control), new.level(control)))
            if abs(new.level(control) - old.level(control)) > max(least, response) and not (new.is_dry and old.is_dry):
                found.append(control)
        return tuple(found)

    return [*steps[:1], *(replace(new, changed=changed(old, new)) for old, new in pairwise(steps))]
