"""Figures of a run's steps against the control that was stepped."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dryout.chf.flags import EXCURSION
from dryout.report import charts
from dryout.report.charts import Axis, Chart
from dryout.report.curve_steps import at_wall, is_stable, swept
from dryout.report.figures import series_style
from dryout.report.numbers import Display, significant
from dryout.report.style import BLACK, VERMILION
from dryout.rig import Rig
from dryout.rig.geometry import HeatSink
from dryout.steps.timeline import Control

_PROFILES = 5
_LEVEL_INLET = 1.0  # K; an inlet that moves less needs no figure


def flux_axis(rig: Rig | None) -> Axis:
    """The flux that a rig's results are quoted in. Only a heat sink has two."""
    if rig is None or isinstance(rig.geometry, HeatSink):
        return charts.BASE_FLUX
    return replace(charts.BASE_FLUX, title="Heat flux on the wall, q″")


def last_wall(rig: Rig, steps: pd.DataFrame) -> str:
    """The live wall position nearest the outlet, where CHF usually begins. Empty if there is none."""
    positions = rig.wall_positions()
    live = [name for name in positions if f"T_w_{name}" in steps and steps[f"T_w_{name}"].notna().any()]
    return max(reversed(live), key=lambda name: positions[name].z or 0, default="")


def ring_chf(chart: Chart, rows: pd.DataFrame) -> None:
    rows = chart.visible(rows)
    if len(rows):
        rings = chart.axes.plot(*chart.place(rows), "o", color=BLACK, mfc="none", ms=8, mew=0.8)
        chart.legend.append(("CHF step", rings[0]))


