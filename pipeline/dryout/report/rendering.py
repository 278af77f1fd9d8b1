"""A figure as SVG and PDF. It is laid out once, into a list of strokes that is played back for each format."""

import io
from collections.abc import Callable
from functools import lru_cache
from typing import Any, Literal

from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Transform

from dryout.report.lean_font import lean

Format = Literal["svg", "pdf"]
_Stroke = Callable[[RendererBase, GraphicsContextBase, Format], None]

_POINTS_PER_INCH = 72  # the unit of both formats
_UNDATED: dict[Format, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def render(figure: Figure) -> dict[Format, bytes]:
    """The figure's files. They carry no date, so the same figure gives the same bytes."""
    width, height = figure.get_size_inches()
    recorder = _Recorder(width * _POINTS_PER_INCH, height * _POINTS_PER_INCH)
    figure.set_dpi(_POINTS_PER_INCH)
    figure.draw(MixedModeRenderer(figure, width, height, rcParams["savefig.dpi"], recorder))  # type: ignore[arg-type]
    files = {}
    for kind, metadata in _UNDATED.items():
        sheet, sink = Figure(figsize=(width, height), frameon=False), io.BytesIO()
        sheet.add_artist(_Playback(recorder, kind))
        sheet.savefig(sink, format=kind, metadata=metadata)
        files[kind] = sink.getvalue()
    return files


class _Recorder(RendererBase):
    """Notes what it is told to draw. The base class turns all else into these four kinds of stroke."""

    def __init__(self, width: float, height: float) -> None:
        super().__init__()
        self._size = width, height
        self.strokes: list[tuple[GraphicsContextBase, _Stroke]] = []

    def draw_path(self, gc: GraphicsContextBase, path: Path, transform: Transform, rgbFace: Any = None) -> None:
        place = transform.frozen()
        self._note(gc, lambda to, pen, _: to.draw_path(pen, path, place, rgbFace))

    def draw_markers(
        self,
        gc: GraphicsContextBase,
        marker_path: Path,
        marker_trans: Transform,
        path: Path,
        trans: Transform,
        rgbFace: Any = None,
    ) -> None:
        size, place = marker_trans.frozen(), trans.frozen()
        self._note(gc, lambda to, pen, _: to.draw_markers(pen, marker_path, size, path, place, rgbFace))

    def draw_image(self, gc: GraphicsContextBase, x: float, y: float, im: Any, transform: Any = None) -> None:
        pixels = im.copy()
        self._note(gc, lambda to, pen, _: to.draw_image(pen, x, y, pixels))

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
        font, height = prop.copy(), self._size[1]

        def write(to: RendererBase, pen: GraphicsContextBase, kind: Format) -> None:
            to.draw_text(pen, x, height - y if to.flipy() else y, s, lean(font, s) if kind == "pdf" else font, angle)

        self._note(gc, write)

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
        return _measured(s, prop.copy())

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self._size

    def flipy(self) -> bool:
        return False

    def _note(self, gc: GraphicsContextBase, stroke: _Stroke) -> None:
        pen = self.new_gc()
        pen.copy_properties(gc)  # the artist may go on to change it
        self.strokes.append((pen, stroke))


@lru_cache(maxsize=4096)
def _measured(text: str, font: FontProperties) -> tuple[float, float, float]:
    """Most labels come again in the next figure."""
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)


class _Playback(Artist):
    def __init__(self, recorder: _Recorder, kind: Format) -> None:
        super().__init__()
        self._recorder, self._kind = recorder, kind

    def draw(self, renderer: RendererBase) -> None:
        for noted, stroke in self._recorder.strokes:
            pen = renderer.new_gc()
            pen.copy_properties(noted)
            stroke(renderer, pen, self._kind)
            pen.restore()
