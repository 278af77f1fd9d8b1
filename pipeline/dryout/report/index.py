"""The front page of an output folder."""

from collections import Counter
from collections.abc import Sequence

from dryout.report.chf_figures import ChfFigures
from dryout.report.correlation_summary import summarise
from dryout.report.figures import Gallery
from dryout.report.html import page
from dryout.report.listing import Listing
from dryout.report.numbers import Display
from dryout.report.study import Study
from dryout.report.style import styled
from dryout.report.views import BenchmarkEntry, CampaignEntry
from dryout.rig.settings import DisplayUnits


def index_files(
    campaigns: Sequence[CampaignEntry], benchmarks: Sequence[BenchmarkEntry], problems: Sequence[str]
) -> dict[str, bytes]:
    study, summaries = Study(campaigns), []
    overview = Gallery(study.synthetic)
    with styled():
        overview.draw({"chf": ChfFigures(study).overview} if campaigns else {})
        for entry in benchmarks:
            gallery = Gallery(entry.synthetic)
            summaries.append((summarise(entry, entry.result, Display(DisplayUnits()), gallery), gallery.svg))
    html = page(
        "index.html",
        listings=study.listings,
        overview=overview.svg,
        faults=overview.faults,
        counts=Counter(Listing.status(run) for campaign in campaigns for run in campaign.runs),
        benchmarks=summaries,
        problems=problems,
    )
    return {"index.html": html}
