"""Vapour that flows back into the inlet plenum before CHF, as in Qu and Mudawar (2004) Fig. 5."""

import numpy as np

from dryout.arrays import Floats
from dryout.chf.verdict import Verdict
from dryout.ingest import Trace
from dryout.reduce import InletSubstitute
from dryout.steps import Step, Timeline
from dryout.steps.series import largest_fall, running_median, thinned, trend

_LEAST_WARMING = 0.5  # K
_MOST_STEPS = 5
_FEWEST_BEFORE = 2
_SAME_INLET = 1.0  # K


def find_backflow(
    inlet: Trace, timeline: Timeline, verdict: Verdict, excluded: frozenset[int]
) -> InletSubstitute | None:
    """An inlet that reads high in the last steps, and does so in a way that no warming bath would."""
    if verdict.step is None or inlet.held:
        return None
    test = [step for step in timeline.steps[: verdict.step] if step.test == verdict.test]
    # An inlet that was stepped at constant power was set.
    if any(step.changed[:1] == ("inlet",) for step in test[-2:]):
        return None
    steps = [step for step in test if step.number not in excluded and _window(inlet, step)]
    readings = np.array([_window(inlet, step).mean() for step in steps])
    first = _first_warm(readings, len(steps) // 2 if steps and steps[-1].on_ramp else _MOST_STEPS)
    if first is None:
        return None
    last = timeline.step_at(verdict.rise.peak_time) if verdict.rise else timeline.step(verdict.step)
    last = timeline.step(max(last.number, verdict.next_step or verdict.step))
    signs = [
        _flickers(inlet, steps[first:], steps[:first]),
        _follows_the_power(inlet, steps[first - 1 :], readings[first - 1 :]),
        _ends_with_the_power(inlet, timeline, last, readings[first - 1], readings[-1]),
    ]
    if sum(signs) < (1 if verdict.status == "reached" else 2):
        return None
    # If the inlet was reset or was warming earlier in the run, only its latest level counts.
    differs = np.flatnonzero(np.abs(readings[:first] - readings[first - 1]) > _SAME_INLET)
    reference = steps[differs[-1] + 1 if len(differs) else 0 : first]
    return InletSubstitute(tuple(range(steps[first].number, last.number + 1)), tuple(s.number for s in reference))


def _window(inlet: Trace, step: Step) -> Trace:
    return inlet.between(step.t_start, step.t_end)


def _first_warm(readings: Floats, most: int) -> int | None:
    """The earliest step from which every reading lies clearly above the course of the steps before it."""
    for first in range(max(len(readings) - most, _FEWEST_BEFORE), len(readings)):
        changes = np.diff(readings[max(first - 5, 0) : first])
        drift = max(float(np.median(changes)), 0.0)
        margin = max(_LEAST_WARMING, 5 * float(np.median(np.abs(changes - np.median(changes)))))
        above = readings[first:] - readings[first - 1] - drift * np.arange(1, len(readings) - first + 1)
        # A reset by the operator may come just before the backflow, with a level step in between.
        pauses = len(above) > 2 and abs(above[1] - above[0]) < _LEAST_WARMING <= margin < above[-1] - above[1]
        # Where the bath wanders, the first steps of a backflow are known only by what it grows to.
        is_clear = above.min() > (_LEAST_WARMING if above[-1] > 2 * margin else margin)
        if is_clear and not pauses:
            return first
    return None


def _flickers(inlet: Trace, warm: list[Step], before: list[Step]) -> bool:
    """Vapour arrives in bursts, so the reading also falls. A bath that warms only rises."""

    def swing(steps: list[Step]) -> float:
        series = (thinned(_window(inlet, step), 100).value for step in steps)
        return float(np.median([largest_fall(running_median(values, 1)) for values in series]))

    return swing(warm[len(warm) // 2 :]) > max(2.5 * swing(before), 0.3)


def _follows_the_power(inlet: Trace, steps: list[Step], readings: Floats) -> bool:
    """Each step adds about as much as the one before, or more, and the reading is level in between."""
    gains = np.diff(readings)
    if len(gains) < 2 or gains.min() < _LEAST_WARMING or gains[-1] < 0.7 * gains[:-1].mean():
        return False
    creep = 0.0
    for step in steps[1:]:
        if window := step.t_end - step.t_start:
            creep += trend(*thinned(_window(inlet, step), 100)).change * (step.end - step.begin) / window
    return bool(creep < 0.6 * gains.sum())


def _ends_with_the_power(inlet: Trace, timeline: Timeline, last: Step, usual: float, warm: float) -> bool:
    time, power = timeline.power
    off = time[(time > last.end) & (power < last.power / 2)]
    after = inlet.between(off[0], off[0] + 5 * (timeline.time_constant or np.inf)) if len(off) else None
    if after is None or len(after) < 3:
        return False
    return float(np.median(after.value[-max(len(after) // 5, 3) :])) < (usual + warm) / 2
