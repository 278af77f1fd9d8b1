"""The page that sets campaigns side by side."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from dryout import matching
from dryout.report import charts
from dryout.report.campaign_figures import study_figures
from dryout.report.charts import Axis, Chart
from dryout.report.figures import Gallery, series_style
from dryout.report.html import page
from dryout.report.numbers import Display, rounded_pair
from dryout.report.study import Study
from dryout.report.style import BLACK, styled
from dryout.report.views import CampaignEntry
from dryout.tables import to_csv

_DESCRIBED = (
    charts.DIAMETER,
    Axis("heated_length", "Heated length"),
    charts.MASS_FLUX,
    charts.OUTLET_PRESSURE,
    charts.INLET,
)
_TITLES = {
    "q_p": "CHF on the channel wall",
    "q_eff": "CHF on the base",
    "h": "Heat transfer coefficient",
    "dP": "Pressure drop",
}


@dataclass(frozen=True)
class Summary:
    """One quantity of one campaign, over the reference's."""

    campaign: str
    title: str
    matched: pd.DataFrame
    unmatched: dict[Any, int]
    """How many values have no ratio, by the reason."""

    @property
    def count(self) -> int:
        return len(self.matched) + sum(self.unmatched.values())

    @property
    def median(self) -> str:
        """With the uncertainty of a typical ratio, since averaging does not shrink an instrument's error."""
        return " ± ".join(filter(None, rounded_pair(*self.matched[["ratio", "U_ratio"]].median())))

    def sentence(self) -> str:
        if self.matched.empty:
            return f"no conditions match ({next(iter(self.unmatched))})"
        differing = self.matched["differs"].sum()
        return f"{self.median}; {len(self.matched)} of {self.count} matched, {differing} clearly different"


def ratio_table(campaigns: Sequence[CampaignEntry]) -> pd.DataFrame:
    """Each of the later campaigns over the first."""
    reference, *others = map(_measured, campaigns)
    tables = {
        campaign.name: matching.ratios(measured, reference)
        for campaign, measured in zip(campaigns[1:], others, strict=True)
    }
    table = pd.concat(tables, names=["campaign", None]).reset_index(level=0).reset_index(drop=True)
    return table.assign(reference=campaigns[0].name, synthetic=Study(campaigns).synthetic)


def _measured(campaign: CampaignEntry) -> matching.Measured:
    study, walls = Study([campaign]), campaign.rig.wall_positions() if campaign.rig else {}
    steps = study.steps[study.steps["stable"]] if len(study.steps) else study.steps
    return matching.Measured(study.points, steps, {name: wall.z for name, wall in walls.items() if wall.z is not None})


def summaries(ratios: pd.DataFrame) -> list[Summary]:
    found = []
    for campaign, rows in ratios.groupby("campaign", sort=False):
        for (quantity, title), regime in product(_TITLES.items(), ("", "saturated", "subcooled", "liquid")):
            if len(own := rows[(rows["quantity"] == quantity) & (rows["regime"] == regime)]):
                unmatched = own.loc[own["reason"] != "", "reason"].value_counts().to_dict()
                name = f"{title}, {regime}" if regime else title
                found.append(Summary(str(campaign), name, own[own["reason"] == ""], unmatched))
    return found


def _ranges(study: Study, display: Display) -> dict[str, str]:
    fluids = ", ".join(dict.fromkeys(run.description["fluid"] for run in study.listings[0].current))
    ranges = {axis.title: study.span(axis.column, display) for axis in _DESCRIBED}
    return {"Fluid": fluids, **ranges, "CHF points": str(len(study.points))}


def ratio_figures(study: Study, ratios: pd.DataFrame | None = None) -> dict[str, Callable[[], Figure | None]]:
    """How to draw each figure of ratios, by its name. Pass the `ratios` if they are at hand."""
    return {f"ratio_{name}": partial(_ratio_figure, study, ratios, name) for name in ("q_p", "h", "dP")}


def _ratio_figure(study: Study, ratios: pd.DataFrame | None, quantity: str) -> Figure | None:
    ratios = ratio_table(study.campaigns) if ratios is None else ratios
    rows = ratios[(ratios["quantity"] == quantity) & (ratios["reason"] == "")]
    against = charts.MASS_FLUX if quantity == "q_p" or not (rows["q_p"] > 0).any() else charts.WALL_FLUX
    chart = Chart(against, Axis("ratio", f"{_TITLES[quantity]}, ratio", least_span=0.1), study.display)
    for index, campaign in enumerate(study.campaigns):
        own, style = rows[rows["campaign"] == campaign.name], series_style(index)
        label, is_boiling = f"{campaign.name} / {study.campaigns[0].name}", own["regime"].isin(["", "saturated"])
        chart.add(label, own[is_boiling], style)
        chart.add("" if is_boiling.any() else label, own[~is_boiling], style | {"mfc": "white"})
        if quantity == "q_p" and len(own):
            chart.axes.vlines(chart.place(own)[0], own["ratio_low"], own["ratio_high"], style["color"], lw=4, alpha=0.3)
    if rows.empty:
        return None
    if quantity == "q_p":
        chart.explain("left open by the steps", lw=4, alpha=0.4)
    if not rows["regime"].isin(["", "saturated"]).all():
        chart.explain("not saturated", marker="o", ls="", mfc="white")
    chart.axes.axhline(1, color=BLACK, lw=0.7)
    chart.axes.update_datalim([(chart.place(rows)[0][0], 1)])
    return chart.finish()


def comparison_files(campaigns: Sequence[CampaignEntry], ratios: pd.DataFrame) -> dict[str, bytes]:
    study = Study(campaigns)
    gallery = Gallery(study.synthetic)
    with styled():
        gallery.draw(ratio_figures(study, ratios) | study_figures(study))
    html = page(
        "compare.html",
        listings=study.listings,
        described=[_ranges(Study([campaign]), study.display) for campaign in campaigns],
        show=study.display,
        synthetic=study.synthetic,
        summaries=summaries(ratios),
        points=ratios[ratios["quantity"].isin(["q_p", "q_eff"])].to_dict("records"),
        matching=matching,
        figures=gallery.svg,
        faults=gallery.faults,
    )
    return gallery.files | {"ratios.csv": to_csv(ratios), "index.html": html}
