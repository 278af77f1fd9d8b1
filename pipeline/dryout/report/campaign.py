"""A campaign's page, its figures and its tables for a paper."""

from collections.abc import Sequence
from functools import partial

from dryout.reduce.ledinegg import find_negative_slopes
from dryout.report import methods, paper
from dryout.report.campaign_figures import StepFigures, study_figures
from dryout.report.chf_figures import ChfFigures
from dryout.report.correlation_summary import summarise
from dryout.report.figures import Gallery
from dryout.report.heat_loss import loss_figure, measured_losses
from dryout.report.html import page
from dryout.report.study import Study
from dryout.report.style import styled
from dryout.report.validation_figures import validation_figures
from dryout.report.views import BenchmarkEntry, CampaignEntry
from dryout.validation import KINDS, validate


def campaign_files(campaign: CampaignEntry, benchmarks: Sequence[BenchmarkEntry]) -> dict[str, bytes]:
    study = Study([campaign])
    (listing,) = study.listings
    display, gallery = listing.display, Gallery(listing.synthetic)
    slopes = find_negative_slopes({name: t for run in listing.current for name, t in run.steps_by_test().items()})
    losses = list(measured_losses(listing))
    figures = study_figures(ChfFigures(study), StepFigures(study, [slope.power for slope in slopes or ()]))
    validation = validate(
        [
            run.steps_by_test()[run.name_of(t["test"])]
            for run in listing.current
            for t in run.tests
            if t["kind"] in KINDS
        ]
    )
    with styled():
        gallery.draw(validation_figures(validation, campaign.rig, display))
        scores = [summarise(entry, display, gallery) for entry in benchmarks]
        gallery.draw(figures | {"heat_loss": partial(loss_figure, losses, display)})
    title = (campaign.rig.name if campaign.rig else "") or campaign.name
    paragraph = methods.methods_paragraph(study, campaign.rig) if campaign.rig else ""
    uncertainties = methods.uncertainties(study, campaign.rig) if campaign.rig else []
    html = page(
        "campaign.html",
        listing=listing,
        title=title,
        figures=gallery.svg,
        faults=gallery.faults,
        losses=losses,
        slopes=slopes,
        validation=validation,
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
