"""What a points table covers, source by source: the table and the figure with which a paper presents its data."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dryout.benchmark.evaluation import Screened
from dryout.correlations.quantities import CHF, DRYOUT_QUALITY, PRESSURE_DROP
from dryout.report.figures import FULL_WIDTH, drawable, legend_width, plain_ticks
from dryout.report.numbers import Display, significant
from dryout.report.style import BLUE

_MOST_DRAWN = 30
_ROW = 0.22  # inches
_WIDE = 20  # a ratio of ends that calls for a logarithmic axis


def thin_ticks(axes: Axes) -> None:
    """At most four along x, for a narrow panel."""
    left, right = axes.get_xlim()
    ticks = [tick for tick in axes.get_xticks() if left <= tick <= right]
    axes.set_xticks(ticks[:: max(-(-len(ticks) // 4), 1)])


@dataclass(frozen=True)
class SourceRanges:
    """Each table has a row for each source, the largest first, and a column for each condition, in display units."""

    low: pd.DataFrame
    high: pd.DataFrame
    counts: pd.Series
    fluids: pd.Series

    @classmethod
    def of(cls, screened: Screened, display: Display) -> "SourceRanges":
        """Of the points that are scored, if any are."""
        s, kept, quantity = screened.conditions, screened.kept, screened.kept.quantity
        at_outlet = quantity in (CHF, PRESSURE_DROP)
        columns = [
            ("Heated diameter" if quantity is CHF else "Hydraulic diameter", "diameter", s.d),
            ("G", "G", s.G),
            ("Outlet pressure" if at_outlet else "Pressure", "P", s.p),
            *[("Outlet quality" if at_outlet else "Quality", "x", screened.quality)] * (quantity is not DRYOUT_QUALITY),
            ("CHF, q″p" if quantity is CHF else "q″p", "q_p", kept.column("q_p")),
            *[(quantity.short, quantity.measured, kept.column(quantity.measured))] * (quantity is not CHF),
        ]
        shown = {display.label(title, column): display.values(column, values) for title, column, values in columns}
        rows = screened.scored | ~screened.scored.any()
        sources = kept.frame["source"][rows]
        groups, counts = pd.DataFrame(shown)[rows].groupby(sources), sources.value_counts()
        fluids = kept.frame["fluid"][rows].groupby(sources).unique().map(", ".join)
        return cls(groups.min().loc[counts.index], groups.max().loc[counts.index], counts, fluids)

    def rows(self, most: int) -> list[tuple[str, str, int, list[str]]]:
        """The source, its fluids, its count, and each range in words."""

        def in_words(low: float, high: float) -> str:
            return " to ".join(dict.fromkeys(significant(value, 3) for value in (low, high)))

        return [
            (str(name), self.fluids[str(name)], count, list(map(in_words, self.low.iloc[row], self.high.iloc[row])))
            for row, (name, count) in enumerate(self.counts.head(most).items())
        ]

    def figure(self) -> Figure | None:
        """Of the largest sources. None for a single one, whose ranges the table tells better."""
        if len(self.counts) < 2:
            return None
        low, high = self.low.head(_MOST_DRAWN), self.high.head(_MOST_DRAWN)
        labels = [drawable(f"{str(name)[:28]} ({count:,})") for name, count in self.counts.head(_MOST_DRAWN).items()]
        height, rows = 0.95 + _ROW * len(labels), np.arange(len(labels))
        margins = {"left": legend_width(labels) / FULL_WIDTH, "right": 0.985, "wspace": 0.16}
        margins |= {"bottom": 0.65 / height, "top": 1 - 0.25 / height}
        figure = Figure(figsize=(FULL_WIDTH, height))
        panels = figure.subplots(1, len(low.columns), gridspec_kw=margins)
        for axes, title in zip(panels, low.columns, strict=True):
            ends = np.column_stack([low[title], high[title], np.full(len(rows), np.nan)])
            axes.plot(ends.ravel(), rows.repeat(3), color=BLUE, lw=3, solid_capstyle="butt", marker="|", ms=7)
            axes.set(xlabel=title.replace(" [", "\n["), ylim=(len(rows) - 0.4, -0.6), yticks=[])
            axes.tick_params("x", labelsize=8)
            if 0 < _WIDE * low[title].min() < high[title].max():
                axes.set_xscale("log")
                plain_ticks(axes.xaxis)
                thin_ticks(axes)
            else:
                axes.locator_params("x", nbins=3)
        panels[0].set_yticks(rows, labels)
        panels[0].grid(False, axis="y")
        return figure
