"""A quicker way to draw an axis.

matplotlib makes five artists for each tick, and measures every label twice. Here the first tick's artists draw all.
"""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from dryout.arrays import Floats

_AT_THE_END = 1e-10  # of the axis; a tick that rounding puts so far outside still counts


def simplify_ticks(figure: Figure) -> None:
    """For a finished figure at 72 dots an inch. An axis with more than plain ticks is left to matplotlib."""
    for axes in figure.axes:
        axes.apply_aspect()  # the number of ticks depends on the room
        for axis in (axes.xaxis, axes.yaxis):
            places, formatter = np.asarray(axis.get_majorticklocs(), dtype=float), axis.get_major_formatter()
            labels = np.array(formatter.format_ticks(list(places)), dtype=object)
            has_more = formatter.get_offset() or len(axis.get_minorticklocs())
            if axes.axison and axis.get_visible() and not has_more and _is_on_the_usual_side(axis):
                shown = _in_view(axis, places)
                axis.set_visible(False)
                axes.add_artist(_PlainAxis(axis, places[shown], list(labels[shown])))


def _is_on_the_usual_side(axis: Axis) -> bool:
    tick = axis.majorTicks[0]
    is_opposite = tick.tick2line.get_visible() or tick.label2.get_visible()
    return not is_opposite and axis.get_label_position() in ("bottom", "left")


def _in_view(axis: Axis, places: Floats) -> np.typing.NDArray[np.bool_]:
    start, end, *scaled = axis.get_transform().transform(np.append(axis.get_view_interval(), places)).ravel()
    return np.asarray(abs((np.array(scaled) - start) / (end - start) - 0.5) <= 0.5 + _AT_THE_END)


class _PlainAxis(Artist):
    def __init__(self, axis: Axis, places: Floats, labels: list[str]) -> None:
        super().__init__()
        self.set_zorder(axis.get_zorder())
        self._axis, self._places, self._labels = axis, places, labels
        self._is_upright = axis is axis.axes.yaxis

    def draw(self, renderer: RendererBase) -> None:
        tick, count = self._axis.majorTicks[0], len(self._places)
        self._draw_line(tick.gridline, self._places.repeat(3), np.tile([0, 1, np.nan], count), renderer)
        self._draw_line(tick.tick1line, self._places, np.zeros(count), renderer)
        label, reach = tick.label1, 0.0
        taken = [self._axis.axes.bbox]
        for place, text in zip(self._places, self._labels, strict=True) if label.get_visible() else ():
            label.set_position((0, place) if self._is_upright else (place, 0))
            label.set_text(text)
            label.draw(renderer)
            size = renderer.get_text_width_height_descent(text, label.get_fontproperties(), ismath=False)
            if (across := size[0 if self._is_upright else 1]) > reach:
                reach = across
                taken.append(label.get_window_extent(renderer))
        self._draw_title(Bbox.union(taken), renderer)

    def _draw_line(self, line: Line2D, along: Floats, across: Floats, renderer: RendererBase) -> None:
        if len(along):
            line.set_data(*((across, along) if self._is_upright else (along, across)))
            line.draw(renderer)

    def _draw_title(self, taken: Bbox, renderer: RendererBase) -> None:
        title, gap = self._axis.label, self._axis.labelpad
        if title.get_transform() is not self._axis.axes.transAxes:  # which `set_label_coords` has fixed
            x, y = title.get_position()
            title.set_position((taken.x0 - gap, y) if self._is_upright else (x, taken.y0 - gap))
        title.draw(renderer)
