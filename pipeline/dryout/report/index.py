"""The front page of an output folder."""

from collections import Counter
from collections.abc import Sequence

from dryout.report.chf_figures import ChfFigures
from dryout.report.correlation_summary import advice_on
from dryout.report.figures import Gallery
from dryout.report.html import page
from dryout.report.listing import Listing
from dryout.report.study import Study
from dryout.report.style import styled
from dryout.report.views import BenchmarkEntry, CampaignEntry


def index_files(
    campaigns: Sequence[CampaignEntry], benchmarks: Sequence[BenchmarkEntry], problems: Sequence[str]
) -> dict[str, bytes]:
    study = Study(campaigns)
    overview = Gallery(study.synthetic)
    with styled():
        overview.draw({"chf": ChfFigures(study).overview} if campaigns else {})
    advice: dict[str | None, dict[str, list[str]]] = {campaign.name: {} for campaign in campaigns}
    for entry in benchmarks:
        if entry.campaign:
            advice[entry.campaign] |= advice_on(entry)
    # The lab's own points have their advice campaign by campaign.
    pooled = [
        (entry, {} if "campaign" in entry.result.points else advice_on(entry))
        for entry in benchmarks
        if not entry.campaign
    ]
    html = page(
        "index.html",
        listings=study.listings,
        overview=overview.svg,
        faults=overview.faults,
        counts=Counter(Listing.status(run) for campaign in campaigns for run in campaign.runs),
        advice=advice,
        benchmarks=pooled,
        problems=problems,
    )
    return {"index.html": html}
