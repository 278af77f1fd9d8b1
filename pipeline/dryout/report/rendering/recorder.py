"""A matplotlib renderer that only notes what it is told to draw."""

from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Bbox, BboxBase, Transform

from dryout.report.rendering.font import USUAL, font_in
from dryout.report.rendering.strokes import (
    POINTS_PER_INCH,
    Box,
    Colour,
    Drawing,
    Outline,
    Pen,
    Picture,
    Shape,
    Stroke,
    Words,
)
from dryout.report.rendering.ticks import simplify_ticks

_HATCH_TILE = POINTS_PER_INCH


def record(figure: Figure) -> Drawing:
    figure.set_dpi(POINTS_PER_INCH)
    simplify_ticks(figure)
    (width, height), dpi = figure.get_size_inches(), rcParams["savefig.dpi"]
    recorder = _Recorder(width * POINTS_PER_INCH, height * POINTS_PER_INCH, POINTS_PER_INCH / dpi)
    # This hands over as a picture what is to be rasterized.
    figure.draw(MixedModeRenderer(figure, width, height, dpi, recorder))  # type: ignore[arg-type, no-untyped-call]
    return Drawing(recorder.width, recorder.height, recorder.strokes)


class _Recorder(RendererBase):
    """The base class turns all else into calls of these four `draw_` methods."""

    def __init__(self, width: float, height: float, pixel: float) -> None:
        super().__init__()
        self.width, self.height, self._pixel = width, height, pixel
        self.strokes: list[Stroke] = []

    def draw_path(self, gc: GraphicsContextBase, path: Path, transform: Transform, rgbFace: Any = None) -> None:
        is_line = rgbFace is None and not gc.get_hatch()
        page = (0, 0, self.width, self.height) if is_line else None
        path = path.cleaned(transform, True, page, simplify=is_line and path.should_simplify, curves=True)
        if (outline := Outline.of(path)).numbers:
            self.strokes.append(Shape(_clip(gc), outline, _pen(gc), _fill(gc, rgbFace)))
            if gc.get_hatch():
                self._hatch(gc, outline)

    def draw_markers(
        self,
        gc: GraphicsContextBase,
        marker_path: Path,
        marker_trans: Transform,
        path: Path,
        trans: Transform,
        rgbFace: Any = None,
    ) -> None:
        places = trans.transform(path.vertices)
        places = places[((places >= 0) & (places <= (self.width, self.height))).all(axis=1)]
        if len(places):
            outline = Outline.of(marker_path.cleaned(marker_trans, curves=True))
            self.strokes.append(Shape(_clip(gc), outline, _pen(gc), _fill(gc, rgbFace), places))

    def draw_image(self, gc: GraphicsContextBase, x: float, y: float, im: Any, transform: Any = None) -> None:
        rows, columns, _ = im.shape
        self.strokes.append(Picture(_clip(gc), im[::-1].copy(), (x, y, columns * self._pixel, rows * self._pixel)))

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        if ismath or not USUAL.issuperset(s):
            super().draw_text(gc, x, y, s, prop, angle, ismath)
        elif s:
            font = font_in(findfont(prop))
            self.strokes.append(Words(_clip(gc), s, font, prop.get_size_in_points(), gc.get_rgb(), x, y, angle))

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
        return _measured(s, prop.copy(), ismath)

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self.width, self.height

    def flipy(self) -> bool:
        return False

    def _hatch(self, gc: GraphicsContextBase, outline: Outline) -> None:
        """Over the outline's bounding box, since only rectangles are hatched."""
        corners = np.reshape(outline.numbers, (-1, 2))
        bounds = Bbox(np.array([corners.min(axis=0), corners.max(axis=0)]))
        area = Bbox.intersection(bounds, Bbox.from_bounds(*_clip(gc) or (0, 0, self.width, self.height)))
        if area is None:
            return
        colour: Any = gc.get_hatch_color()
        pen = Pen(tuple(colour), gc.get_hatch_linewidth(), "butt", "miter", (), 0)
        for x, y in product(np.arange(0, area.x1, _HATCH_TILE), np.arange(self.height, area.y0, -_HATCH_TILE)):
            if part := Bbox.intersection(area, Bbox.from_bounds(x, y - _HATCH_TILE, _HATCH_TILE, _HATCH_TILE)):
                place = Affine2D().scale(_HATCH_TILE).translate(x, y - _HATCH_TILE)
                lines = Outline.of(gc.get_hatch_path().cleaned(place, curves=True))
                self.strokes.append(Shape(_box(part), lines, pen, None))


@lru_cache(maxsize=4096)
def _measured(text: str, font: FontProperties, ismath: Any) -> tuple[float, float, float]:
    """Most labels come again in the next figure."""
    return text_to_path.get_text_width_height_descent(text, font, ismath)


def _clip(gc: GraphicsContextBase) -> Box | None:
    if gc.get_clip_path()[0] is not None:
        raise ValueError("only a rectangle can clip")
    return None if (rectangle := gc.get_clip_rectangle()) is None else _box(rectangle)


def _box(rectangle: BboxBase) -> Box:
    (x0, y0), (x1, y1) = rectangle.get_points().tolist()
    return min(x0, x1), min(y0, y1), abs(x1 - x0), abs(y1 - y0)


def _pen(gc: GraphicsContextBase) -> Pen | None:
    colour, width, (offset, dashes) = gc.get_rgb(), gc.get_linewidth(), gc.get_dashes()
    if not width or not colour[3]:
        return None
    pattern = () if dashes is None else tuple(np.ravel(dashes).tolist())
    return Pen(colour, width, gc.get_capstyle(), gc.get_joinstyle(), pattern, offset or 0)


def _fill(gc: GraphicsContextBase, face: Any) -> Colour | None:
    if face is None:
        return None
    red, green, blue, *own = face
    opacity = own[0] if own and not gc.get_forced_alpha() else gc.get_alpha()
    return (red, green, blue, opacity) if opacity else None
