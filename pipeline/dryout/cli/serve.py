"""`dryout serve`: process new runs on a schedule."""

import argparse
import signal
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from typing import TYPE_CHECKING

from dryout.cli.console import say, warn
from dryout.cli.sweeping import add_lab_arguments, duration, request_of, say_waiting, show_summary
from dryout.errors import UsageError
from dryout.lab.campaigns import find_lab
from dryout.lab.faults import fault_of
from dryout.lab.sweep import Summary
from dryout.store.names import INDEX
from dryout.store.results import locked_for_serve

if TYPE_CHECKING:
    from dryout.flow.schedule import Overdue


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_lab_arguments(parser, quiet_for="1min")
    when = parser.add_mutually_exclusive_group()
    when.add_argument("--every", type=duration, default="5min", metavar="TIME", help="default: %(default)s")
    when.add_argument("--cron", metavar="LINE", help="a schedule in local time, like '0 18 * * 1-5'")


def run(arguments: argparse.Namespace) -> int:
    request = request_of(arguments)
    if arguments.every < 1:
        raise UsageError("--every must be 1s or more.")
    find_lab(request.raw, request.out)  # refuses wrong folders before anything starts
    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)  # a service manager's Ctrl-C
    try:
        with suppress(KeyboardInterrupt):
            from dryout.flow import load_prefect

            load_prefect()
            from dryout.flow.run_tasks import Compute
            from dryout.flow.schedule import deployed, schedule_of, sweeps
            from dryout.flow.server import prefect_server

            schedule, compute = schedule_of(arguments.every, arguments.cron), Compute(arguments.workers, arguments.dask)
            with (
                locked_for_serve(request.out),
                prefect_server(full=True) as server,
                deployed(request, schedule) as deployment,
            ):
                print(f"Prefect UI: {server.ui_url}")
                say(f"Report: {request.out / INDEX}" if request.report else f"Tables: {request.out}")
                say(f"Watching {request.raw}. Ctrl-C stops.")
                outcomes = sweeps(deployment, schedule, request, compute, server, say_waiting)
                _show_news(outcomes, debug="debug" in arguments)
    finally:
        signal.signal(signal.SIGTERM, earlier)
    return 0


def _show_news(sweeps: "Iterable[Summary | Overdue | Exception]", *, debug: bool) -> None:
    """A sweep that finds what the last one found prints nothing."""
    last: object = None
    for sweep in sweeps:
        if isinstance(sweep, Summary):
            news: object = (sweep.faults, sweep.ignored)
            if sweep.changed or news != last:
                print(f"Sweep of {datetime.now():%Y-%m-%d %H:%M:%S}", flush=True)
                show_summary(sweep, [run for run in sweep.runs if run.reduced or run.state != "current"], debug=debug)
        elif isinstance(sweep, Exception):
            news = fault = fault_of(sweep)
            if news != last:
                warn(f"{fault.message} The next sweep tries again.\n{fault.traceback * debug}".rstrip())
        elif (news := sweep) != last:
            warn(
                f"A sweep is overdue since {sweep.since.astimezone():%Y-%m-%d %H:%M:%S}, so new runs are not being "
                "processed. Check in Prefect's UI that the deployment is there and not paused, or restart dryout serve."
            )
        last = news
