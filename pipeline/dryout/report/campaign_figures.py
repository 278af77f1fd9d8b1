"""Figures of the steps of a study: its curves overlaid, its demand curve and its heat loss."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dryout.correlations import Correlation
from dryout.report import charts, families
from dryout.report.charts import Axis, Chart
from dryout.report.chf_figures import ChfFigures
from dryout.report.curve_steps import swept
from dryout.report.curves import ring_chf
from dryout.report.families import Condition, add_families, inlet_condition
from dryout.report.heat_loss import loss_figure
from dryout.report.study import Study
from dryout.report.validation_figures import validation_figures
from dryout.steps.timeline import Control

_MOST_WITH_ERROR_BARS = 8  # curves; more would vanish behind their bars
_HELD = ["G", "P_out", "T_in", "subcooling", "x_in"]
# Along one curve. A pump sags by less; a flow that is raised with the power, or driven by it, has no one value.
_WIDEST_FLOW_RATIO = 1.25
_DEMAND_POWERS = (0.4, 0.7, 1.0)  # shares of the power that half of the tests reached
_OF_A_DEMAND = [*_HELD, "diameter", "heated_length", "U_G", "dP", "U_dP"]


@dataclass(frozen=True)
class StepFigures:
    study: Study

    def boiling_curves(self) -> Figure | None:
        return self._overlaid(self._climbs, charts.ABOVE_INLET, self.study.flux)

    def superheat(self) -> Figure | None:
        return self._overlaid(self._climbs, charts.SUPERHEAT, self.study.flux)

    def superheat_logarithmic(self) -> Figure | None:
        return self._overlaid(self._climbs, charts.SUPERHEAT.on_log_scale(), self.study.flux.on_log_scale())

    def coefficients(self) -> Figure | None:
        sweeps = pd.concat([self._climbs, self._curves("inlet", held=["G", "P_out"])])
        return self._overlaid(sweeps, charts.LOCAL_QUALITY, charts.COEFFICIENT)

    def pressure_drop(self) -> Figure | None:
        return self._overlaid(self._climbs, self.study.flux, charts.PRESSURE_DROP, at_a_wall=False)

    def demand_curve(self) -> Figure | None:
        """Pressure drop against mass flux at equal power, as in Bergles and Kandlikar (2005) Fig. 10."""
        rows = pd.concat([self._at_equal_powers(), self._curves("flow", held=["power"])], ignore_index=True)
        rows = rows.dropna(subset=["G", "dP"]) if len(rows) else rows
        if rows.empty:
            return None
        conditions = [families.POWER, *self._conditions(rows, but=families.MASS_FLUX)]
        curve = rows.groupby([condition.levels(rows) for condition in conditions]).ngroup()
        curves = [own for _, own in rows.assign(curve=curve).groupby("curve") if families.MASS_FLUX.count(own) > 1]
        if not curves:
            return None
        chart = Chart(charts.MASS_FLUX, charts.PRESSURE_DROP, self.study.display)
        add_families(chart, pd.concat(curves).sort_values(["curve", "G"]), conditions)
        return chart.finish()

    @cached_property
    def _climbs(self) -> pd.DataFrame:
        """Steps whose flow followed the power stand alone, each with its own conditions."""
        steps = self._heated(held=[])
        if steps.empty:
            return steps
        flows = steps.groupby("curve")["G"]
        follows = flows.transform("max") > _WIDEST_FLOW_RATIO * flows.transform("min")
        return _at_medians(steps.assign(curve=((steps["curve"].diff() != 0) | follows).cumsum()), _HELD)

    def _heated(self, held: Sequence[str]) -> pd.DataFrame:
        curves = self._curves("power", held)
        return curves[curves["power"] > 0] if len(curves) else curves

    def _curves(self, control: Control, held: Sequence[str]) -> pd.DataFrame:
        if self.study.steps.empty:
            return self.study.steps
        steps = swept(self.study.steps, control)
        steps = _at_medians(steps[steps["stable"]], held)
        return steps.assign(curve=steps["curve"] + len(self.study.steps) * (control != "power"))

    def _at_equal_powers(self) -> pd.DataFrame:
        steps = self._heated(held=[name for name in _HELD if name != "G"])
        curves = [own.sort_values("power") for _, own in steps.groupby("curve")] if len(steps) else []
        if not curves:
            return pd.DataFrame()
        reach = np.median([own["power"].iloc[-1] for own in curves])
        powers = {_rounded_down(share * reach) for share in _DEMAND_POWERS} | {
            slope.power for slope in (self.study.slopes or [])[:1]
        }
        return pd.DataFrame(
            {name: np.interp(power, own["power"], own[name]) for name in _OF_A_DEMAND}
            | {"power": power, "campaign": own["campaign"].iloc[0], "fluid": own["fluid"].iloc[0]}
            for own in curves
            for power in sorted(powers)
            if 0.995 * own["power"].iloc[0] <= power <= 1.005 * own["power"].iloc[-1]
        )

    def _conditions(self, rows: pd.DataFrame, but: Condition | None = None) -> list[Condition]:
        order = [
            families.CAMPAIGN,
            families.FLUID,
            families.MASS_FLUX,
            families.DIAMETER,
            families.LENGTH,
            families.PRESSURE,
        ]
        conditions = [condition for condition in (*order, inlet_condition(rows)) if condition is not but]
        return families.within_campaigns(rows, conditions)

    def _overlaid(self, rows: pd.DataFrame, x: Axis, y: Axis, *, at_a_wall: bool = True) -> Figure | None:
        if rows.empty:
            return None
        chart = Chart(x, y, self.study.display)
        conditions = self._conditions(rows, but=families.INLET_QUALITY if x is charts.LOCAL_QUALITY else None)
        notes = [f"At {', '.join(rows['wall'].unique())}."] if at_a_wall else []
        if rows["curve"].nunique() > _MOST_WITH_ERROR_BARS:
            errors = [f"U_{x.column}", f"U_{y.column}"]
            rows = rows.assign(**rows[errors].mask(rows["curve"].duplicated(keep="last"), axis=0))
            notes.append("Error bars on last steps.")
        add_families(chart, rows, conditions)
        ring_chf(chart, rows[rows["step"] == rows["chf_step"]])
        chart.note(" ".join(notes))
        return chart.finish()


def _at_medians(steps: pd.DataFrame, held: Sequence[str]) -> pd.DataFrame:
    """With each curve's medians for the `held` conditions, so that a drift does not part it among families."""
    curves = steps.groupby("curve")
    return steps.assign(**{name: curves[name].transform("median") for name in held})


