"""Bringing the stored results of a set of runs up to date, with no more work than their changes call for."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

from dryout.errors import DataError
from dryout.lab.campaigns import Campaign
from dryout.lab.faults import Fault, fault_of, with_retries
from dryout.lab.jobs import Job, Outcome
from dryout.lab.quiet import QuietWatch
from dryout.lab.runs import Run
from dryout.lab.software import versions
from dryout.paths import relative
from dryout.store.files import data_digest
from dryout.store.manifest import REPORT, Manifest, content_key, stored_manifest
from dryout.store.results import store_result
from dryout.store.sweep_cache import FileStamp, SweepCache

State = Literal["current", "failed", "waiting", "raw files gone"]


@dataclass(frozen=True)
class RunStatus:
    campaign: str | None
    name: str
    state: State
    fault: Fault | None = None
    reduced: bool = False
    """In this sweep."""
    summary: Mapping[str, Any] | None = None
    """Of the stored result. Unless the run is current, that is an earlier one."""
    version: str = ""
    """Changes whenever the stored result does, or gains or loses its report."""
    notice: str | None = None
    """Why its stored report says that it is out of date. None without a report."""

    @property
    def label(self) -> str:
        return label_of(self.campaign, self.name)


def label_of(campaign: str | None, run: str) -> str:
    return f"{campaign}/{run}" if campaign else run


def status_of(
    campaign: str | None, name: str, state: State, manifest: Manifest | None, fault: Fault | None = None
) -> RunStatus:
    if manifest is None:
        return RunStatus(campaign, name, state, fault)
    version = data_digest([manifest.key, manifest.result_hash, manifest.signed, sorted(manifest.outputs)])
    notice = manifest.notice if REPORT in manifest.outputs else None
    return RunStatus(campaign, name, state, fault, summary=manifest.summary, version=version, notice=notice)


class Batch:
    """Says which jobs are due, and stores what came of them. Who does them, and where, is the caller's choice.

    Do and `record` the `loss_jobs` first, since the `reduction_jobs` rest on them. Hold the output folder throughout.
    """

    def __init__(
        self,
        campaigns: Sequence[Campaign],
        out: Path,
        *,
        report: bool,
        force: bool = False,
        quiet_for: float = 0.0,
        held_back: Collection[Path] = (),
        cache: SweepCache | None = None,
    ) -> None:
        self.campaigns, self.out, self.cache = campaigns, out, cache or SweepCache()
        self.report, self.force, self.quiet_for = report, force, quiet_for
        self._runs = {label_of(campaign.name, run.name): run for campaign in campaigns for run in campaign.runs}
        self._held_back = held_back
        self._statuses: dict[str, RunStatus] = {}
        self._watch = QuietWatch(self._runs.values(), quiet_for, self.cache)

    def loss_jobs(self) -> list[Job]:
        """For the runs whose campaign fits its heat loss, and whose part in that fit is not known yet."""
        return [job for campaign in self.campaigns for job in self._loss_jobs(campaign)]

    def reduction_jobs(self) -> list[Job]:
        return [job for campaign in self.campaigns for job in self._reduction_jobs(campaign)]

    def record(self, job: Job, outcome: Outcome) -> None:
        files, fault = self._runs[job.label].inputs(), outcome.fault
        for name in files.keys() & outcome.stamps.keys():
            self.cache.remember(files[name], outcome.stamps[name], outcome.inputs[name])
        basis = {"key": self._key(job, outcome.inputs), "inputs": outcome.inputs}
        if outcome.manifest:
            try:
                with_retries(partial(self._store, job, outcome.manifest, outcome.files))
            except OSError as error:
                fault = fault_of(error)
        elif outcome.loss_points:
            self.cache.put("loss", job.path, basis | {"points": outcome.loss_points})
        if fault and fault.transient and not self._is_quiet(job):
            self._settle(job, "waiting", stored_manifest(self.out / job.label))
        elif fault:
            self._settle(job, "failed", stored_manifest(self.out / job.label), fault)
            if not fault.transient:
                circumstances = {"report": job.report, "beside": self._stored_hash(job)}
                self.cache.put("fault", job.path, basis | circumstances | {"fault": asdict(fault)})

    def statuses(self) -> list[RunStatus]:
        """Of every run, once all jobs are recorded."""
        settled = self.settled()
        return [settled[label] for label in dict.fromkeys([*self._runs, *settled])]

    def settled(self) -> dict[str, RunStatus]:
        """By label, of the runs for which no job is open."""
        refused = [
            status_of(c.name, name, "failed", stored_manifest(self.out / label_of(c.name, name)), fault)
            for c in self.campaigns
            for name, fault in c.refused.items()
        ]
        return self._statuses | {status.label: status for status in refused}

    def _job(self, stage: Literal["heat loss", "reduce"], campaign: Campaign, run: Run) -> Job:
        label, report = label_of(campaign.name, run.name), self.report and stage == "reduce"
        return Job(stage, label, campaign.name, run.path, run.rig_file, self.out, versions(), report)

    def _loss_jobs(self, campaign: Campaign) -> Iterator[Job]:
        for run in (run for run in campaign.runs if run.fits_heat_loss):
            job, known = self._job("heat loss", campaign, run), self.cache.get("loss", run.path)
            if not (known and self._holds(job, known["key"], known["inputs"])) and self._is_due(job):
                yield job

    def _reduction_jobs(self, campaign: Campaign) -> Iterator[Job]:
        points = self.loss_points(campaign)
        fit: dict[str, Any] = {"id": data_digest(points), "runs": list(points)}
        jobs = [
            replace(self._job("reduce", campaign, run), fit=fit if run.fits_heat_loss else None)
            for run in campaign.runs
        ]
        for job in jobs:
            if job.label in self._statuses or self._is_current(job) or not self._is_due(job):
                continue
            try:
                if job.fit and "slope" not in fit:
                    from dryout.lab.work import fit_of

                    fit |= fit_of(list(points.values()))
                yield job
            except DataError as error:
                inputs = self.cache.get("loss", job.path)["inputs"]
                self.record(job, Outcome(Fault(f"{campaign.rig_file}: {error}"), inputs))

    def loss_points(self, campaign: Campaign) -> dict[str, Any]:
        """A run that is only held up keeps its earlier points, so that the others' results do not waver."""
        points = {}
        for run in sorted(campaign.runs, key=lambda run: run.name):
            status, known = self._statuses.get(label_of(campaign.name, run.name)), self.cache.get("loss", run.path)
            unusable = status and status.fault and not status.fault.transient
            if run.fits_heat_loss and known and known["points"]["loss"] and not unusable:
                points[relative(run.path, campaign.rig_file.parent)] = known["points"]
        return points

    def _key(self, job: Job, inputs: Mapping[str, str]) -> str:
        return content_key(job.label, inputs, job.software, job.fit["id"] if job.fit else None)

    def _holds(self, job: Job, key: str, inputs: Mapping[str, str]) -> bool:
        """Whether what came of these inputs, under this key, would come of the job too."""
        files = self._runs[job.label].inputs()
        if self.force or key != self._key(job, inputs) or files.keys() != inputs.keys():
            return False
        return self.cache.matches({files[name]: digest for name, digest in inputs.items()})

    def _is_current(self, job: Job) -> bool:
        folder = self.out / job.label
        manifest = stored_manifest(folder)
        if not manifest or not self._holds(job, manifest.key, manifest.inputs):
            return False
        if job.report and REPORT not in manifest.outputs:
            return False
        if not self.cache.matches({folder / name: digest for name, digest in manifest.outputs.items()}):
            return False
        self._settle(job, "current", manifest)
        return True

    def _is_due(self, job: Job) -> bool:
        """False for a run that would only fail as before, or that is still being written."""
        known = self.cache.get("fault", job.path)
        # A fault that arose with a report may lie in the report alone, and a stored result may settle a decision.
        alike = known and known["report"] <= job.report and known.get("beside") == self._stored_hash(job)
        if alike and self._holds(job, known["key"], known["inputs"]):
            self._settle(job, "failed", stored_manifest(self.out / job.label), Fault(**known["fault"]))
        elif not self._is_quiet(job):
            self._settle(job, "waiting", stored_manifest(self.out / job.label))
        return job.label not in self._statuses

    def _is_quiet(self, job: Job) -> bool:
        if job.path in self._held_back:
            return False
        return self._watch.is_quiet(self._runs[job.label])

    def _stored_hash(self, job: Job) -> str | None:
        manifest = stored_manifest(self.out / job.label)
        return manifest.result_hash if manifest else None

    def _store(self, job: Job, manifest: Manifest, files: Mapping[str, bytes]) -> None:
        store_result(self.out, job.label, manifest, files)
        for name, digest in manifest.outputs.items():
            path = self.out / job.label / name
            self.cache.remember(path, FileStamp.of(path), digest)
        self._statuses[job.label] = replace(status_of(job.campaign, manifest.run, "current", manifest), reduced=True)

    def _settle(self, job: Job, state: State, manifest: Manifest | None, fault: Fault | None = None) -> None:
        self._statuses[job.label] = status_of(job.campaign, self._runs[job.label].name, state, manifest, fault)
