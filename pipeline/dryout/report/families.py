"""Sorting rows into families by the conditions that vary among them, each family with a look of its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps

from dryout.arrays import Ints
from dryout.report.charts import Chart
from dryout.report.numbers import Display, significant
from dryout.report.style import BLUE, COLOURS, MARKERS

_MOST_COLOURS = 10


@dataclass(frozen=True)
class Condition:
    column: str
    symbol: str
    tolerance: float
    """Values that differ by less are one setting. It is a share of the value, unless the condition has a `unit_of`."""
    unit_of: str = ""
    """For a condition with no natural zero, the glossary's column whose unit it takes."""
    difference: bool = False

    def levels(self, rows: pd.DataFrame, widening: float = 1.0) -> Ints:
        """The number of each row's setting, from 0 for the lowest. A missing value counts as one more."""
        values = rows[self.column]
        if not pd.api.types.is_numeric_dtype(values):
            return np.asarray(pd.factorize(values)[0])
        starts: list[float] = []
        for value in np.unique(values.dropna()):
            if not starts or value - starts[-1] > widening * self.tolerance * (1 if self.unit_of else abs(starts[-1])):
                starts.append(value)
        return np.where(values.isna(), len(starts), np.searchsorted(starts, values, "right") - 1)

    def count(self, rows: pd.DataFrame) -> int:
        return len(np.unique(self.levels(rows)[rows[self.column].notna()])) if self.column in rows else 0

    def label(self, rows: pd.DataFrame, display: Display) -> str:
        values, unit = rows[self.column].dropna(), self.unit_of or self.column
        if values.empty:
            return f"{self.symbol} unknown"
        if not pd.api.types.is_numeric_dtype(values):
            return str(values.iloc[0])
        ends = [values.median()] if self.count(rows) == 1 else [values.min(), values.max()]
        shown = display.values(unit, ends, difference=self.difference)
        decimals = 2 if self.tolerance < 1 else 0
        numbers = [f"{value:.{decimals}f}" if self.unit_of else significant(value, 3) for value in shown]
        return f"{self.symbol} {' to '.join(numbers)} {display.unit(unit, difference=self.difference)}".strip()


CAMPAIGN = Condition("campaign", "", 0.0)
FLUID = Condition("fluid", "", 0.0)
DIAMETER = Condition("diameter", "d", 0.02)
LENGTH = Condition("heated_length", "L", 0.02)
PRESSURE = Condition("P_out", "P", 0.06)
MASS_FLUX = Condition("G", "G", 0.06)
POWER = Condition("power", "power", 0.02)
INLET = Condition("T_in", "inlet", 4.0, unit_of="T_in")
SUBCOOLING = Condition("subcooling", "subcooling", 4.0, unit_of="T_in", difference=True)
INLET_QUALITY = Condition("x_in", "inlet quality", 0.03, unit_of="x_in")


def inlet_condition(rows: pd.DataFrame) -> Condition:
    """What was held at the inlet. Where the pressure varies, some labs hold the temperature and some the subcooling."""
    if (rows["x_in"] > 0).any():
        return INLET_QUALITY
    return min(INLET, SUBCOOLING, key=lambda condition: condition.count(rows))


def within_campaigns(rows: pd.DataFrame, conditions: Sequence[Condition]) -> list[Condition]:
    """Without those that differ only from one campaign to the next, since the campaign's name tells them."""
    campaigns = [own for _, own in rows.groupby("campaign")]
    return [c for c in conditions if c is CAMPAIGN or any(c.count(own) > 1 for own in campaigns)]


@dataclass(frozen=True)
class Family:
    rows: pd.DataFrame
    style: dict[str, Any]
    is_uniform: bool
    """False where there were too many settings to tell apart, and it holds several."""


def add_families(chart: Chart, rows: pd.DataFrame, conditions: Sequence[Condition]) -> list[Family]:
    """Draw the rows. The first of the conditions that varies sets the colour, and the others the marker."""
    rows = chart.visible(rows)
    varying = [condition for condition in conditions if condition.count(rows) > 1]
    by_colour, by_marker = varying[:1], varying[1:]
    colours, markers = _numbered(rows, by_colour, _MOST_COLOURS), _numbered(rows, by_marker, len(MARKERS))
    palette = _palette(len(np.unique(colours)))
    families = []
    for colour, marker in sorted(set(zip(colours, markers, strict=True))):
        own = rows[(colours == colour) & (markers == marker)]
        style = {"color": palette[colour], "marker": MARKERS[(marker if by_marker else colour) % len(MARKERS)]}
        chart.add("", own, style)
        families.append(Family(own, style, all(condition.count(own) <= 1 for condition in varying)))
    for colour in np.unique(colours) if by_colour else ():
        look = {"lw": 5} if by_marker else {"marker": MARKERS[colour % len(MARKERS)], "ls": ""}
        chart.explain(_label(rows[colours == colour], by_colour, chart.display), color=palette[colour], **look)
    for marker in np.unique(markers) if by_marker else ():
        label = _label(rows[markers == marker], by_marker, chart.display)
        chart.explain(label, marker=MARKERS[marker % len(MARKERS)], ls="")
    return families


def _numbered(rows: pd.DataFrame, conditions: Sequence[Condition], most: int) -> Ints:
    """A number for each combination of settings. Neighbouring settings are merged until there are at most `most`."""
    widening = dict.fromkeys(conditions, 1.0)
    while True:
        levels = {condition: condition.levels(rows, widening[condition]) for condition in conditions}
        table = np.column_stack([np.zeros(len(rows), int), *levels.values()])
        combinations, numbers = np.unique(table, axis=0, return_inverse=True)
        mergeable = [c for c in conditions if c.tolerance and len(np.unique(levels[c][rows[c.column].notna()])) > 1]
        if len(combinations) <= most or not mergeable:
            return np.asarray(numbers.ravel())
        widening[max(mergeable, key=lambda condition: levels[condition].max())] *= 1.5


def _palette(count: int) -> Sequence[Any]:
    if count <= len(COLOURS):
        return COLOURS if count > 1 else [BLUE]
    # The pale end of viridis is too faint for a thin line.
    return [tuple(colour) for colour in colormaps["viridis"](np.linspace(0, 0.88, count))]


def _label(rows: pd.DataFrame, conditions: Sequence[Condition], display: Display) -> str:
    return ", ".join(condition.label(rows, display) for condition in conditions)