def _rounded_down(value: float) -> float:
    """To two digits."""
    place = 10 ** np.floor(np.log10(value) - 1)
    return float(place * np.floor(value / place))


def study_figures(study: Study, correlation: Correlation | None = None) -> dict[str, Callable[[], Figure | None]]:
    """How to draw each figure of a study, by its name."""
    chf, steps = ChfFigures(study, correlation), StepFigures(study)
    figures: dict[str, Callable[[], Figure | None]] = {
        "chf_against_mass_flux": chf.against_mass_flux,
        "chf_against_quality": chf.against_quality,
        "chf_against_subcooling": chf.against_subcooling,
        "chf_against_pressure": chf.against_pressure,
        "chf_against_diameter": chf.against_diameter,
        "critical_quality": chf.critical_quality,
        "boiling_curves": steps.boiling_curves,
        "superheat": steps.superheat,
        "superheat_logarithmic": steps.superheat_logarithmic,
        "coefficients": steps.coefficients,
        "pressure_drop": steps.pressure_drop,
        "demand_curve": steps.demand_curve,
    }
    if len(study.campaigns) == 1:
        figures["heat_loss"] = lambda: loss_figure(study.losses, study.display)
        figures |= validation_figures(study.validation, study.campaigns[0].rig, study.display)
    return figures
