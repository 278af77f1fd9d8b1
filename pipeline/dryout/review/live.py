"""A run that is being logged, judged as if its log ended now. All of it is provisional, and none is stored."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from dryout.analysis import RunResult, analyse
from dryout.analysis.decisions import usable_samples
from dryout.chf import rule
from dryout.errors import DataError
from dryout.fluids import get_fluid
from dryout.ingest import Samples
from dryout.ingest.growing import GrowingRun
from dryout.lab.faults import fault_of
from dryout.lab.runs import Run
from dryout.lab.work import fit_of, loss_fit_of
from dryout.reduce import LossFit
from dryout.review.watching import LossPointsByRun
from dryout.rig import load_rig
from dryout.rig.decisions import CutLog, ExcludeSensor
from dryout.steps import Step, live_walls
from dryout.steps.series import interval
from dryout.tables import rows_of

# Readings by which a step may end before the log does, and still be the one that is being held.
_LATEST_READINGS = 3
# The test in progress, and the one before it, which shows how the rig answers. So a long day costs no more.
_TESTS_JUDGED = 2


@dataclass(frozen=True)
class Alert:
    level: Literal["unwatched", "wet", "leaving", "left"]
    words: str


class LiveRun:
    def __init__(self, run: Run, loss_points: LossPointsByRun) -> None:
        rig, self.name, self.folder = load_rig(run.rig_file, run.run_file), run.name, run.rig_file.parent
        self._fluid, self._growing = get_fluid(rig.fluid, self.folder), GrowingRun(run.logs, rig, self.folder)
        self._loss_fit: LossFit | None = None
        with suppress(DataError):
            self._loss_fit = loss_fit_of(fit_of(list(loss_points.values()))) if loss_points else None
        # The other decisions name steps and times, which a log that was begun anew may not have.
        changes: dict[str, Any] = {"decision": tuple(d for d in rig.decision if isinstance(d, ExcludeSensor))}
        self.lacks_loss_fit = run.fits_heat_loss and self._loss_fit is None
        if self.lacks_loss_fit:
            changes["heat_loss"] = rig.heat_loss.model_copy(update={"method": "none"})
        self.rig = rig.model_copy(update=changes)
        self.samples: Samples | None = None
        self.result: RunResult | None = None
        self.problem = ""
        self.since = 0.0
        """The time from which `result` judges the log."""
        self.earlier: list[dict[Any, Any]] = []
        """The rows of the tests before that, each with the time at which it `ended`."""

    def update(self) -> None:
        """Take in what the loggers have added. A log that cannot be judged yet leaves a `problem`, and no result."""
        samples, result, self.problem = None, None, ""
        try:
            samples = self._growing.samples()
            if self._growing.began_afresh:
                self.since, self.earlier = 0.0, []
            result = self._judge(samples)
            if self._set_aside_old_tests(result):
                result = self._judge(samples)
        except Exception as error:
            result, self.problem = None, fault_of(error).message
            self.since, self.earlier = 0.0, []
        self.samples, self.result = samples, result

    def _judge(self, samples: Samples) -> RunResult:
        cut = CutLog.model_construct(action="cut_log", start=self.since, by="", reason="")
        recent = usable_samples(samples, [cut]) if self.since else samples
        return analyse(self.name, recent, self.rig, self._fluid, self._loss_fit, with_automatic=False)

    def _set_aside_old_tests(self, result: RunResult) -> bool:
        tests = result.timeline.tests
        old = tests[:-_TESTS_JUDGED]
        if not old or self.rig.offsets.correct or result.samples.row_per_step:  # offsets may rest on the log's start
            return False
        rows = rows_of(result.tests)
        self.earlier += [row | {"ended": steps[-1].end} for row, steps in zip(rows, old, strict=False)]
        self.since = (old[-1][-1].end + tests[len(old)][0].begin) / 2
        return True


def step_in_progress(result: RunResult) -> Step | None:
    """None while the heater is off, or a setting is being changed."""
    step, time = result.timeline.steps[-1], result.samples.traces["power"].time
    return step if time[-1] - step.end <= _LATEST_READINGS * interval(time) else None


def alert(result: RunResult | None) -> Alert:
    """On the walls in the last test. Silence must never pass for a wet wall, so it also says when none is watched."""
    if result is None:
        return Alert("unwatched", "The walls are not being watched.")
    verdict, rise = result.verdicts[-1], result.rig.chf.rise
    if verdict.next_step is not None:
        return Alert("left", f"A wall has left its wet curve. {verdict.reason}")
    step = step_in_progress(result)
    if step is None or not step.power:
        return Alert("unwatched", "The heater is off or being set, so the walls are not being watched.")
    slack = max(step.duration / 10, _LATEST_READINGS * interval(result.timeline.power.time))
    reading = {
        name for name, wall in live_walls(result.samples, result.rig).items() if wall.time[-1] >= step.end - slack
    }
    tracks = [t for t in verdict.tracks if t.step.number == step.number and np.isfinite(t.ceiling).any()]
    worst = max(tracks, key=lambda track: track.peak, default=None)
    if worst and worst.peak > rule.WET * rise and worst.is_superheated:
        words = f"{worst.thermocouple} has been {worst.peak:.1f} K above the most that a wet wall could read."
        return Alert("leaving", f"A wall may be leaving its wet curve. {words}")
    watched = [track.thermocouple for track in tracks if track.thermocouple in reading]
    if not watched:
        return Alert("unwatched", "No wall has both readings and a wet curve yet, so none is being watched.")
    others = [name for name in result.rig.wall if name not in watched]
    unwatched = f" Not watched: {', '.join(others)}." if others else ""
    return Alert("wet", f"On the wet curve: {', '.join(watched)}.{unwatched}")
