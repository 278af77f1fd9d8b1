"""`dryout compare`: set the results of campaigns side by side."""

import argparse
from pathlib import Path

from dryout.cli import scoring
from dryout.cli.console import say
from dryout.errors import UsageError
from dryout.paths import absolute


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "campaigns",
        type=Path,
        nargs="+",
        metavar="CAMPAIGN",
        help="a campaign's output folder. The first is the reference, by which the others are divided",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the page")


def run(arguments: argparse.Namespace) -> int:
    from dryout.lab.stored_lab import holds_results, stored_campaigns
    from dryout.report.compare import comparison_files, ratio_table, summaries

    folders = [absolute(folder) for folder in arguments.campaigns]
    if len(folders) < 2:
        raise UsageError("compare needs two campaigns or more, such as out/plain out/coated.")
    if holds_results(arguments.out):
        raise UsageError(f"{arguments.out} holds results, whose pages would be overwritten. Give another --out.")
    campaigns = stored_campaigns(folders)
    ratios = ratio_table(campaigns)
    scoring.write_results(arguments.out, "compare", comparison_files(campaigns, ratios), [])
    say(f"Median ratios to {campaigns[0].name}, with the 95 % uncertainty of a typical one:")
    for summary in summaries(ratios):
        say(f"  {summary.campaign}: {summary.title}: {summary.sentence()}")
    if ratios["ratio"].isna().all():
        say("No conditions match, so the page only overlays the campaigns.")
    say(f"Report: {arguments.out / 'index.html'}")
    return 0
