"""One pass over a lab: what is stale in it, and what has been brought up to date so far."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path

from dryout.errors import UsageError
from dryout.lab.batch import Batch, RunStatus, status_of
from dryout.lab.campaigns import Lab, find_lab
from dryout.lab.faults import Fault, fault_of, with_retries
from dryout.lab.runs import RIG_FILE
from dryout.lab.software import versions
from dryout.lab.stale_reports import mark_stale_reports
from dryout.paths import relative
from dryout.store.contents import Contents, stored_contents
from dryout.store.files import data_digest, digests_of, to_json, write_files
from dryout.store.kept_pages import KeptPages
from dryout.store.names import CONTENTS, INDEX
from dryout.store.results import DRAFTS, SOLVED_CHANNELS, SWEEP_CACHE, locked, replace_files, stored_results
from dryout.store.sweep_cache import FileStamp, SweepCache


@dataclass(frozen=True)
class Request:
    """The paths are absolute, since workers have working folders of their own."""

    raw: Path
    out: Path
    report: bool = True
    force: bool = False
    quiet_for: float = 0.0
    table: Path | None = None
    held_back: tuple[Path, ...] = ()
    """Runs that the caller knows to be still growing. They wait, whatever their files' times say."""


@dataclass(frozen=True)
class Inventory:
    """What there is to combine."""

    rig_files: dict[str, Path]
    """By campaign."""
    runs: Sequence[RunStatus]
    points_files: Sequence[Path]
    problems: Sequence[Fault]


@dataclass(frozen=True)
class Summary:
    runs: Sequence[RunStatus]
    problems: Sequence[Fault] = ()
    """Those that concern no single run."""
    ignored: Sequence[Path] = ()
    changed: bool = True

    @property
    def faults(self) -> list[Fault]:
        return list(dict.fromkeys([*(run.fault for run in self.runs if run.fault), *self.problems]))

    @property
    def exit_status(self) -> int:
        return max((fault.exit_status for fault in self.faults), default=0)


class Sweep:
    """First its `batch` of runs is done, and then, if they are stale, the files that span runs."""

    def __init__(self, request: Request, lab: Lab, cache: SweepCache) -> None:
        self.request, self._lab, self._cache = request, lab, cache
        self.batch = Batch(
            lab.campaigns,
            request.out,
            report=request.report,
            force=request.force,
            quiet_for=request.quiet_for,
            held_back=request.held_back,
            cache=cache,
        )
        self._earlier = self._contents = stored_contents(request.out)
        notes = cache.get("pages", request.out) or {}  # even an idle sweep asks, or the cache would drop them
        self.pages = KeptPages(request.out, {} if request.force else notes)
        self._unstored: list[Fault] = []
        self.is_complete = False

    @cached_property
    def inventory(self) -> Inventory:
        """Once the batch is done."""
        return _inventory(self.request, self._lab, self.batch.statuses())

    def needs_combining(self) -> bool:
        request, earlier, key = self.request, self._earlier, self._basis.key
        return not (
            earlier
            and earlier.key == key
            and not request.force
            and (INDEX in earlier.outputs or not request.report)
            and self._cache.matches({request.out / name: digest for name, digest in earlier.outputs.items()})
        )

    def sources_of(self, campaign: str | None) -> list[object]:
        """What a page rests on besides its scores: the software and, for a campaign's page, its rig file and runs."""
        rig_file = self.inventory.rig_files.get(campaign) if campaign else None
        rig = rig_file and self._basis.inputs[relative(rig_file, self.request.raw)]
        runs = [_essence(run) for run in self.inventory.runs if run.campaign == campaign]
        return [versions(), self._basis.look_up_table, rig, runs]

    def solved_channels(self) -> bytes:
        """As an earlier sweep left them, if it did."""
        with suppress(OSError):
            return b"" if self.request.force else (self.request.out / SOLVED_CHANNELS).read_bytes()
        return b""

    def keep_solved_channels(self, content: bytes) -> None:
        _write_cache(self.request.out, SOLVED_CHANNELS, content)

    def store_combined(self, files: Mapping[str, bytes], problems: Sequence[Fault]) -> None:
        """`problems` say what could not be made."""
        out, earlier = self.request.out, self._earlier.outputs if self._earlier else {}
        contents = replace(
            self._basis,
            outputs=digests_of(files),
            problems=[(problem.message, problem.exit_status) for problem in problems],
        )
        if any(problem.transient for problem in problems):
            contents = replace(contents, key="")  # matches nothing, so the next sweep tries again
        try:
            with_retries(lambda: replace_files(out, {**files, CONTENTS: to_json(asdict(contents))}, earlier, out))
        except PermissionError as error:  # the earlier set stays, whole
            self._unstored = [*problems, fault_of(error)]
            return
        for name, digest in contents.outputs.items():
            self._cache.remember(out / name, FileStamp.of(out / name), digest)
        self._cache.put("pages", out, self.pages.notes)
        self._contents = contents

    def finish(self) -> Summary:
        """Marks the reports that are out of date, too."""
        runs, stored = self.inventory.runs, self._contents.problems if self._contents else ()
        problems = [
            *self.inventory.problems,
            *(self._unstored or (Fault(*problem) for problem in stored)),
            *mark_stale_reports(self.request.out, runs),
        ]
        self.is_complete = True
        combined = self._contents is not self._earlier or bool(self._unstored)
        return Summary(runs, problems, self._lab.ignored, combined or any(run.reduced for run in runs))

    @cached_property
    def _basis(self) -> Contents:
        """What the combined files are to be made from, as it was before any of it was read."""
        request, inventory = self.request, self.inventory
        sources = [*inventory.rig_files.values(), *inventory.points_files]
        inputs = {relative(path, request.raw): _digest(path, self._cache) for path in sources}
        table = _digest(request.table, self._cache) if request.table else None
        runs = [_essence(run) for run in inventory.runs]
        return Contents(
            key=data_digest([runs, inputs, table, [problem.message for problem in inventory.problems], versions()]),
            runs={run.label: run.state for run in inventory.runs},
            inputs=inputs,
            look_up_table=table,
            outputs={},
            software=versions(),
            problems=[],
        )


