"""`dryout process`: reduce a lab's new and changed runs, benchmark them and write the reports."""

import argparse

from dryout.cli.console import say
from dryout.cli.sweeping import add_lab_arguments, progress_bar, request_of, say_waiting, show_summary
from dryout.lab.sweep import idle_summary
from dryout.store.names import INDEX, POINTS_CSV


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_lab_arguments(parser, quiet_for="0s")
    parser.add_argument("--force", action="store_true", help="reduce every run, changed or not")


def run(arguments: argparse.Namespace) -> int:
    request = request_of(arguments, force=arguments.force)
    summary = idle_summary(request, say_waiting)
    if summary is None:
        with progress_bar() as progress:
            from dryout.flow import load_prefect

            load_prefect()
            from dryout.flow.pipeline import process
            from dryout.flow.run_tasks import Compute

            summary = process(request, Compute(arguments.workers, arguments.dask), progress)
    listed = [run for run in summary.runs if summary.changed or run.state != "current"]
    show_summary(summary, listed, debug="debug" in arguments)
    say(f"Report: {request.out / INDEX}" if request.report else f"Points: {request.out / POINTS_CSV}")
    return summary.exit_status
