"""One or more campaigns as two tables, of their CHF points and of their steps, from which figures are drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from dryout.reduce.ledinegg import NegativeSlope
from dryout.report import charts
from dryout.report.charts import Axis
from dryout.report.curve_steps import at_wall, is_stable
from dryout.report.curves import flux_axis, last_wall
from dryout.report.heat_loss import MeasuredLoss, measured_losses
from dryout.report.listing import Listing
from dryout.report.negative_slopes import negative_slopes
from dryout.report.numbers import Display, span
from dryout.report.views import CampaignEntry
from dryout.validation import KINDS, Validation, validate

# A result of an earlier format, or of a rig without the sensor, lacks some of these.
_NEEDED = ("G", "T_in", "T_sat", "P_out", "x_in", "x_out", "x_nvg", "q_eff", "q_p", "q_eff_next", "dP", "power")
_SIZES = ("channel_width", "channel_height", "heated_sides", "diameter", "heated_length")


@dataclass(frozen=True)
class Study:
    """The first campaign sets the units."""

    campaigns: Sequence[CampaignEntry]

    @cached_property
    def listings(self) -> list[Listing]:
        return [Listing.of(campaign) for campaign in self.campaigns]

    @property
    def display(self) -> Display:
        return self.listings[0].display

    @property
    def synthetic(self) -> bool:
        return any(listing.synthetic for listing in self.listings)

    @property
    def flux(self) -> Axis:
        """Different test sections have only the flux on the channel wall in common."""
        return flux_axis(self.campaigns[0].rig) if len(self.campaigns) == 1 else charts.WALL_FLUX

    @cached_property
    def points(self) -> pd.DataFrame:
        """The rows of `tests.csv` that give a point, with their `campaign`, fluid and sizes."""
        rows = [point | {"campaign": self._name(listing)} for listing in self.listings for point in listing.points]
        points = _completed(pd.DataFrame(rows))
        return points.assign(q_p_next=points["q_eff_next"] * points["q_p"] / points["q_eff"])

    @cached_property
    def steps(self) -> pd.DataFrame:
        """Every step of the tests with flow, with the columns of its campaign's last `wall` under their plain names.

        `test` counts through the whole study, and `run` is what the pages call the test.
        """
        tables = [steps for listing in self.listings if (steps := self._steps_of(listing)) is not None]
        if not tables:
            return pd.DataFrame()
        steps = _completed(pd.concat(tables, ignore_index=True))
        return steps.assign(test=steps.groupby(["campaign", "run"], sort=False).ngroup(), stable=is_stable(steps))

    @cached_property
    def slopes(self) -> list[NegativeSlope] | None:
        """Where more flow gave less pressure drop. None if the study cannot tell, or has several campaigns."""
        return negative_slopes(self.listings[0].current) if len(self.listings) == 1 else None

    @cached_property
    def validation(self) -> Validation | None:
        """Of the first campaign's rig."""
        tests = ((run, test) for run in self.listings[0].current for test in run.tests if test["kind"] in KINDS)
        return validate([run.steps_by_test()[run.name_of(test["test"])] for run, test in tests])

    @cached_property
    def losses(self) -> list[MeasuredLoss]:
        """Of the first campaign."""
        return list(measured_losses(self.listings[0]))

    def span(self, column: str, display: Display | None = None) -> str:
        """The range of a quantity over the steady steps, in words. Empty if it has none."""
        if self.steps.empty:
            return ""
        display = display or self.display
        return span(display.values(column, self.steps.loc[self.steps["stable"], column]), display.unit(column))

    def _name(self, listing: Listing) -> str:
        is_mixed = self.synthetic and not all(other.synthetic for other in self.listings)
        return listing.campaign.name + " (synthetic)" * (is_mixed and listing.synthetic)

    def _steps_of(self, listing: Listing) -> pd.DataFrame | None:
        tables, described = [], []
        for run in listing.current:
            for test, steps in zip(run.tests, run.steps_by_test().values(), strict=False):
                if test["kind"] != "dry" and len(steps):
                    is_point = test["status"] == "reached" and not test["superseded"]
                    own = {"run": run.name_of(test["test"]), "chf_step": test["step"] if is_point else 0}
                    tables.append(steps)
                    described += [{**run.description, **own}] * len(steps)
        if not tables:
            return None
        steps = pd.concat([pd.concat(tables, ignore_index=True), pd.DataFrame(described)], axis=1)
        wall = last_wall(listing.campaign.rig, steps) if listing.campaign.rig else ""
        return at_wall(steps, wall).assign(campaign=self._name(listing), wall=wall)


def _completed(table: pd.DataFrame) -> pd.DataFrame:
    """With the subcooling in K, and the heated diameter of a rectangular channel."""
    table = table.reindex(columns=list(dict.fromkeys([*table.columns, *_NEEDED, *_SIZES, "U_T_sat", "U_T_in"]))).copy()
    width, height = table["channel_width"], table["channel_height"]
    heated_perimeter = (table["heated_sides"] - 2) * width + 2 * height
    return table.assign(
        diameter=table["diameter"].fillna(4 * width * height / heated_perimeter),
        subcooling=table["T_sat"] - table["T_in"],
        U_subcooling=np.hypot(table["U_T_sat"], table["U_T_in"]),
    )
