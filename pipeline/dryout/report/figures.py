"""What the figures of runs and campaigns share."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from dryout.report.style import COLOURS, GREY, MARKERS, render

HALF_PAGE = (4.6, 3.4)
Q_EFF = "q″eff"
_CHARACTERS_PER_INCH = 16
_LEGEND_ROW = 0.2  # inches


def series_style(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}


def legend_of(entries: Iterable[tuple[str, Artist]]) -> dict[str, Any]:
    """Arguments of a legend that shows every name, even one that starts with an underscore."""
    pairs = list(entries)
    return {"handles": [handle for _, handle in pairs], "labels": [drawable(label) for label, _ in pairs]}


def add_legend(figure: Figure, entries: Sequence[tuple[str, Artist]]) -> None:
    """Under the axes, where it can hide no data, in as many columns as fit."""
    legend = legend_of(entries)
    widest = max(map(len, legend["labels"])) + 7
    columns = max(int(_CHARACTERS_PER_INCH * figure.get_figwidth() / widest), 1)
    rows = -(-len(entries) // columns)
    figure.set_figheight(figure.get_figheight() + _LEGEND_ROW * rows)
    figure.legend(**legend, loc="outside lower center", ncols=-(-len(entries) // rows), columnspacing=1.2)


def drawable(text: str) -> str:
    """Without the characters that SVG forbids, and short enough to leave room for the data."""
    text = re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)
    return text if len(text) <= 40 else f"{text[:39]}…"


@dataclass
class Gallery:
    """The figures of one page. Each is embedded in it, and saved beside it as SVG and PDF."""

    synthetic: bool
    svg: dict[str, bytes] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)

    def add(self, figures: Mapping[str, Figure | None]) -> None:
        for name, figure in figures.items():
            if figure is None:
                continue
            if self.synthetic:
                figure.suptitle("Synthetic data", x=0.99, ha="right", fontsize=8, color=GREY)
            self.svg[name] = self.files[f"figures/{name}.svg"] = render(figure, "svg")
            figure.set_layout_engine("none")  # the layout is done, and is most of the cost
            self.files[f"figures/{name}.pdf"] = render(figure, "pdf")
