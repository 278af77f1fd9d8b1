"""`dryout reduce`: reduce single runs, without Prefect."""

import argparse
import sys
from importlib import import_module
from pathlib import Path

from dryout.cli.console import say
from dryout.cli.sweeping import add_output_arguments, progress_bar, say_waiting, show_summary
from dryout.lab.batch import Batch
from dryout.lab.campaigns import chosen_runs
from dryout.lab.early_digests import EarlyDigests
from dryout.lab.stale_reports import mark_stale_reports
from dryout.lab.sweep import Summary
from dryout.paths import absolute
from dryout.store.manifest import REPORT
from dryout.store.results import locked


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("runs", type=Path, nargs="+", metavar="RUN", help="a log, or a folder with one run's logs")
    parser.add_argument("--rig", type=Path, required=True, metavar="FILE", help="the rig file")
    add_output_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    out, report = absolute(arguments.out), not arguments.no_report
    campaign = chosen_runs(arguments.runs, arguments.rig, out)
    early = EarlyDigests([log for first in campaign.runs[:1] for log in first.logs])
    _import_pint_without_dask()
    from dryout.lab.attempts import perform
    from dryout.rig import load_rig

    load_rig(arguments.rig)  # a wrong rig file stops the call before anything is written
    with locked(out, say_waiting), progress_bar() as progress:
        batch = Batch([campaign], out, report=report, force=True)
        for find_jobs in (batch.loss_jobs, batch.reduction_jobs):
            jobs = find_jobs()
            for finished, job in enumerate(jobs):
                progress(job.doing, finished, len(jobs))
                batch.record(job, perform(job, early))
        runs = batch.statuses()
        summary = Summary(runs, mark_stale_reports(out, runs), campaign.ignored)
    show_summary(summary, summary.runs, debug="debug" in arguments)
    for done in (run for run in summary.runs if run.reduced):
        say(f"Report: {out / done.name / REPORT}" if report else f"Tables: {out / done.name}")
    return summary.exit_status


def _import_pint_without_dask() -> None:
    """Wherever Dask is installed, pint loads it to wrap its arrays, which takes twice as long as pint itself."""
    if "dask" not in sys.modules:
        sys.modules["dask"] = None  # type: ignore[assignment]  # Python's mark for a module that is absent
        try:
            import_module("pint")
        finally:
            del sys.modules["dask"]
