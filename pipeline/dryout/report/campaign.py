"""A campaign's page, its figures and its tables for a paper."""

from collections.abc import Sequence

from dryout.report import methods, paper
from dryout.report.campaign_figures import study_figures
from dryout.report.correlation_summary import summarise
from dryout.report.figures import Gallery
from dryout.report.html import page
from dryout.report.study import Study
from dryout.report.style import styled
from dryout.report.views import BenchmarkEntry, CampaignEntry


def campaign_files(campaign: CampaignEntry, benchmarks: Sequence[BenchmarkEntry]) -> dict[str, bytes]:
    study = Study([campaign])
    (listing,) = study.listings
    display, gallery = listing.display, Gallery(listing.synthetic)
    with styled():
        scores = [summarise(entry, display, gallery) for entry in benchmarks]
        gallery.draw(study_figures(study))
    title = (campaign.rig.name if campaign.rig else "") or campaign.name
    paragraph = methods.methods_paragraph(study, campaign.rig) if campaign.rig else ""
    uncertainties = methods.uncertainties(study, campaign.rig) if campaign.rig else []
    html = page(
        "campaign.html",
        listing=listing,
        title=title,
        figures=gallery.svg,
        faults=gallery.faults,
        losses=study.losses,
        slopes=study.slopes,
        validation=study.validation,
        scores=scores,
        paragraph=paragraph,
        uncertainties=uncertainties,
    )
    return gallery.files | {
        "index.html": html,
        "chf_table.xlsx": paper.excel_table(title, listing.points, display),
        "chf_table.tex": paper.latex_table(title, listing.points, display),
        "methods.tex": paper.latex_methods(paragraph, uncertainties),
    }
