"""A font cut down to the usual characters, small enough to go whole into every PDF."""

import io
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from fontTools import subset
from fontTools.pens.svgPathPen import SVGPathPen

USUAL = frozenset([*map(chr, range(0x20, 0x7F)), *"°±²³µ·×Δμ–…″−áäçéñöüş"])
"""A text with any other character is drawn as outlines."""


class Glyph(NamedTuple):
    number: int
    width: int
    outline: str
    """As an SVG path."""


class Font:
    """Lengths are in the font's own units, of which `em` make its size."""

    def __init__(self, file: str) -> None:
        options = subset.Options(hinting=False, legacy_kern=True)
        options.drop_tables += ["GDEF", "GPOS", "GSUB", "MATH", "FFTM"]  # the table `kern` spaces the letters
        subsetter, sink = subset.Subsetter(options), io.BytesIO()
        subsetter.populate(text="".join(USUAL))
        with subset.load_font(file, options) as font:
            subsetter.subset(font)
            font.save(sink)
            head, shapes = font["head"], font.getGlyphSet()
            self.name: str = font["name"].getDebugName(6)
            self.em: int = head.unitsPerEm
            self.bounds: tuple[int, int, int, int] = (head.xMin, head.yMin, head.xMax, head.yMax)
            self.glyphs: dict[str, Glyph] = {}
            for code, name in sorted(font.getBestCmap().items()):
                shapes[name].draw(pen := SVGPathPen(shapes))
                self.glyphs[chr(code)] = Glyph(font.getGlyphID(name), shapes[name].width, pen.getCommands())
            pairs = font["kern"].kernTables[0].kernTable if "kern" in font else {}
            self._kerning: dict[tuple[int, ...], int] = {tuple(map(font.getGlyphID, p)): k for p, k in pairs.items()}
        self.content = sink.getvalue()

    def spell(self, text: str) -> list[tuple[Glyph, int]]:
        """Each glyph, with the room to add after it."""
        glyphs = [self.glyphs[character] for character in text]
        gaps = [self._kerning.get((left.number, right.number), 0) for left, right in pairwise(glyphs)]
        return list(zip(glyphs, [*gaps, 0], strict=False))


@cache
def font_in(file: str) -> Font:
    return Font(file)
