"""`dryout fit`: refit the constants of a correlation."""

import argparse
from pathlib import Path

from dryout.cli import scoring
from dryout.cli.console import print_table, warn
from dryout.cli.scoring import number
from dryout.errors import UsageError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    scoring.add_points_arguments(parser)
    parser.add_argument("--form", required=True, metavar="NAME", help="the correlation to refit")
    parser.add_argument(
        "--constants",
        type=scoring.words,
        action="extend",
        default=[],
        metavar="NAME[,NAME]",
        help="the constants to free, or 'all'; by default those that the catalogue marks",
    )
    parser.add_argument(
        "--test",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="judge the fit on these points, not by folds grouped by source",
    )
    parser.add_argument(
        "--method",
        choices=("inlet", "measured_quality"),
        help="for CHF; by default inlet, where the form has values by it",
    )
    parser.add_argument("--name", help="what to call the result; by default <form>_fit")
    scoring.add_correlation_arguments(parser, choosing=False)


def run(arguments: argparse.Namespace) -> int:
    from dryout.benchmark.fitting import fit
    from dryout.correlations import by_name, catalogue, select

    forms = catalogue(arguments.table, quantity=arguments.quantity)
    (form,) = select(forms, [arguments.form])
    if arguments.name in by_name(forms):
        raise UsageError(f"--name: '{arguments.name}' is a built-in correlation. Choose another name.")
    scoring.warn_of_doubts(form)
    points, *test = scoring.given_points(arguments, arguments.points, arguments.test)
    result = fit(
        points,
        form,
        constants=list(form.constants) if arguments.constants == ["all"] else arguments.constants,
        method=arguments.method,
        test=test[0] if test else None,
        name=arguments.name,
        drop=arguments.drop,
    )
    files = result.files()
    if not arguments.no_report:
        from dryout.report.fit import fit_files

        files |= fit_files(result, arguments.band)
    scoring.write_results(arguments.out, "fit", files, [*arguments.points, *arguments.test, arguments.table])
    scoring.warn_of_flags(result.screened)
    print(f"{result.correlation.citation}, by the {result.saved.method} method.\n")
    constants = [
        (
            row["constant"],
            *(number(row[key], ".5g") for key in ("published", "fitted", "low", "high")),
            "" if row["identified"] else "not identified",
        )
        for row in result.constants.to_dict("records")
    ]
    print_table(("constant", "published", "fitted", "95 % from", "to", ""), constants, "<>>>><")
    print(f"\nErrors in %. Held out: {result.held_out}.")
    scores = [
        (row["data"], row["constants"], row["n"], *(number(row[k]) for k in ("mae", "mean_error", "rms", "within_30")))
        for row in result.scores.to_dict("records")
    ]
    print_table(("points", "constants", "n", "MAE", "mean", "RMS", "within 30"), scores, "<<>>>>>")
    print(f"\nFit: {arguments.out / 'fit.toml'}")
    if not arguments.no_report:
        print(f"Report: {arguments.out / 'fit.html'}")
    for warning in result.warnings:
        warn(warning)
    return 0
