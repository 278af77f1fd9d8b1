"""`dryout init`: draft a rig file from a log."""

import argparse
import sys
from pathlib import Path

from dryout.cli.console import warn
from dryout.cli.inspect import add_decimal_argument
from dryout.errors import UsageError
from dryout.store.runs import RIG_FILE, run_at


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("log", type=Path, metavar="LOG", help="a log, or a folder with one run's logs")
    parser.add_argument("--out", type=Path, metavar="FILE", help="a new file for the draft (default: print it)")
    add_decimal_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    log: Path = arguments.log
    out: Path | None = arguments.out
    if not log.exists():
        raise UsageError(f"{log}: there is no such file or folder.")
    if out and out.exists():
        remedy = f"Name a file, like {out / RIG_FILE}" if out.is_dir() else "Choose another --out, or remove it"
        raise UsageError(f"{out} exists, and dryout does not overwrite it. {remedy}.")
    from dryout.formats import Hints
    from dryout.formats.sheet import NoTableError
    from dryout.ingest.draft import draft_rig
    from dryout.ingest.survey import survey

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
    draft = draft_rig(log.name, surveys, arguments.decimal)
    if out is None:
        print(draft, end="")
        return 0
    out.parent.mkdir(parents=True, exist_ok=True)
    with out.open("x", encoding="utf-8") as file:
        file.write(draft)
    print(f"Wrote {out}. Check each GUESS, replace each ?, and fill in the geometry. Then:", file=sys.stderr)
    print(f'  dryout reduce "{log}" --rig "{out}" --out reports', file=sys.stderr)
    return 0
