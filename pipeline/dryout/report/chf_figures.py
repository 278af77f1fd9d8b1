"""Figures of a study's CHF points against their conditions, with a correlation's curve for each family."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dryout.benchmark import Points, points_from_frame
from dryout.benchmark.states import conditions_of
from dryout.correlations import Correlation, catalogue, predict
from dryout.errors import DataError, DryoutError
from dryout.report import charts, families
from dryout.report.charts import Axis, Chart
from dryout.report.families import Condition, Family, add_families, inlet_condition
from dryout.report.study import Study
from dryout.report.style import BLACK, GREY

_CURVE_POINTS = 40
_BEYOND_THE_DATA = 0.08
_OF_A_POINT = ("fluid", "shape", "channels", "channel_width", "channel_height", "heated_sides", "heated_length")
_SIZES = ("diameter", "channel_width", "channel_height")


@dataclass(frozen=True)
class ChfFigures:
    """Each method gives None where its condition does not vary."""

    study: Study
    correlation: Correlation | None = None
    """To draw curves of. One campaign gets by default the built-in one that is most often in range, and errs least."""

    def against_mass_flux(self) -> Figure | None:
        return self._against(charts.MASS_FLUX, families.MASS_FLUX)

    def overview(self) -> Figure | None:
        """Every campaign against mass flux, on axes that hold fluids and rigs of any size."""
        flux = replace(charts.WALL_FLUX, title="CHF on the channel wall, q″p", logarithmic=True)
        chart = Chart(charts.MASS_FLUX.on_log_scale(), flux, self.study.display)
        if len(self.study.points):
            chart.add_all({str(name): rows for name, rows in self.study.points.groupby("campaign")})
        return chart.finish()

    def against_pressure(self) -> Figure | None:
        return self._if_varied(charts.OUTLET_PRESSURE, families.PRESSURE)

    def against_diameter(self) -> Figure | None:
        return self._if_varied(charts.DIAMETER, families.DIAMETER)

    def against_subcooling(self) -> Figure | None:
        if self._inlet.count(self.study.points) < 2:  # then the subcooling only follows the pressure
            return None
        if self._inlet is families.INLET_QUALITY:
            return self._against(charts.INLET_QUALITY, families.INLET_QUALITY)
        return self._against(charts.SUBCOOLING, families.SUBCOOLING)

    def against_quality(self) -> Figure | None:
        return self._against(charts.OUTLET_QUALITY, self._inlet) if len(self.study.points) > 1 else None

    def critical_quality(self) -> Figure | None:
        """Against the quality of net vapour generation, as in Roday and Jensen (2009) Fig. 5."""
        if len(self.study.points) < 2:
            return None
        chart = Chart(charts.NET_VAPOUR_QUALITY, replace(charts.OUTLET_QUALITY, from_zero=True), self.study.display)
        add_families(chart, self.study.points, self._conditions(but=()))
        if len(onsets := self.study.points["x_nvg"].dropna()):
            ends = [1.1 * min(onsets.min(), 0), max(onsets.max(), 0)]
            chart.legend.append(("CHF as net vapour begins", chart.axes.plot(ends, ends, color=BLACK, lw=0.7)[0]))
        return chart.finish()

    @cached_property
    def _inlet(self) -> Condition:
        return inlet_condition(self.study.points)

    def _conditions(self, but: Sequence[Condition]) -> list[Condition]:
        order = (families.DIAMETER, families.PRESSURE, families.MASS_FLUX, families.LENGTH, self._inlet)
        conditions = [condition for condition in (families.CAMPAIGN, families.FLUID, *order) if condition not in but]
        return families.within_campaigns(self.study.points, conditions)

    def _if_varied(self, axis: Axis, varied: Condition) -> Figure | None:
        return self._against(axis, varied) if varied.count(self.study.points) > 1 else None

    def _against(self, axis: Axis, varied: Condition) -> Figure | None:
        points, flux = self.study.points, self.study.flux
        if points.empty:
            return None
        chart = Chart(axis, replace(flux, title=flux.title.replace("Heat flux", "CHF")), self.study.display)
        but = (varied, self._inlet) if varied is families.SUBCOOLING else (varied,)
        drawn = add_families(chart, points, self._conditions(but))
        for family in drawn:
            x, y = chart.place(family.rows)
            upper = chart.y.shown(family.rows[f"{flux.column}_next"], chart.display)
            chart.axes.vlines(x, y, upper, family.style["color"], lw=4, alpha=0.3)
        chart.explain("to the next step", lw=4, alpha=0.4)
        self._add_curves(chart, [family for family in drawn if family.is_uniform and varied.count(family.rows) > 1])
        return chart.finish()

    @cached_property
    def _points(self) -> Points | None:
        """None where no correlation can be worked out: the fluid's table is not at hand, or no point is complete."""
        table = self._complete
        table = table[[*table.columns.intersection(list(_OF_A_POINT)), "diameter", "G", "P_out", "dh_sub", "q_p"]]
        try:
            return points_from_frame(table.dropna(axis=1, how="all"), self.study.campaigns[0].folder)
        except DryoutError:
            return None

    @cached_property
    def _complete(self) -> pd.DataFrame:
        return self.study.points.dropna(subset=["G", "P_out", "dh_sub", "q_p"])

    @cached_property
    def _correlation(self) -> Correlation | None:
        if self.correlation or self._points is None or len(self.study.campaigns) > 1:
            return self.correlation
        conditions, measured = conditions_of(self._points), self._points.column("q_p")
        standings = []
        for correlation in catalogue():
            predicted = predict(correlation, conditions)
            counted = predicted.in_range
            if counted.any():
                standings.append((-counted.sum(), np.abs(predicted.value / measured - 1)[counted].mean(), correlation))
        return min(standings, key=lambda standing: standing[:2])[2] if standings else None

    def _add_curves(self, chart: Chart, drawn: Sequence[Family]) -> None:
        if self.correlation and self._points is None:
            raise DataError("no curves can be drawn: the points are incomplete, or their fluid's table is not at hand.")
        if not drawn or self._points is None or self._correlation is None:
            return
        styles = set()
        for family in drawn:
            if len(curve := self._curve(family.rows, chart.x, self._points, self._correlation)):
                x, y = chart.place(curve)
                beyond = ~curve["in_range"] & (self._correlation.range is not None)
                chart.axes.plot(x, np.where(beyond, np.nan, y), color=family.style["color"], lw=0.9)
                chart.axes.plot(x, y, color=family.style["color"], lw=0.9, ls=":")
                styles |= set(beyond[np.isfinite(y)])
        if styles:
            chart.explain(self._correlation.label, color=GREY, lw=0.9)
        if True in styles:
            chart.explain("outside its range", color=GREY, lw=0.9, ls=":")

    def _curve(self, rows: pd.DataFrame, axis: Axis, points: Points, correlation: Correlation) -> pd.DataFrame:
        """The correlation across the family's range, with all else held at the family's median."""
        rows = rows.loc[rows.index.intersection(self._complete.index)]
        if rows.empty:
            return pd.DataFrame()
        base = points[np.full(_CURVE_POINTS, self._complete.index.get_loc(rows.index[0]))]
        varied = axis.column if axis.column in ("G", "P_out", "diameter") else "dh_sub"
        low, high = rows[varied].min(), rows[varied].max()
        margin = _BEYOND_THE_DATA * min(high - low, abs(low) if varied != "dh_sub" else np.inf)
        values = np.linspace(low - margin, high + margin, _CURVE_POINTS)
        columns = {name: rows[name].median() for name in ("G", "P_out", "dh_sub")} | {varied: values}
        if varied == "diameter":
            scale = values / rows["diameter"].iloc[0]
            columns |= {name: base.frame[name] * scale for name in _SIZES if name in base.frame}
        if varied == "P_out":  # the inlet is held in the way that the lab held it
            columns["dh_sub"] = _along(rows, "P_out", "dh_sub", values)
        conditions = conditions_of(Points(base.frame.assign(**columns), base.units, base.fluids))
        predicted, first = predict(correlation, conditions), rows.iloc[0]
        # The cells of a heat sink do not cover its whole base, so its outlet gains more quality than one cell does.
        x_in = -first["dh_sub"] / conditions.h_fg
        gain = (first["x_out"] - x_in) / (first["x_out_cell"] - x_in)
        curve = {"q_p": predicted.value, "q_eff": predicted.value * first["q_eff"] / first["q_p"], varied: values}
        curve["x_out"] = conditions.x_in + gain * (predicted.details["x_pred"] - conditions.x_in)
        if axis.column not in curve:
            curve[axis.column] = _along(rows, "dh_sub", axis.column, values)
        return pd.DataFrame(curve).assign(in_range=predicted.in_range)


def _along(rows: pd.DataFrame, known: str, wanted: str, values: np.ndarray) -> np.ndarray:
    """One column from another, by the straight line through the rows."""
    return np.asarray(np.polynomial.Polynomial.fit(rows[known], rows[wanted], 1)(values))
