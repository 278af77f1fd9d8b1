"""`dryout verify`: check stored results against the raw files and recompute them."""

import argparse
from pathlib import Path

from dryout.cli.console import say
from dryout.paths import absolute


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("out", type=Path, metavar="DIR", help="an output folder, or one campaign or run in it")
    parser.add_argument(
        "--raw", type=Path, required=True, help="the raw folder; for results of `reduce`, the rig file's folder"
    )


def run(arguments: argparse.Namespace) -> int:
    from dryout.lab.verify import verify

    checks = failures = 0
    for check in verify(absolute(arguments.out), absolute(arguments.raw)):
        checks, failures = checks + 1, failures + bool(check.differences)
        say(f"{'DIFFERS' if check.differences else 'ok':9}{check.subject}")
        for line in dict.fromkeys([*check.differences, *(f"note: {note}" for note in check.notes)]):
            say(" " * 11 + line.replace("\n", " "))
    print(f"{failures} of {checks} checks failed." if failures else f"Verified: {checks} of {checks} checks passed.")
    return 1 if failures else 0
