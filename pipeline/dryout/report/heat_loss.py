"""A campaign's heat loss, as its single-phase steps and its dry steps show it."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd
from matplotlib.figure import Figure

from dryout.chf.flags import RAMP
from dryout.flags import has_flag
from dryout.reduce.heat_loss import LossFit, LossPoints, can_be_fitted, fit_heat_loss
from dryout.report.charts import Axis, Chart
from dryout.report.figures import series_style
from dryout.report.listing import Listing
from dryout.report.numbers import Display, significant

_ABOVE = Axis("wall_above_ambient", "Mean wall less ambient temperature", difference=True)
_LOSS = Axis("loss_measured", "Heat loss")
_COLUMNS = [_ABOVE.column, _LOSS.column, f"U_{_LOSS.column}"]


@dataclass(frozen=True)
class MeasuredLoss:
    kind: str
    """Of the steps: "single-phase" or "dry"."""
    steps: pd.DataFrame
    fit: LossFit | None
    is_applied: bool
    """Only then does the fit know the sensors' errors, which the stored tables do not hold one by one."""

    @property
    def fault(self) -> str | None:
        return self.fit.fault(self.steps[_ABOVE.column].max()) if self.fit else None


def measured_losses(listing: Listing) -> Iterator[MeasuredLoss]:
    """One for each kind of step that the campaign has."""
    tables = [run.steps for run in listing.current if run.steps is not None]
    if not tables:
        return
    steps, rig = pd.concat(tables, ignore_index=True), listing.campaign.rig
    dry = steps[(steps["G"] == 0) & (steps["power"] > 0) & steps["steady"] & ~steps["excluded"]]
    dry = dry[~has_flag(dry["flags"], RAMP)]
    dry = dry.assign(loss_measured=dry["power"], U_loss_measured=dry["U_power"])
    applied = next((run.loss_fit for run in listing.current if run.loss_fit), None)
    for method, kind, rows in (("fit", "single-phase", steps), ("dry", "dry", dry)):
        if (known := rows.reindex(columns=_COLUMNS).dropna()).empty:
            continue
        points = [LossPoints(tuple(known[_ABOVE.column]), tuple(known[_LOSS.column]), {})]
        if applied and rig and rig.heat_loss.method == method:
            yield MeasuredLoss(kind, known, applied, is_applied=True)
        else:
            yield MeasuredLoss(kind, known, fit_heat_loss(points) if can_be_fitted(points) else None, is_applied=False)


def loss_figure(losses: list[MeasuredLoss], display: Display) -> Figure | None:
    if not losses:
        return None
    chart = Chart(_ABOVE, _LOSS, display)
    for index, loss in enumerate(losses):
        look = series_style(index)
        chart.add(f"{loss.kind} steps", loss.steps, look)
        if fit := loss.fit:
            ends = loss.steps[[_ABOVE.column]].agg(["min", "max"])
            ends[_LOSS.column] = fit.intercept + fit.slope * ends[_ABOVE.column]
            line = chart.axes.plot(*chart.place(ends), color=look["color"], lw=0.9)
            chart.legend.append((f"fit, {significant(fit.slope, 3)} W/K", line[0]))
    return chart.finish()
