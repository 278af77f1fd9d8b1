"""A report is opened and passed on by itself, so it must say when its run is no longer current."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from dryout.lab.batch import RunStatus
from dryout.lab.faults import Fault, fault_of
from dryout.report.notice import with_notice
from dryout.store.files import digests_of
from dryout.store.manifest import REPORT, read_manifest
from dryout.store.results import store_notice

_REASONS = {
    "failed": "It shows an earlier result, which is in no combined table. The run now fails: {fault}",
    "waiting": "It shows an earlier result, which is in no combined table. The run waits for its logs to be quiet.",
    "raw files gone": "The run's raw files are gone, so its result cannot be checked and is in no combined table.",
}


def mark_stale_reports(out: Path, runs: Iterable[RunStatus]) -> list[Fault]:
    """Also takes the notice off the report of a run that is current again. Returns what went wrong."""
    problems = []
    for run in runs:
        reason = _REASONS.get(run.state, "").format(fault=run.fault and run.fault.message)
        if run.notice not in (None, reason):
            try:
                with suppress(FileNotFoundError):  # a report that is gone misleads no one
                    _mark(out, run.label, reason)
            except OSError as error:
                problems.append(fault_of(error))
    return problems


def _mark(out: Path, label: str, reason: str) -> None:
    manifest, page = read_manifest(out / label), (out / label / REPORT).read_bytes()
    as_listed = digests_of({REPORT: with_notice(page, manifest.notice)})
    store_notice(out, label, reason, with_notice(page, reason), is_own=as_listed[REPORT] == manifest.outputs[REPORT])
