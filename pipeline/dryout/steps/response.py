"""The run's own time scale: how fast its walls answer a change of power."""

from collections.abc import Iterable

import numpy as np

from dryout.ingest import Trace
from dryout.steps.series import Series, interval, running_median, thinned
from dryout.steps.stages import Stage

_ONE_TIME_CONSTANT = 1 - np.exp(-1)
_MOST_ENTRIES = 300
_CLEAR_CHANGE_SIGMAS = 6


def time_constant(walls: list[Trace], stages: list[Stage], power: Series) -> float | None:
    """In s, from the answers to power steps, else to the final cut, else from the lag behind a ramp."""
    if not walls or not stages:
        return None
    plateaus = [stage for stage in stages if not stage.is_ramp]
    # The last plateau may hold an excursion, which says nothing of ordinary settling.
    answers = [_clearest(_answer(wall, s.begin, s.end) for wall in walls) for s in plateaus[:-1]]
    if found := [answer for answer in answers if answer]:
        return float(np.quantile(found, 0.5, method="lower"))
    cooling = _clearest(_answer(wall, stages[-1].end, float(wall.time[-1]), cooling=True) for wall in walls)
    if cooling is None and stages[0].is_ramp:
        return _clearest(_ramp_lag(wall, stages[0], power) for wall in walls)
    return cooling


def _clearest(answers: Iterable[tuple[float, float] | None]) -> float | None:
    """The time constant of the wall that changed most."""
    return max(filter(None, answers), key=lambda answer: answer[1], default=(None, 0.0))[0]


def _answer(wall: Trace, begin: float, end: float, *, cooling: bool = False) -> tuple[float, float] | None:
    """The time to 63 % of the change that follows `begin`, and the size of that change."""
    sampling = interval(wall.between(begin, end).time)
    time, value = thinned(wall.between(begin - 1.5 * sampling, end), _MOST_ENTRIES)
    if len(time) < 6:
        return None
    value = running_median(value, 1)
    tail = value[-max(len(value) // 6, 2) :]
    change = float(tail.mean() - value[0])
    noise = float(np.median(np.abs(np.diff(value[len(value) // 2 :], 2))))
    if (-change if cooling else change) < max(_CLEAR_CHANGE_SIGMAS * noise, 0.5):
        return None
    progress = (value - value[0]) / change
    crossed = int(np.argmax(progress >= _ONE_TIME_CONSTANT))
    around = slice(crossed - 1, crossed + 1)
    return float(np.interp(_ONE_TIME_CONSTANT, progress[around], time[around]) - time[0]), abs(change)


def _ramp_lag(wall: Trace, ramp: Stage, power: Series) -> tuple[float, float] | None:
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
