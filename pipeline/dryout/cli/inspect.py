"""`dryout inspect`: show what a logger file holds."""

import argparse
import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dryout.cli.console import print_table, say, warn
from dryout.errors import UsageError
from dryout.lab.runs import RIG_FILE, run_at

if TYPE_CHECKING:
    from dryout.survey.sheets import Survey


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_log_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print JSON in place of a table")


def add_log_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("log", type=Path, metavar="LOG", help="a log, or a folder with one run's logs")
    parser.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="'.' or ',', where 1,234 leaves it open")


def surveyed(arguments: argparse.Namespace) -> list["Survey"]:
    log: Path = arguments.log
    if not log.exists():
        raise UsageError(f"{log}: there is no such file or folder.")
    from dryout.formats import Hints
    from dryout.formats.sheet import NoTableError
    from dryout.survey.sheets import survey

    surveys = []
    for path in run_at(log, log / RIG_FILE).logs if log.is_dir() else [log]:
        try:
            surveys += survey(path, Hints(decimal=arguments.decimal))
        except NoTableError as error:
            if path == log:
                raise
            warn(f"not read: {error}")
    if not surveys:
        raise UsageError(f"{log} holds no log. Name a logger file, or a folder of them.")
    return surveys


def run(arguments: argparse.Namespace) -> int:
    surveys = surveyed(arguments)
    for note in dict.fromkeys(note for one in surveys for note in one.notes):
        warn(note)
    if arguments.json:
        print(json.dumps(_as_data(surveys), indent=1))
    else:
        for one in surveys:
            _print(one)
    return 0


def _as_data(surveys: Sequence["Survey"]) -> dict[str, Any]:
    from dryout.survey.sheets import start_text, whole_duration, whole_rows

    starts = [one.start for one in surveys if one.start]
    return {
        "format": surveys[0].sheet.format,
        "rows": whole_rows(surveys),
        "start": start_text(min(starts, key=lambda start: start.seconds, default=None)),
        "duration_s": _to_microseconds(whole_duration(surveys)),
        "channels": [
            {"name": c.column.name, "unit": c.column.unit, "count": c.count, "mean": c.mean, "sheet": one.sheet.name}
            for one in surveys
            for c in one.channels
        ],
        "sheets": [
            {
                "name": one.sheet.name,
                "rows": one.rows,
                "start": start_text(one.start),
                "duration_s": _to_microseconds(one.duration),
            }
            for one in surveys
        ],
    }


def _to_microseconds(seconds: float | None) -> float | None:
    """Or to nine digits, if that is finer."""
    return None if seconds is None else round(seconds, 6) if seconds > 1000 else float(f"{seconds:.9g}")


def _print(one: "Survey") -> None:
    from dryout.survey.sheets import start_text

    say(f"{one.sheet.label}: {one.sheet.format}, {one.rows:,} rows")
    if one.clock and one.duration is not None:
        source = " and ".join(repr(one.sheet.columns[i].header) for i in one.clock.columns) or "the stated interval"
        rate = f", a row every {one.duration / (one.rows - 1):.4g} s" if one.rows > 1 else ""
        say(f"Time:  {one.duration:,.6g} s by {source}{rate}")
    print(f"Start: {start_text(one.start) or 'unknown'}\n")
    rows = [
        (
            channel.column.name,
            channel.column.unit or "",
            f"{channel.count:,}",
            *(f"{value:.6g}" if channel.count else "-" for value in (channel.mean, channel.low, channel.high)),
            f"{channel.overloads:,}" if channel.overloads else "",
        )
        for channel in one.channels
    ]
    print_table(("channel", "unit", "readings", "mean", "least", "greatest", "overloads"), rows, "<<>>>>>")
    print()
