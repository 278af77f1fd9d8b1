"""`dryout benchmark`: score the correlations on tables of CHF points."""

import argparse
import textwrap
from typing import TYPE_CHECKING

from dryout.cli import scoring
from dryout.cli.console import print_table, warn
from dryout.cli.scoring import number

if TYPE_CHECKING:
    from dryout.benchmark import Benchmark, Standing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    scoring.add_points_arguments(parser)
    scoring.add_correlation_arguments(parser)
    parser.add_argument("--no-report", action="store_true", help="write the tables only")


def run(arguments: argparse.Namespace) -> int:
    from dryout.benchmark import benchmark_tables, evaluate

    correlations = scoring.chosen_correlations(arguments)
    (points,) = scoring.given_points(arguments, arguments.points)
    synthetic = points.synthetic
    kinds = {"": points}
    if synthetic.any() and not synthetic.all():
        kinds = {"": points[~synthetic], "synthetic/": points[synthetic]}
        warn(f"{synthetic.sum()} synthetic points are scored apart, in {arguments.out / 'synthetic'}.")
    benchmarks = {prefix: evaluate(kind, correlations, drop=arguments.drop) for prefix, kind in kinds.items()}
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
    from dryout.benchmark import leaderboard
    from dryout.benchmark.standings import WHY_QUALITY_FLATTERS

    count = len(benchmark.screened.kept)
    print(f"{count} {'synthetic ' * benchmark.synthetic}point{'s' * (count > 1)}, from inlet conditions. Errors in %.")
    _print_standings(leaderboard(benchmark))
    if standings := leaderboard(benchmark, "measured_quality"):
        print(textwrap.fill(f"By measured_quality. {WHY_QUALITY_FLATTERS}", 100))
        _print_standings(standings)


def _print_standings(standings: "list[Standing]") -> None:
    rows = [
        (
            s.rank or "-",
            s.correlation,
            s.n,
            *map(number, (s.mae, s.mean_error, s.rms, s.within_30)),
            s.n_in_range,
            s.n_no_value,
            s.why_no_value,
        )
        for s in standings
    ]
    headers = (
        "rank",
        "correlation",
        "n",
        "MAE",
        "mean",
        "RMS",
        "within 30",
        "in range",
        "no value",
        "commonest reason",
    )
    print_table(headers, rows, "><>>>>>>><")
    print("Ranked rows are scored on the points that they all share; scores.csv also has each on all its points.\n")