@dataclass(frozen=True)
class Curves:
    """The figures of some tests of one run. One test is drawn at every wall, and several at one wall."""

    rig: Rig
    steps: pd.DataFrame
    tests: pd.DataFrame
    _sweeps: dict[tuple[Control, ...], pd.DataFrame] = field(default_factory=dict, init=False)

    @cached_property
    def display(self) -> Display:
        return Display(self.rig.display)

    @cached_property
    def wall(self) -> str:
        return last_wall(self.rig, self.steps)

    def boiling_curves(self) -> Figure | None:
        """Heat flux against wall less inlet temperature, as in Qu and Mudawar (2004) Fig. 3."""
        return self._of_walls(self._swept("power"), charts.ABOVE_INLET, flux_axis(self.rig))

    def superheat(self) -> Figure | None:
        return self._of_walls(self._swept("power"), charts.SUPERHEAT, flux_axis(self.rig))

    def superheat_logarithmic(self) -> Figure | None:
        return self._of_walls(self._swept("power"), charts.SUPERHEAT.on_log_scale(), flux_axis(self.rig).on_log_scale())

    def wall_profile(self, test: int) -> Figure | None:
        """Wall temperature along the channel, in some of a test's steps up to the one that ended it."""
        (row,) = self.tests[self.tests["test"] == test].to_dict("records")
        steps = self._swept(row["approach"])
        steps = steps[steps["test"] == test]
        stable = steps[is_stable(steps)]
        places = {name: wall.z for name, wall in self.rig.wall_positions().items() if wall.z is not None}
        if len(set(places.values())) < 2 or stable.empty or row["kind"] == "adiabatic":
            return None
        chart, stepped = Chart(charts.DISTANCE, charts.WALL, self.display), self._axis(row["approach"])
        settings = stable[stepped.column].fillna(0).to_numpy()
        nearest = np.abs(settings[:, None] - np.linspace(settings.min(), settings.max(), _PROFILES)).argmin(axis=0)
        chosen = stable.iloc[np.unique(nearest)]
        beyond = steps[steps["flags"].str.contains(EXCURSION.name)].head(1)
        for index, (_, step) in enumerate(pd.concat([chosen, beyond]).iterrows()):
            walls = [(z, step[f"T_w_{name}"], step[f"U_T_w_{name}"], 0) for name, z in places.items()]
            profile = pd.DataFrame(sorted(walls), columns=["z", "T_w", "U_T_w", "curve"])
            value = significant(float(stepped.shown(step[stepped.column], self.display)), 3)
            label, look = f"{value} {self.display.unit(stepped.column)}".strip(), series_style(index)
            if index >= len(chosen):
                label, look, profile = f"{label}, not steady", look | {"mfc": "white"}, profile.drop(columns="U_T_w")
            chart.add(label + ", CHF" * (row["status"] == "reached" and step["step"] == row["step"]), profile, look)
        chart.note(f"Each line: {stepped.title[0].lower()}{stepped.title[1:]}")
        return chart.finish()

    def wall_temperatures(self, control: Control) -> Figure | None:
        return self._of_walls(self._swept(control), self._axis(control), charts.WALL)

    def dry_heating(self) -> Figure | None:
        return self._of_walls(swept(self._steps_of("dry"), "power"), charts.POWER, charts.WALL)

    def coefficients(self) -> Figure | None:
        steps = self._swept(*dict.fromkeys(self.tests["approach"]))
        return self._of_walls(steps[is_stable(steps)], charts.LOCAL_QUALITY, charts.COEFFICIENT)

    def inlet_temperature(self) -> Figure | None:
        """What the inlet read and what was used, as in Qu and Mudawar (2004) Fig. 5."""
        steps = self._swept("power")
        steps = steps[is_stable(steps)].dropna(subset="T_in_measured")
        readings = steps.groupby("curve")["T_in_measured"]
        if not (readings.max() - readings.min() > _LEVEL_INLET).any():
            return None
        chart = Chart(flux_axis(self.rig), charts.INLET, self.display)
        read = steps.assign(T_in=steps["T_in_measured"])
        chart.add_all({label or "as read": rows for label, rows in self._by_test(read).items()})
        replaced = steps[steps["T_in"] != steps["T_in_measured"]].drop(columns="curve")
        chart.add("used under backflow", replaced, {"color": BLACK, "marker": "s", "mfc": "white"})
        return chart.finish()

    def pressure_drop(self, control: Control = "power") -> Figure | None:
        steps = self._swept(control)
        steps = steps[is_stable(steps)].dropna(subset="dP")
        if len(steps) < 2:
            return None
        chart = Chart(self._axis(control), charts.PRESSURE_DROP, self.display)
        chart.add_all(self._by_test(steps))
        swinging = steps[steps["dP_amplitude"] > steps["U_dP"].fillna(0)]
        if len(swinging):
            x, y = chart.place(swinging)
            swing = chart.y.sizes(swinging["dP_amplitude"], self.display)
            chart.axes.vlines(x, y - swing, y + swing, color=VERMILION, lw=4, alpha=0.25)
            chart.explain("amplitude of swings", color=VERMILION, lw=4, alpha=0.25)
        return chart.finish()

    def _steps_of(self, *kinds: str) -> pd.DataFrame:
        return self.steps[self.steps["test"].isin(self.tests.loc[self.tests["kind"].isin(kinds), "test"])]

    def _swept(self, *controls: Control) -> pd.DataFrame:
        """Worked out once, since most figures show the same steps."""
        if controls not in self._sweeps:
            self._sweeps[controls] = self._sweep(controls)
        return self._sweeps[controls]

    def _sweep(self, controls: tuple[Control, ...]) -> pd.DataFrame:
        """Of the tests with flow. Another control than power counts only where it is the test's approach."""
        steps = self._steps_of("boiling", "single_phase", "adiabatic")
        parts = []
        for index, control in enumerate(controls):
            own = self.tests.loc[self.tests["approach"] == control, "test"]
            rows = swept(steps, control)
            rows = rows[rows["power"] > 0] if controls == ("power",) else rows[rows["test"].isin(own)]
            parts.append(rows.assign(curve=rows["curve"] + index * len(steps)))
        return pd.concat(parts)

    def _axis(self, control: Control) -> Axis:
        inlet = charts.INLET_QUALITY if (self.steps["x_in"] > 0).any() else charts.INLET
        axes = {"flow": charts.MASS_FLUX, "inlet": inlet, "pressure": charts.OUTLET_PRESSURE}
        return axes.get(control) or flux_axis(self.rig)

    def _by_test(self, steps: pd.DataFrame, suffix: str = "") -> dict[str, pd.DataFrame]:
        if len(self.tests) == 1:
            return {"": steps}
        return {f"test {test}{suffix}": rows for test, rows in steps.groupby("test")}

    def _of_walls(self, steps: pd.DataFrame, x: Axis, y: Axis) -> Figure | None:
        steps = steps[~steps["test"].isin(self.tests.loc[self.tests["kind"] == "adiabatic", "test"])]
        if x.column == "superheat":  # a wall that runs away would squeeze the curve against the axis
            steps = steps[is_stable(steps)]
        if is_stable(steps).sum() < 2 or not self.wall:
            return None
        series: Mapping[str, pd.DataFrame] = (
            self._by_test(at_wall(steps, self.wall), f", {self.wall}")
            if steps["test"].nunique() > 1
            else {name: at_wall(steps, name) for name in self.rig.wall_positions()}
        )
        chart, has_unsteady = Chart(x, y, self.display), False
        for index, (label, rows) in enumerate(series.items()):
            style, stable = series_style(index), is_stable(rows)
            unsteady = chart.visible(rows[~stable])
            chart.add(label, rows[stable], style)
            chart.add("" if stable.any() else label, unsteady[[x.column, y.column]], style | {"mfc": "white"})
            has_unsteady |= not unsteady.empty
        if has_unsteady:
            chart.explain("not steady", marker="o", ls="", mfc="white")
        points = self.tests.loc[self.tests["status"] == "reached", "step"]
        ring_chf(chart, pd.concat([rows[rows["step"].isin(points)] for rows in series.values()]))
        return chart.finish()
