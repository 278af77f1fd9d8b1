"""After CHF, a dry patch can outlast the steps down that are meant to rewet it. Such steps look steady."""

from collections.abc import Mapping, Sequence

import numpy as np

from dryout.chf.rule import WET
from dryout.chf.verdict import Verdict
from dryout.ingest import Trace
from dryout.steps import Step, Timeline


def still_dry(verdict: Verdict, timeline: Timeline, walls: Mapping[str, Trace], rise: float) -> list[Step]:
    """The steady steps after the one that brought CHF, up to the first in which every wall is back down."""
    if verdict.status != "reached" or verdict.step is None or verdict.next_step is None:
        return []
    steps = timeline.tests[verdict.test - 1]
    wet, dry = [step for step in steps if step.number <= verdict.step], []
    for step in (step for step in steps if step.number > verdict.next_step and step.steady):
        if not any(_mean(wall, step) > _wet_at_most(wall, step, wet) + WET * rise for wall in walls.values()):
            break
        dry.append(step)
    return dry


def _wet_at_most(wall: Trace, step: Step, wet: Sequence[Step]) -> float:
    """The most that the wall read on the way up, as far as the first power that was as high as this step's."""
    reach = min((old.power for old in wet if old.power >= step.power), default=np.inf)
    return float(np.fmax.reduce([_mean(wall, old) for old in wet if old.power <= reach]))


def _mean(wall: Trace, step: Step) -> float:
    return wall.between(step.t_start, step.t_end).mean()
