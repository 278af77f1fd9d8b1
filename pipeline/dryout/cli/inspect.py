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
    from dryout.survey.sheets import Readings, Survey

_WIDEST_LINE = 60
_MOST_VALUES_SHOWN = 8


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
    from dryout.ingest.plan import in_natural_order
    from dryout.survey.sheets import survey

    surveys = []
    for path in sorted(run_at(log, log / RIG_FILE).logs, key=in_natural_order) if log.is_dir() else [log]:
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
        _print_whole(surveys)
    return 0


def _as_data(surveys: Sequence["Survey"]) -> dict[str, Any]:
    from dryout.survey.sheets import start_text, successive, whole_channels, whole_duration, whole_rows

    starts = [one.start for one in surveys if one.start]
    return {
        "format": surveys[0].sheet.format,
        "rows": whole_rows(surveys),
        "start": start_text(min(starts, key=lambda start: start.seconds, default=None)),
        "duration_s": _to_microseconds(whole_duration(surveys)),
        "channels": [
            {"name": c.column.name, "unit": c.column.unit, "count": c.count, "mean": c.mean, "sheet": log[0].sheet.name}
            for log in successive(surveys)
            for c in whole_channels(log)
        ],
        "sheets": [
            {
                "name": one.sheet.name,
                "file": one.sheet.path.name,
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
    print(f"Start: {start_text(one.start) or 'unknown'}")
    if one.counters:
        say(f"Not channels, but counters, alarms or other times: {', '.join(map(repr, one.counters))}")
    print()
    _print_channels(one.channels)
    _print_first_rows(one)


def _print_whole(surveys: Sequence["Survey"]) -> None:
    from dryout.survey.sheets import successive, whole_channels, whole_duration, whole_rows

    for log in successive(surveys):
        if len(log) > 1:
            span = "" if (duration := whole_duration(log)) is None else f", {duration:,.6g} s"
            say(f"Together, {', '.join(one.sheet.path.name for one in log)}: {whole_rows(log):,} rows{span}")
            print()
            _print_channels(whole_channels(log))


def _print_first_rows(one: "Survey") -> None:
    from dryout.formats import Source

    first, sheet = one.first_rows, one.sheet
    if first is None:
        return
    head = Source(sheet.path).head(None) if sheet.counted_in == "line" else []
    names = [channel.column.name for channel in one.channels[:_MOST_VALUES_SHOWN]]
    columns = {sheet.counted_in: [str(line) for line in first.lines]}
    if one.clock:
        columns["time [s]"] = [f"{seconds:.9g}" for seconds in first.time]
    headers, cells = [*columns, *names], list(columns.values())
    cells += [[f"{value:.9g}" for value in values] for values in list(first.values.values())[: len(names)]]
    alignment = ">" * len(headers)
    if head:
        written = [head[line - 1].replace("\t", "  ") if line <= len(head) else "" for line in first.lines]
        headers, alignment = [*headers, "as written"], alignment + "<"
        cells.append([text[:_WIDEST_LINE] + "..." * (len(text) > _WIDEST_LINE) for text in written])
    print_table(headers, zip(*cells, strict=True), alignment)
    print()


def _print_channels(channels: Sequence["Readings"]) -> None:
    rows = [
        (
            channel.column.name,
            channel.column.unit or "",
            f"{channel.count:,}",
            *(f"{value:.6g}" if channel.count else "-" for value in (channel.mean, channel.low, channel.high)),
            f"{channel.overloads:,}" if channel.overloads else "",
        )
        for channel in channels
    ]
    print_table(("channel", "unit", "readings", "mean", "least", "greatest", "overloads"), rows, "<<>>>>>")
    print()
