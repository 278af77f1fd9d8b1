"""A campaign's page, its figures and its tables for a paper."""

from collections.abc import Sequence

import pandas as pd

from dryout.reduce.heat_loss import loss_line
from dryout.reduce.ledinegg import find_negative_slopes
from dryout.report import campaign_figures, paper
from dryout.report.correlation_summary import of_campaign, summarise
from dryout.report.curves import flux_axis
from dryout.report.figures import Gallery
from dryout.report.html import page
from dryout.report.listing import Listing
from dryout.report.style import styled
from dryout.report.views import BenchmarkEntry, CampaignEntry


def campaign_files(campaign: CampaignEntry, benchmarks: Sequence[BenchmarkEntry]) -> dict[str, bytes]:
    listing = Listing.of(campaign)
    display, gallery = listing.display, Gallery(listing.synthetic)
    steps = {name: table for run in listing.current for name, table in run.steps_by_test().items()}
    points = listing.points
    single_phase = _single_phase(list(steps.values()))
    line = loss_line(single_phase["wall_above_ambient"].to_numpy(), single_phase["loss_measured"].to_numpy())
    walls = campaign.rig.wall if campaign.rig else {}
    outlet = max(reversed(walls), key=lambda name: walls[name].z or 0, default="")
    with styled():
        chf_steps = {point["run"]: point["step"] for point in points}
        # A campaign has points of one kind, unless a run's own file says that it alone is synthetic.
        own = [(entry, benchmark) for entry in benchmarks if (benchmark := of_campaign(campaign.name, entry))]
        scores = summarise(*min(own, key=lambda pair: pair[0].synthetic), display, gallery) if own else None
        gallery.add(
            {
                "chf_against_mass_flux": campaign_figures.chf_against_mass_flux(pd.DataFrame(points), display),
                "boiling_curves": campaign_figures.overlaid_boiling_curves(
                    steps, chf_steps, outlet, flux_axis(campaign.rig), display
                ),
                "heat_loss": campaign_figures.heat_loss(single_phase, line, display),
            }
        )
    title = (campaign.rig.name if campaign.rig else "") or campaign.name
    html = page(
        "campaign.html",
        listing=listing,
        title=title,
        figures=gallery.svg,
        outlet=outlet,
        line=line,
        single_phase_steps=len(single_phase),
        slopes=find_negative_slopes(steps),
        scores=scores,
    )
    return gallery.files | {
        "index.html": html,
        "chf_table.xlsx": paper.excel_table(title, points, display),
        "chf_table.tex": paper.latex_table(title, points, display),
    }


def _single_phase(runs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    columns = ["wall_above_ambient", "loss_measured", "U_loss_measured"]
    tables = [steps.reindex(columns=columns) for steps in runs] or [pd.DataFrame(columns=columns, dtype=float)]
    return pd.concat(tables).dropna()
