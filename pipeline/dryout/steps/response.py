"""The run's own time scale: how fast its walls answer a change of power."""

from collections.abc import Iterable

import numpy as np

from dryout.arrays import Floats
from dryout.ingest import Trace
from dryout.steps.levels import Piece
from dryout.steps.power import Heating
from dryout.steps.series import Series, interval, running_median, thinned

_ONE_TIME_CONSTANT = 1 - np.exp(-1)
_MOST_ENTRIES = 600
_CLEAR_CHANGE_SIGMAS = 6


def time_constant(walls: list[Trace], heating: Heating) -> float | None:
    """In s, from the answers to power steps, else to the final cut, else from the lag behind a ramp."""
    heated, power = heating.heated, heating.power
    if not walls or not heated:
        return None
    # Each answer is timed from the end of the level before, unless the power was off for long in between.
    ends = [-np.inf, *(piece.end for piece in heated)]
    spans = [
        (max(end, piece.begin - piece.duration / 4), piece.end)
        for piece, end in zip(heated, ends, strict=False)
        if piece not in heating.ramps
    ]
    # The last hold may have an excursion, which says nothing of ordinary settling.
    answers = [_clearest(_answer(wall, power, *span) for wall in walls) for span in spans[:-1]]
    if found := [answer for answer in answers if answer]:
        return float(np.quantile(found, 0.5, method="lower"))
    cooling = _clearest(_answer(wall, power, heated[-1].end, float(power.time[-1])) for wall in walls)
    if cooling is None and heated[0] in heating.ramps:
        return _clearest(_ramp_lag(wall, heated[0], power) for wall in walls)
    return cooling


def _clearest(answers: Iterable[tuple[float, float] | None]) -> float | None:
    """The time constant of the wall that changed most."""
    return max(filter(None, answers), key=lambda answer: answer[1], default=(None, 0.0))[0]


def _answer(wall: Trace, power: Series, start: float, end: float) -> tuple[float, float] | None:
    """How much later than the power the wall covers 63 % of its change, and the size of that change."""
    time, value = thinned(wall.between(start, end), _MOST_ENTRIES)
    if len(time) < 6:
        return None
    value, heat = running_median(value, 1), np.interp(time, *power)
    change = float(value[-max(len(value) // 6, 2) :].mean() - value[0])
    noise = float(np.median(np.abs(np.diff(value[len(value) // 2 :], 2))))
    if change * np.sign(heat[-1] - heat[0]) < max(_CLEAR_CHANGE_SIGMAS * noise, 0.5):
        return None
    delay = _crossing(time, (value - value[0]) / change) - _crossing(time, (heat - heat[0]) / (heat[-1] - heat[0]))
    return max(delay, interval(time) / 4), abs(change)


def _crossing(time: Floats, progress: Floats) -> float:
    crossed = int(np.argmax(progress >= _ONE_TIME_CONSTANT))
    around = slice(crossed - 1, crossed + 1)
    return float(np.interp(_ONE_TIME_CONSTANT, progress[around], time[around]))


def _ramp_lag(wall: Trace, ramp: Piece, power: Series) -> tuple[float, float] | None:
    """Fit tau dT/dt = R P - T, in integral form, to the start of a ramp, before the wall boils."""
    time, value = thinned(wall.between(0.0, ramp.begin + 0.2 * ramp.duration), _MOST_ENTRIES)
    if len(time) < 10:
        return None
    heat, rise = np.interp(time, *power), value - value[0]
    step = np.diff(time, prepend=time[0])
    terms = np.column_stack([np.cumsum((heat - heat[0]) * step), -np.cumsum(rise * step), np.ones(len(time))])
    gain, rate, _ = np.linalg.lstsq(terms, rise)[0]
    plausible = gain > 0 and rate * (time[-1] - time[0]) > 1
    return (float(1 / rate), float(np.ptp(rise))) if plausible else None
