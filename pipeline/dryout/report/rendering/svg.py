"""A drawing as SVG. Letters are outlines, so that it looks the same without the font."""

import io
from base64 import b64encode
from itertools import groupby
from xml.sax.saxutils import quoteattr

from matplotlib.colors import to_hex
from matplotlib.image import imsave

from dryout.report.rendering.strokes import (
    CLOSE,
    CURVE,
    LINE,
    MOVE,
    Box,
    Colour,
    Drawing,
    Picture,
    Shape,
    Stroke,
    Words,
)

_STEPS = {MOVE: "M%.3f %.3f", LINE: "L%.3f %.3f", CURVE: "C%.3f %.3f %.3f %.3f %.3f %.3f", CLOSE: "Z"}
_CAPS = {"butt": "butt", "round": "round", "projecting": "square"}


def to_svg(drawing: Drawing) -> bytes:
    width, height, page = f"{drawing.width:.3f}", f"{drawing.height:.3f}", _Page()
    body = [page.group(clip, list(strokes)) for clip, strokes in groupby(drawing.strokes, lambda stroke: stroke.clip)]
    lines = [
        '<?xml version="1.0" encoding="utf-8"?>',
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" version="1.1" '
        f'width="{width}pt" height="{height}pt" viewBox="0 0 {width} {height}">',
        "<defs>",
        *(f'<{tag} id="{name}"{rest}' for (tag, rest), name in page.definitions.items()),
        "</defs>",
        f'<g transform="matrix(1 0 0 -1 0 {height})">',
        *body,
        "</g>\n</svg>\n",
    ]
    return "\n".join(lines).encode()


class _Page:
    def __init__(self) -> None:
        self.definitions: dict[tuple[str, str], str] = {}

    def group(self, clip: Box | None, strokes: list[Stroke]) -> str:
        elements = "\n".join(map(self._element, strokes))
        if clip is None:
            return elements
        name = self._defined("clipPath", f"><rect {_placed(clip)}/></clipPath>")
        return f'<g clip-path="url(#{name})">\n{elements}\n</g>'

    def _element(self, stroke: Stroke) -> str:
        if isinstance(stroke, Shape):
            return self._shape(stroke)
        return self._words(stroke) if isinstance(stroke, Words) else _picture(stroke)

    def _shape(self, shape: Shape) -> str:
        outline, look = shape.outline.spelled(_STEPS), _paint("fill", shape.fill)
        if pen := shape.pen:
            look += f' {_paint("stroke", pen.colour)} stroke-width="{pen.width:g}"'
            look += f' stroke-linecap="{_CAPS[pen.cap]}" stroke-linejoin="{pen.join}"'
            if pen.dashes:
                dashes = " ".join(f"{length:g}" for length in pen.dashes)
                look += f' stroke-dasharray="{dashes}" stroke-dashoffset="{pen.dash_offset:g}"'
        if shape.places is None:
            return f'<path d="{outline}" {look}/>'
        name = self._defined("path", f' d="{outline}"/>')
        uses = "".join(f'<use xlink:href="#{name}" x="{x:.3f}" y="{y:.3f}"/>' for x, y in shape.places.tolist())
        return f"<g {look}>{uses}</g>"

    def _words(self, words: Words) -> str:
        uses, x = [], 0
        for glyph, gap in words.font.spell(words.text):
            if glyph.outline:
                name = self._defined("path", f' d="{glyph.outline}"/>')
                uses.append(f'<use xlink:href="#{name}" x="{x}"/>')
            x += glyph.width + gap
        place = f"translate({words.x:.3f} {words.y:.3f}) rotate({words.angle:g}) scale({words.size / words.font.em:g})"
        label, look = quoteattr(words.text), _paint("fill", words.colour)
        return f'<g aria-label={label} transform="{place}" {look}>{"".join(uses)}</g>'

    def _defined(self, tag: str, rest: str) -> str:
        """The name of this element, which is written once."""
        return self.definitions.setdefault((tag, rest), f"d{len(self.definitions)}")


def _picture(picture: Picture) -> str:
    left, bottom, width, height = picture.box
    imsave(png := io.BytesIO(), picture.pixels, format="png", metadata={"Software": None})  # type: ignore[dict-item]
    return (
        f'<image transform="scale(1 -1)" {_placed((left, -bottom - height, width, height))} '
        f'xlink:href="data:image/png;base64,{b64encode(png.getvalue()).decode()}"/>'
    )


def _placed(box: Box) -> str:
    return 'x="{:.3f}" y="{:.3f}" width="{:.3f}" height="{:.3f}"'.format(*box)


def _paint(part: str, colour: Colour | None) -> str:
    if colour is None:
        return f'{part}="none"'
    return f'{part}="{to_hex(colour[:3])}"' + (f' {part}-opacity="{colour[3]:g}"' if colour[3] < 1 else "")