@contextmanager
def open_sweep(request: Request, on_wait: Callable[[], None] = lambda: None) -> Iterator[Sweep]:
    """Find the lab, and be the only writer of its output folder. `on_wait` is told if another writer is there."""
    out = request.out
    if request.table and not request.table.is_file():
        raise UsageError(f"--table {request.table}: there is no such file.")
    lab = _find(request)  # first, so that a wrong call creates nothing
    with locked(out, on_wait) as waited:
        cache = SweepCache.read(out / SWEEP_CACHE)
        sweep = Sweep(request, _find(request) if waited else lab, cache)
        try:
            yield sweep
        finally:
            if content := cache.to_bytes(complete=sweep.is_complete):
                _write_cache(out, SWEEP_CACHE, content)


def idle_summary(request: Request, on_wait: Callable[[], None]) -> Summary | None:
    """The state of the lab if there is nothing to do, else None. Loads no numerical library."""
    with open_sweep(request, on_wait) as sweep:
        has_work = sweep.batch.loss_jobs() or sweep.batch.reduction_jobs() or sweep.needs_combining()
        return None if has_work else sweep.finish()


def _find(request: Request) -> Lab:
    lab = with_retries(lambda: find_lab(request.raw, request.out))
    if not lab.campaigns and not lab.problems:
        if next(stored_results(request.out), None):
            raise UsageError(
                f"{request.raw} has no campaign now, but {request.out} holds results. They are left as they are. "
                "If the raw folder is on a share, check that the share is mounted."
            )
        if not lab.points_files:
            raise UsageError(
                f"{request.raw} has no campaign: a folder with a {RIG_FILE} and logs. "
                "`dryout init LOG` drafts a rig file, and `dryout example DIR` writes a whole lab."
            )
    if not request.force and not any(campaign.runs or campaign.refused for campaign in lab.campaigns):
        earlier = stored_contents(request.out)
        if earlier and list(earlier.runs.values()).count("current") > 1:
            raise UsageError(
                f"Every log in {request.raw} is gone at once, so the results are left as they are. Check that the "
                "share is mounted, or add --force to take the runs out of the combined tables."
            )
    return lab


def _inventory(request: Request, lab: Lab, runs: Sequence[RunStatus]) -> Inventory:
    rig_files = {str(campaign.name): campaign.rig_file for campaign in lab.campaigns}
    gone = [
        status_of(manifest.campaign, manifest.run, "raw files gone", manifest)
        for manifest in stored_results(request.out, but={run.label for run in runs})
    ]
    problems = [*lab.problems, *_without_rig(lab, {run.campaign for run in gone})]
    everything = sorted([*runs, *gone], key=lambda run: (run.campaign, run.name))
    return Inventory(rig_files, everything, lab.points_files, problems)


def _without_rig(lab: Lab, campaigns: set[str | None]) -> Iterator[Fault]:
    for folder in lab.unrigged:
        if folder.name in campaigns:
            yield Fault(
                f"{folder} has lost its {RIG_FILE}, so its runs are out of the combined tables. Restore the file, "
                "mount the share, or remove the folder.",
                UsageError.exit_status,
            )


def _essence(run: RunStatus) -> tuple[str, str, str, str | None]:
    return run.label, run.state, run.version, run.fault.message if run.fault else None


def _write_cache(out: Path, name: str, content: bytes) -> None:
    with suppress(OSError):  # which costs only time
        write_files(out, {name: content}, out / DRAFTS)


def _digest(path: Path, cache: SweepCache) -> str:
    try:
        return cache.digest(path)
    except OSError:  # whoever reads it next will say so
        return ""
