"""What `process`, `reduce` and `serve` share: their options, and how they show progress and results."""

import argparse
import os
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from dryout.cli.console import print_table, warn
from dryout.lab.batch import RunStatus
from dryout.lab.sweep import Request, Summary
from dryout.paths import absolute
from dryout.store.manifest import listed_status

_SECONDS_IN = {"s": 1, "sec": 1, "min": 60, "h": 3600, "d": 86_400}
_MOST_IGNORED = 10
_USUAL_WORKERS = 2  # the computer may be logging a run


def duration(text: str) -> float:
    """Seconds. Not by pint, whose import takes longer than an idle sweep."""
    found = re.fullmatch(r"(\d+\.?\d*|\.\d+) *([a-z]*)", text.strip())
    if not found or not (found[2] in _SECONDS_IN or float(found[1]) == 0):
        raise argparse.ArgumentTypeError(f"{text!r} is not a time. Write it like 30s, 5min, 2h or 1d.")
    return float(found[1]) * _SECONDS_IN.get(found[2], 0)


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more.")
    return int(text)


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    parser.add_argument("--no-report", action="store_true", help="write tables and manifests only")


def add_lab_arguments(parser: argparse.ArgumentParser, quiet_for: str) -> None:
    parser.add_argument("raw", type=Path, metavar="RAW", help="the folder of campaigns, which is only read")
    add_output_arguments(parser)
    parser.add_argument("--table", type=Path, metavar="FILE", help="Groeneveld's look-up table, for the benchmark")
    parser.add_argument(
        "--quiet-for",
        type=duration,
        default=quiet_for,
        metavar="TIME",
        help="leave a run until its logs have not changed for this long (default: %(default)s)",
    )
    place = parser.add_mutually_exclusive_group()
    workers = min(os.cpu_count() or 1, _USUAL_WORKERS)
    place.add_argument(
        "--workers", type=_count, default=workers, metavar="N", help="local processes (default: %(default)s)"
    )
    place.add_argument("--dask", metavar="ADDRESS", help="the scheduler of a Dask cluster that shares these folders")


def request_of(arguments: argparse.Namespace, *, force: bool = False) -> Request:
    return Request(
        absolute(arguments.raw),
        absolute(arguments.out),
        report=not arguments.no_report,
        force=force,
        quiet_for=arguments.quiet_for,
        table=absolute(arguments.table) if arguments.table else None,
    )


def say_waiting() -> None:
    warn("waiting for another dryout that is writing to this output folder")


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """A bar on a terminal. A log file gets one line for each stage."""
    if not sys.stderr.isatty():
        yield _say_stage
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    count = TaskProgressColumn("{task.completed}/{task.total}")
    columns = (TextColumn("{task.description}"), BarColumn(), count, TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_interactive) as bar:

        def show(doing: str, done: int, total: int) -> None:
            if bar.disable:
                _say_stage(doing, done, total)
            if not done:
                for finished in bar.task_ids:
                    bar.remove_task(finished)
                bar.add_task(doing, total=total or None)
            bar.update(bar.task_ids[0], completed=done)

        yield show


def _say_stage(doing: str, done: int, total: int) -> None:
    if not done:
        print(f"{doing} ({total})" if total else doing, file=sys.stderr, flush=True)


def show_summary(summary: Summary, runs: Sequence[RunStatus], *, debug: bool) -> None:
    """A table of `runs` and a count on standard output; what went wrong or was left out on standard error."""
    if ignored := summary.ignored:
        more = f" and {len(ignored) - _MOST_IGNORED} more" if len(ignored) > _MOST_IGNORED else ""
        names = ", ".join(f"{path.parent.name}/{path.name}" for path in ignored[:_MOST_IGNORED])
        warn(f"not taken for runs or campaigns: {names}{more}")
    for fault in summary.faults:
        warn(f"{fault.message}\n{fault.traceback}" if debug else fault.message)
    if runs:
        print_table(("Run", "Status", "q_eff", "To note"), (row for run in runs for row in _rows(run)), "<<<<")
    counts = Counter(_progress_of(run) for run in summary.runs)
    tally = ", ".join(f"{count} {state}" for state, count in counts.items()) or "none"
    print(f"{'' if summary.changed else 'Nothing to do. '}Runs: {tally}.", flush=True)


def _progress_of(run: RunStatus) -> str:
    if run.state == "current":
        return "reduced" if run.reduced else "up to date"
    return f"with {run.state}" if run.state == "raw files gone" else run.state


def _rows(run: RunStatus) -> Iterator[tuple[str, str, str, str]]:
    """One for the run, and under it one for each test if it has several."""
    if run.state != "current" or run.summary is None:
        yield run.label, run.state, "", "its earlier result is kept" if run.summary else ""
        return
    summary, tests = run.summary, run.summary["tests"]
    notes = ["synthetic"] * summary["synthetic"] + summary["warnings"]
    yield run.label, listed_status(summary), summary["shown"], ", ".join(notes)
    for test in tests if len(tests) > 1 else ():
        own = ["superseded"] * test["superseded"] + [name for name in test["warnings"] if name not in notes]
        yield f"  test {test['test']}", listed_status(test), test["shown"], ", ".join(own)
