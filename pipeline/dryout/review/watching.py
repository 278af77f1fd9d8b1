"""A lab as it stands, seen without writing to it: its runs, which of them are live, and what a sweep would do."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dryout.errors import DryoutError
from dryout.lab.attempts import perform
from dryout.lab.batch import Batch, RunStatus, label_of
from dryout.lab.campaigns import Campaign, Lab, find_lab
from dryout.lab.runs import Run, run_at
from dryout.lab.sweep import Request
from dryout.paths import relative
from dryout.store.files import data_digest
from dryout.store.manifest import stored_manifest
from dryout.store.results import SWEEP_CACHE
from dryout.store.sweep_cache import FileStamp, SweepCache

LossPointsByRun = Mapping[str, Mapping[str, Any]]
"""What runs add to their campaign's heat-loss fit, by their names."""


class NoSuchRun(DryoutError):
    """The label names no run that can be read."""


@dataclass(frozen=True)
class _Sighting:
    stamp: str
    changed: float
    """When the logs last changed, by this computer's clock."""


class WatchedLab:
    def __init__(self, request: Request) -> None:
        self._request = request
        self._found: dict[str, tuple[Campaign, Run]] = {}
        self._sightings: dict[Path, _Sighting] = {}
        self._cache, self._cache_stamp = SweepCache(), ""

    def find(self) -> Lab:
        lab = find_lab(self._request.raw, self._request.out)
        self._found = {label_of(c.name, run.name): (c, run) for c in lab.campaigns for run in c.runs}
        return lab

    def run(self, label: str) -> Run:
        """With its files as they are now."""
        if label not in self._found or not self._found[label][1].path.exists():
            self.find()
        if label in self._found:
            known = self._found[label][1]
            if (run := run_at(known.path, known.rig_file)).logs:
                return run
        raise NoSuchRun(f"{self._request.raw} has no run {label} that can be read.")

    def age(self, run: Run) -> float:
        """Seconds since its logs changed. A change that is seen counts, since a share's times can be wrong."""
        stamp, seen = stamp_of(*run.logs), self._sightings.get(run.path)
        if seen is None or seen.stamp != stamp:
            ages = [FileStamp.of(log).age() for log in run.logs if log.exists() and seen is None]
            seen = self._sightings[run.path] = _Sighting(stamp, time.time() - max(min(ages, default=0), 0))
        return time.time() - seen.changed

    def is_live(self, label: str, run: Run) -> bool:
        """Whether its logs changed lately, unless they are those of a stored result."""
        if self.age(run) >= self._request.quiet_for:
            return False
        manifest = stored_manifest(self._request.out / label)
        stored = {log: manifest.inputs.get(relative(log, run.rig_file.parent), "") for log in run.logs if manifest}
        return not (stored and self._sweep_cache().matches(stored))

    def sweep_request(self, complete: str | None = None) -> Request:
        """One that leaves the live runs alone, but for the one that a person calls `complete`."""
        live = [path for campaign in self.find().campaigns for path in self._live_in(campaign, but=complete)]
        return replace(self._request, quiet_for=0.0, held_back=tuple(live))

    def statuses(self, lab: Lab) -> dict[str, RunStatus | None]:
        """Of the lab that was last found. None for a run that a sweep would reduce."""
        statuses: dict[str, RunStatus | None] = dict.fromkeys(self._found)
        for campaign in lab.campaigns:
            batch = self._batch(campaign)
            # Finding what is due settles the rest. While the heat-loss fit is due, no result can be called current.
            if not batch.loss_jobs():
                batch.reduction_jobs()
            statuses |= batch.settled()
        return statuses

    def loss_points(self, label: str, run: Run) -> LossPointsByRun:
        """Of the campaign's other runs. Those that no sweep has measured yet are measured here, and not stored."""
        if not run.fits_heat_loss:
            return {}
        self.find()
        batch = self._batch(campaign := self._found[label][0])
        for job in batch.loss_jobs():
            if job.label != label:
                batch.record(job, perform(job))
        points, folder = batch.loss_points(campaign), run.rig_file.parent
        others = {other.name: relative(other.path, folder) for other in campaign.runs if other.name != run.name}
        return {name: points[source] for name, source in others.items() if source in points}

    def _live_in(self, campaign: Campaign, but: str | None = None) -> list[Path]:
        runs = {label_of(campaign.name, run.name): run for run in campaign.runs}
        return [run.path for label, run in runs.items() if label != but and self.is_live(label, run)]

    def _batch(self, campaign: Campaign) -> Batch:
        out, cache = self._request.out, self._sweep_cache()
        return Batch([campaign], out, report=self._request.report, held_back=self._live_in(campaign), cache=cache)

    def _sweep_cache(self) -> SweepCache:
        """The last sweep's, with what has been learnt here since. It is never written back."""
        path = self._request.out / SWEEP_CACHE
        if (stamp := stamp_of(path)) != self._cache_stamp:
            self._cache, self._cache_stamp = SweepCache.read(path), stamp
        return self._cache


def stamp_of(*paths: Path) -> str:
    """Changes when any of these files does."""
    return data_digest([FileStamp.of(path) if path.exists() else None for path in paths])
