"""What all figures share. Their margins are fixed, since a layout engine draws each figure once more."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from dryout.report.rendering import render
from dryout.report.style import COLOURS, GREY, MARKERS

# Sizes are in inches.
HALF_PAGE = (4.6, 3.4)
FULL_WIDTH = 9.5
_LEFT, _RIGHT, _BOTTOM, _TOP = 0.8, 0.2, 0.52, 0.28
_BETWEEN_PANELS = 0.14
_LEGEND_ROW = 0.2
_CHARACTER = 0.068
_LEGEND_HANDLE = 7  # characters


def new_axes(size: tuple[float, float] = HALF_PAGE, *, right: float = _RIGHT) -> Axes:
    """The one plot of a new figure."""
    return new_panels(size, [1.0], right=right)[0]


def new_panels(
    size: tuple[float, float], shares: Sequence[float], *, right: float = _RIGHT, top: float = _TOP
) -> list[Axes]:
    """The plots of a new figure, one above another on one x axis, with these shares of its height."""
    width, height = size
    panel = (height - top - _BOTTOM - _BETWEEN_PANELS * (len(shares) - 1)) / len(shares)
    margins = {"left": _LEFT / width, "right": 1 - right / width, "bottom": _BOTTOM / height, "top": 1 - top / height}
    grid = Figure(figsize=size).subplots(
        len(shares),
        sharex=True,
        squeeze=False,
        height_ratios=shares,
        gridspec_kw=margins | {"hspace": _BETWEEN_PANELS / panel},
    )
    return list(grid[:, 0])


def figure_of(axes: Axes) -> Figure:
    figure = axes.get_figure(root=True)
    assert figure is not None
    return figure


def series_style(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}


def legend_of(entries: Iterable[tuple[str, Artist]]) -> dict[str, Any]:
    """Arguments of a legend that shows every name, even one that starts with an underscore."""
    pairs = list(entries)
    return {"handles": [handle for _, handle in pairs], "labels": [drawable(label) for label, _ in pairs]}


def legend_width(labels: Iterable[str]) -> float:
    """Of one column of a legend."""
    return _CHARACTER * (max((len(drawable(label)) for label in labels), default=0) + _LEGEND_HANDLE)


def add_legend(figure: Figure, entries: Sequence[tuple[str, Artist]]) -> None:
    """Under the axes, where it can hide no data, in as many columns as fit. The figure grows to hold it."""
    if not entries:
        return
    width, height = figure.get_size_inches()
    labels = [label for label, _ in entries]
    fits_one_row = sum(legend_width([label]) for label in labels) <= width
    columns = len(labels) if fits_one_row else max(int(width / legend_width(labels)), 1)
    rows = -(-len(entries) // columns)
    added = _LEGEND_ROW * rows + 0.06
    figure.set_figheight(height + added)
    for axes in figure.axes:
        left, bottom, across, up = axes.get_position(original=True).bounds
        axes.set_position((left, (bottom * height + added) / (height + added), across, up * height / (height + added)))
    columns = -(-len(entries) // rows)
    figure.legend(**legend_of(entries), loc="lower center", ncols=columns, columnspacing=1.2, borderaxespad=0.2)


def plain_ticks(axis: Axis) -> None:
    """Plain numbers on a logarithmic axis, as many as there is room for."""
    low, high = axis.get_view_interval()
    decades = np.log10(high / low)
    steps = (1,) if decades > 2 else (1, 2, 5) if decades > 1.1 else (1, 1.5, 2, 3, 5, 7)
    axis.set_major_locator(
        LogLocator(subs=steps, numticks=12) if decades > 0.55 else MaxNLocator(8, steps=[1, 2, 5, 10])
    )
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))


def mark_synthetic(figure: Figure) -> None:
    figure.text(0.99, 1 - 0.04 / figure.get_figheight(), "Synthetic data", ha="right", va="top", size=8, color=GREY)


def drawable(text: str) -> str:
    """Without the characters that SVG forbids, and short enough to leave room for the data."""
    text = re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)
    return text if len(text) <= 48 else f"{text[:47]}…"


@dataclass
class Gallery:
    """The figures of one page. Each is embedded in it, and saved beside it as SVG and PDF."""

    synthetic: bool
    svg: dict[str, bytes] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    """A sentence for each figure that could not be drawn."""

    def draw(self, figures: Mapping[str, Callable[[], Figure | None]]) -> None:
        """A fault in one figure costs that figure, and not the result that it was to show."""
        for name, draw in figures.items():
            try:
                self.add({name: draw()})
            except (ArithmeticError, LookupError, TypeError, ValueError) as error:
                self.faults.append(f"The figure {name} could not be drawn ({type(error).__name__}: {error}).")

    def add(self, figures: Mapping[str, Figure | None]) -> None:
        for name, figure in figures.items():
            if figure is None:
                continue
            if self.synthetic:
                mark_synthetic(figure)
            files = render(figure)
            self.svg[name] = files["svg"]
            self.files |= {f"figures/{name}.{kind}": content for kind, content in files.items()}
