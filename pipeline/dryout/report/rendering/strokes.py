"""What a figure comes down to. Lengths are in points, from its lower left corner."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.path import Path

from dryout.arrays import Floats
from dryout.report.rendering.font import Font

POINTS_PER_INCH = 72

Colour = tuple[float, float, float, float]
"""Red, green, blue and opacity, each from 0 to 1."""
Box = tuple[float, float, float, float]
"""Left, bottom, width and height."""


class Pen(NamedTuple):
    colour: Colour
    width: float
    cap: str
    join: str
    dashes: tuple[float, ...]
    dash_offset: float


class Outline(NamedTuple):
    steps: Sequence[int]
    """matplotlib's codes, one for each move, line, cubic curve and closing."""
    numbers: tuple[float, ...]

    @classmethod
    def of(cls, path: Path) -> "Outline":
        """From a path that was `cleaned`."""
        codes, points = np.asarray(path.codes), np.asarray(path.vertices)
        if not ((codes == Path.CURVE3) | (codes == Path.CURVE4)).any():
            has_point = (codes == Path.MOVETO) | (codes == Path.LINETO)
            return cls(codes[codes != Path.STOP].tolist(), tuple(points[has_point].ravel().tolist()))
        steps, numbers = [], list[float]()
        for segment, code in path.iter_segments(simplify=False):
            if code == Path.CURVE3:  # which PDF lacks
                start, pull, end = np.array(numbers[-2:]), segment[:2], segment[2:]
                numbers += [*(start + 2 * pull) / 3, *(end + 2 * pull) / 3, *end]
            elif code != Path.CLOSEPOLY:
                numbers += segment.tolist()
            steps.append(int(Path.CURVE4 if code == Path.CURVE3 else code))
        return cls(steps, tuple(numbers))

    def spelled(self, words: Mapping[int, str]) -> str:
        """`words` has a %-format for each kind of step."""
        return "".join([words[step] for step in self.steps]) % self.numbers


MOVE, LINE, CURVE, CLOSE = map(int, (Path.MOVETO, Path.LINETO, Path.CURVE4, Path.CLOSEPOLY))


class Shape(NamedTuple):
    clip: Box | None
    outline: Outline
    pen: Pen | None
    fill: Colour | None
    places: Floats | None = None
    """For a marker, each (x, y) at which it is drawn."""


class Words(NamedTuple):
    clip: Box | None
    text: str
    font: Font
    size: float
    colour: Colour
    x: float
    y: float
    angle: float
    """In degrees, anticlockwise."""


class Picture(NamedTuple):
    clip: Box | None
    pixels: np.typing.NDArray[np.uint8]
    """(row from the top, column, RGBA)"""
    box: Box


Stroke = Shape | Words | Picture


class Drawing(NamedTuple):
    width: float
    height: float
    strokes: Sequence[Stroke]
