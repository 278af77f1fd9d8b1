"""`dryout init`: draft a rig file from a log."""

import argparse
import sys
from pathlib import Path

from dryout.cli.inspect import add_log_arguments, surveyed
from dryout.errors import UsageError
from dryout.lab.runs import RIG_FILE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_log_arguments(parser)
    parser.add_argument("--out", type=Path, metavar="FILE", help="a new file for the draft (default: print it)")


def run(arguments: argparse.Namespace) -> int:
    log: Path = arguments.log
    out: Path | None = arguments.out
    if out and out.exists():
        remedy = f"Name a file, like {out / RIG_FILE}" if out.is_dir() else "Choose another --out, or remove it"
        raise UsageError(f"{out} exists, and dryout does not overwrite it. {remedy}.")
    from dryout.survey.draft import draft_rig

    draft = draft_rig(log.name, surveyed(arguments), arguments.decimal)
    if out is None:
        print(draft, end="")
        return 0
    out.parent.mkdir(parents=True, exist_ok=True)
    with out.open("x", encoding="utf-8") as file:
        file.write(draft)
    print(f"Wrote {out}. Check each GUESS, replace each ?, and fill in the geometry. Then:", file=sys.stderr)
    print(f'  dryout reduce "{log}" --rig "{out}" --out reports', file=sys.stderr)
    return 0
