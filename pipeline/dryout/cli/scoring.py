"""The options and the printing that `benchmark`, `predict` and `fit` share."""

import argparse
import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from dryout.cli.console import warn
from dryout.errors import UsageError

if TYPE_CHECKING:
    from dryout.benchmark import Points
    from dryout.benchmark.evaluation import Screened
    from dryout.correlations import Correlation

_MOST_LISTED = 10


def words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",") if word.strip()]


def _pair(text: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not (name and value):
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form NAME=...")
    return name, value


def _percent(text: str) -> float:
    with suppress(ValueError):
        if 1 <= (band := float(text.removesuffix("%"))) < 100:
            return band
    raise argparse.ArgumentTypeError(f"{text!r} is not a percentage from 1 to under 100, like 20")


def add_points_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("points", nargs="+", type=Path, metavar="POINTS", help="tables of measured points")
    parser.add_argument(
        "--quantity",
        choices=("chf", "h", "dPdz", "dP", "x_di"),
        default="chf",
        help="what was measured: CHF (the default), the heat transfer coefficient, the gradient of friction, "
        "the pressure drop of a whole channel, or the quality at the onset of dryout",
    )
    parser.add_argument(
        "--band", type=_percent, default=30.0, metavar="PERCENT", help="the error band of the figures; by default 30"
    )
    parser.add_argument("--no-report", action="store_true", help="write the tables only")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write the results")
    for option, metavar, text in (
        ("--map", "NAME=COLUMN[:UNIT]", "read NAME from this column, like --map diameter=D_mm:mm"),
        ("--set", "NAME=VALUE", 'one value for all rows, like --set "heated_length=0.1 m"'),
    ):
        parser.add_argument(option, type=_pair, action="append", default=[], metavar=metavar, help=text)
    parser.add_argument(
        "--drop",
        type=words,
        action="extend",
        default=[],
        metavar="FLAG[,FLAG]",
        help="leave out the points that have these flags, like duplicate,energy_balance",
    )


def add_correlation_arguments(parser: argparse.ArgumentParser, *, choosing: bool = True) -> None:
    parser.add_argument("--table", type=Path, metavar="FILE", help="the 2006 look-up table, for groeneveld")
    if choosing:
        parser.add_argument(
            "--fit", type=Path, action="append", default=[], metavar="FILE", help="add a fit.toml of `dryout fit`"
        )
        parser.add_argument(
            "--only", type=words, action="extend", default=[], metavar="NAME[,NAME]", help="only these correlations"
        )


def chosen_correlations(arguments: argparse.Namespace) -> "list[Correlation]":
    from dryout.correlations import assemble

    correlations = assemble(arguments.table, arguments.fit, arguments.only, arguments.quantity)
    for correlation in correlations:
        warn_of_doubts(correlation)
    return correlations


def warn_of_doubts(correlation: "Correlation") -> None:
    for warning in correlation.warnings:
        warn(f"{correlation.name}: {warning}")


def given_points(arguments: argparse.Namespace, *groups: Sequence[Path]) -> "list[Points]":
    """The points of each group of files. `--map` and `--set` apply to the files of all groups as one."""
    from dryout.benchmark import join_points
    from dryout.benchmark.reading import read_each

    for option, pairs in (("--map", arguments.map), ("--set", arguments.set)):
        names = [name.casefold() for name, _ in pairs]
        if repeated := [name for name, _ in pairs if names.count(name.casefold()) > 1]:
            raise UsageError(f"{option} gives {repeated[0]!r} twice. Give it once.")
    paths = [path for group in groups for path in group]
    tables = iter(read_each(paths, dict(arguments.map), dict(arguments.set), arguments.quantity))
    return [join_points([next(tables) for _ in group]) for group in groups if group]


def write_results(folder: Path, command: str, files: Mapping[str, bytes], inputs: Iterable[Path | None]) -> None:
    from dryout.store.results import store_command_output

    existing = [folder / name for name in files if (folder / name).exists()]
    for source in filter(None, inputs):
        if any(source.samefile(path) for path in existing):
            raise UsageError(f"{source} is an input, and would be overwritten. Give another --out.")
    store_command_output(folder, command, files)


def warn_of_flags(screened: "Screened") -> None:
    from dryout.benchmark import flags

    table, counts = screened.table, screened.flag_counts()
    for flag in flags.OF_POINTS:
        if flag.name in counts:
            warn(f"{counts[flag.name]} of {len(table)} points are flagged {flag.name}. {flag.meaning}")
    if dropped := table["point"][table["dropped"]].tolist():
        listed = ", ".join(map(str, dropped[:_MOST_LISTED])) + (", ..." if dropped[_MOST_LISTED:] else "")
        warn(f"{len(dropped)} points are dropped: {listed}. The points table marks each in its column `dropped`.")


def number(value: float, style: str = ".1f") -> str:
    return format(value, style) if math.isfinite(value) else "-"
