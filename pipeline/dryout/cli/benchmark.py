"""`dryout benchmark`: score the correlations on tables of measured points."""

import argparse
import textwrap
from typing import TYPE_CHECKING

from dryout.cli import scoring
from dryout.cli.console import print_table, warn
from dryout.cli.scoring import number
from dryout.encoding import printable

if TYPE_CHECKING:
    from dryout.benchmark import Benchmark, Standing

_WIDTH = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    scoring.add_points_arguments(parser)
    scoring.add_correlation_arguments(parser)
    parser.add_argument(
        "--parity",
        type=scoring.words,
        action="extend",
        default=[],
        metavar="NAME[,NAME]",
        help="give these correlations a parity plot, besides the leaders; or 'all'",
    )


def run(arguments: argparse.Namespace) -> int:
    from dryout.benchmark import benchmark_tables, evaluate

    correlations = scoring.chosen_correlations(arguments)
    (points,) = scoring.given_points(arguments, arguments.points)
    synthetic = points.synthetic
    kinds = {"": points}
    if synthetic.any() and not synthetic.all():
        kinds = {"": points[~synthetic], "synthetic/": points[synthetic]}
        warn(f"{synthetic.sum()} synthetic points are scored apart, in {arguments.out / 'synthetic'}.")
    plotted = [correlation.name for correlation in correlations] if arguments.parity == ["all"] else arguments.parity
    benchmarks = {
        prefix: evaluate(kind, correlations, drop=arguments.drop, band=arguments.band, plotted=plotted)
        for prefix, kind in kinds.items()
    }
    files: dict[str, bytes] = {}
    for prefix, benchmark in benchmarks.items():
        made = benchmark_tables(benchmark)
        if not arguments.no_report:
            from dryout.report.benchmark import benchmark_files

            made |= benchmark_files(benchmark)
        files |= {prefix + name: content for name, content in made.items()}
    scoring.write_results(arguments.out, "benchmark", files, [*arguments.points, arguments.table])
    for prefix, benchmark in benchmarks.items():
        scoring.warn_of_flags(benchmark.screened)
        for doubt in benchmark.screened.fluid_doubts():
            warn(doubt)
        _print_leaderboards(benchmark)
        page = arguments.out / prefix / "index.html"
        print(f"Tables: {page.parent}" if arguments.no_report else f"Report: {page}")
    return 0


def _print_leaderboards(benchmark: "Benchmark") -> None:
    from dryout.benchmark import advice, leaderboard
    from dryout.benchmark.standings import WHY_QUALITY_FLATTERS, advice_by_source

    count, standings = int(benchmark.screened.scored.sum()), leaderboard(benchmark)
    how = ", from inlet conditions" if "inlet" in benchmark.methods else f" of {benchmark.quantity.noun}"
    print(f"{count} {'synthetic ' * benchmark.synthetic}point{'s' * (count != 1)}{how}. Errors in %.")
    _print_standings(standings, benchmark.band)
    print(textwrap.fill(printable(" ".join(advice(standings))), _WIDTH), end="\n\n")
    for source, sentences in advice_by_source(benchmark).items():
        print(textwrap.fill(printable(f"{source} by itself: {' '.join(sentences)}"), _WIDTH), end="\n\n")
    if standings := leaderboard(benchmark, "measured_quality"):
        print(textwrap.fill(f"By measured_quality. {WHY_QUALITY_FLATTERS}", _WIDTH))
        _print_standings(standings, benchmark.band)


def _print_standings(standings: "list[Standing]", band: float) -> None:
    rows = [
        (
            s.rank or "-",
            s.correlation,
            s.n,
            *map(number, (s.mae, s.mean_error, s.rms, s.within_band)),
            "unknown" if s.fitness == "range unknown" else s.n_in_range,
            s.n_no_value,
            s.why_no_value,
        )
        for s in standings
    ]
    errors = ("MAE", "mean", "RMS", f"within {band:g}")
    print_table(("rank", "correlation", "n", *errors, "in range", "no value", "commonest reason"), rows, "><>>>>>>><")
    print("Those in range come first. The rank is by error alone, on the points that all ranked rows share.\n")
