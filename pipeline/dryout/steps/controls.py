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
_MANY_MOVES = 5
_SHORTEST_HOLD = 2.0  # time constants; the walls answer no briefer setting
_BRIEF_SHARE = 0.35  # of the time for which the operator usually holds a step
_FEWEST_FOR_A_RESPONSE = 3  # steps of power
_LEVEL = 0.3  # the trend of a level that holds, over the change to the next. A steady drift gives 0.6
_VALVE, _BATH = 0.2, 0.5  # of the time for which a level is held; no longer does it take to get there
_CLEAR_SIGMAS = 2.5  # a setting stands this far out of the control's own swings
_LARGEST_TRIM = 5.0  # smallest settings
_BEYOND_RESPONSE = 3.0  # times what a step of power usually does to the control


@dataclass(frozen=True)
class Knob:
    """A control other than the power, and the sensor that shows it."""

    trace: Trace
    is_temperature: bool = False
    lone_clarity: float = 2.0
    """A change that is no part of a sweep must be this many times the least setting."""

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


def in_the_operators_hand(knobs: dict[Control, Knob], holds: Sequence[Piece]) -> list[Knob]:
    """In natural circulation the flow answers the power. The rest of such a loop moves with it, unless it is swept."""
    flows = np.array([knobs["flow"].level(hold.end - hold.duration / 10, hold.end) for hold in holds])
    follows = np.diff(flows) * np.sign(np.diff([hold.level for hold in holds])) > _LEAST_SHARE / 2 * flows[1:]
    if len(follows) < _FEWEST_FOR_A_RESPONSE or follows.mean() < 0.5 or follows.sum() < _FEWEST_FOR_A_RESPONSE:
        return list(knobs.values())
    return [replace(knobs[control], lone_clarity=np.inf) for control in knobs if control != "flow"]


def split_at_settings(hold: Piece, knobs: Sequence[Knob], lag: float, usual_hold: float) -> list[Piece]:
    """The parts of a hold of power in which the other controls were left alone too."""
    moves = sorted(move for knob in knobs for move in _settings(knob, hold, lag, usual_hold))
    parts, begin = list[Piece](), hold.begin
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
    share = 0.75 * knob.least(top) / top
    for most in _ENTRIES[: 1 + (len(trace) > 2 * _ENTRIES[1])]:
        series = thinned(trace, most)
        pieces = find_pieces(series, share, share, top)
        shortest = max(_SHORTEST_HOLD * lag, _FEWEST_READINGS * interval(series.time))
        levels = _held_levels(pieces, series, knob, max(shortest, _BRIEF_SHARE * typical_duration(pieces)))
        levels = _without_trims(levels, knob, knob.level(hold.begin - usual_hold / 3, hold.begin), usual_hold)
        clarity = {(old, new): _clarity(old, new, series, knob) for old, new in pairwise(levels)}
        settings = _meant(clarity, knob, full_hold=_BRIEF_SHARE * (usual_hold or hold.duration / 2))
        if settings:
            settings += _last_turn(*settings[-1], series, knob)
            return [_departure(old, new, series) for old, new in settings]
    return []


def _meant(clarity: dict[tuple[Piece, Piece], float], knob: Knob, full_hold: float) -> list[tuple[Piece, Piece]]:
    """The moves that are part of a sweep, and those that are very clear and held as long as a step."""
    # Among the many levels through which an oscillation passes, a few look set by chance.
    if len(clarity) >= _MANY_MOVES and np.quantile([*clarity.values()], 1 / 3) <= 1:
        return []
    meant = {
        (old, new)
        for (old, new), times in clarity.items()
        if times > knob.lone_clarity and min(old.duration, new.duration) > full_hold
    }
    for (first, second), (_, third) in pairwise(clarity):
        there, onward = second.level - first.level, third.level - second.level
        # An oscillation or a surge returns to where it was, and a sweep goes somewhere new.
        least = 1.0 if there * onward > 0 else knob.lone_clarity if abs(there + onward) > abs(there) / 3 else np.inf
        is_held = second.duration > _BRIEF_SHARE * min(first.duration, third.duration)
        if is_held and min(clarity[first, second], clarity[second, third]) > least:
            meant |= {(first, second), (second, third)}
    return [move for move in clarity if move in meant]


def _late(piece: Piece, series: Series) -> Series:
    """The part of a piece in which a slow control, such as a preheater, has arrived and has not yet left."""
    inside = (series.time >= piece.begin + 0.35 * piece.duration) & (series.time <= piece.end - 0.05 * piece.duration)
    return Series(series.time[inside], series.value[inside])


def _held_levels(pieces: list[Piece], series: Series, knob: Knob, shortest: float) -> list[Piece]:
    def as_held(piece: Piece) -> Piece:
        late = _late(piece, series)
        return replace(piece, level=float(late.value.mean()), change=trend(*late).change)

    levels: list[Piece] = []
    for held in (as_held(piece) for piece in pieces if piece.duration >= shortest and len(_late(piece, series).time)):
        is_same = levels and abs(held.level - levels[-1].level) < knob.least(held.level)
        levels.append(as_held(replace(held, begin=levels.pop().begin)) if is_same else held)
    return levels


def _without_trims(levels: list[Piece], knob: Knob, before: float, usual_hold: float) -> list[Piece]:
    """Less the small departures from the level `before` the hold that the operator soon brought back."""
    for index, level in enumerate(levels):
        if abs(level.level - before) > _LARGEST_TRIM * knob.least(before) or level.begin > levels[0].begin + usual_hold:
            break
        if index and abs(level.level - before) < knob.least(before):
            return levels[index:]
    return levels


def _swings(piece: Piece, series: Series) -> float:
    return float(np.std(trend(*_late(piece, series)).residual))


def _clarity(old: Piece, new: Piece, series: Series, knob: Knob) -> float:
    """How many times the least setting a change is, or zero if the control did not move quickly and then hold."""
    change = abs(new.level - old.level)
    swings = max(_swings(old, series), _swings(new, series))
    holds = max(abs(old.change), abs(new.change)) < _LEVEL * change + swings
    is_quick = new.begin - old.end < min(old.duration, new.duration) * (_BATH if knob.is_temperature else _VALVE)
    least = max(knob.least(min(old.level, new.level)), _CLEAR_SIGMAS * swings)
    return change / least if holds and is_quick and least else 0.0


def _last_turn(old: Piece, new: Piece, series: Series, knob: Knob) -> list[tuple[Piece, Piece]]:
    """One more setting in the same direction may bring CHF, and so be over before it could be seen to hold."""
    end, last = float(series.time[-1]), float(np.median(series.value[-3:]))
    further = np.sign(new.level - old.level) * (last - new.level)
    is_turned = further > max(knob.least(new.level) / 2, _CLEAR_SIGMAS * _swings(new, series))
    return [(replace(new, end=min(new.end, float(series.time[-2]))), Piece(end, end, last))] if is_turned else []


def _departure(old: Piece, new: Piece, series: Series) -> tuple[float, float]:
    time, value = series.time, running_median(series.value, 1)
    stayed = (time <= old.end) & (time > old.begin) & ((value - old.level) / (new.level - old.level) < 0.1)
    last = int(np.flatnonzero(stayed)[-1]) if stayed.any() else int(np.searchsorted(time, old.end))
    return float(time[last]), float(time[last + 1])


def responses(steps: Sequence[Step]) -> dict[Control, float]:
    """How far each control usually moves for a watt of change in the power. It is zero unless it is a response."""
    pairs = [(old, new) for old, new in pairwise(steps) if old.power != new.power and not new.after_pause]
    if len(pairs) < _FEWEST_FOR_A_RESPONSE:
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
        moves: dict[Control, float] = {}  # in least settings
        for control, knob in knobs.items() if not (new.is_dry and old.is_dry) else ():
            response = _BEYOND_RESPONSE * per_watt.get(control, 0.0) * watts
            least = max(knob.least(min(old.level(control), new.level(control))), response)
            if (move := abs(new.level(control) - old.level(control))) > 0:
                moves[control] = move / least if least else np.inf
        found += [control for control, move in moves.items() if move > 1]
        # Only a setting parts one hold of power, though CHF may come before the control has got far.
        if not found and moves and not watts and new.duration and not new.after_pause:
            return (max(moves, key=moves.__getitem__),)
        return tuple(found)

    return [*steps[:1], *(replace(new, changed=changed(old, new)) for old, new in pairwise(steps))]
