"""A drawing as a one-page PDF 1.4. Text stays text, in an embedded TrueType font, as journals ask."""

import math
import zlib
from functools import cache
from itertools import accumulate

from dryout.report.rendering.font import Font
from dryout.report.rendering.strokes import CLOSE, CURVE, LINE, MOVE, Drawing, Picture, Shape, Stroke, Words

_STEPS = {MOVE: "%.3f %.3f m ", LINE: "%.3f %.3f l ", CURVE: "%.3f %.3f %.3f %.3f %.3f %.3f c ", CLOSE: "h "}
_CAPS, _JOINS = ("butt", "round", "projecting"), ("miter", "round", "bevel")
# By whether a shape has a pen, and a fill.
_PAINT = {(True, True): "B", (True, False): "S", (False, True): "f", (False, False): "n"}
_EM = 1000  # PDF's unit within a font
_MOST_IN_A_CMAP_BLOCK = 100
_CATALOG, _PAGES, _PAGE = "1 0 R", "2 0 R", "3 0 R"


def to_pdf(drawing: Drawing) -> bytes:
    page = _Page()
    contents = page.add(_stream("\n".join(map(page.operators, drawing.strokes)).encode()))
    resources = " ".join(
        f"/{kind} << {' '.join(f'{name} {value}' for value, name in named.items())} >>"
        for kind, named in page.resources.items()
    )
    page.objects[:3] = [
        f"<< /Type /Catalog /Pages {_PAGES} >>".encode(),
        f"<< /Type /Pages /Kids [{_PAGE}] /Count 1 >>".encode(),
        f"<< /Type /Page /Parent {_PAGES} /MediaBox [0 0 {drawing.width:.3f} {drawing.height:.3f}] "
        f"/Resources << {resources} >> /Contents {contents} >>".encode(),
    ]
    return _file(page.objects)


def _file(objects: list[bytes]) -> bytes:
    parts = [b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n", *(b"%d 0 obj\n%b\nendobj\n" % pair for pair in enumerate(objects, 1))]
    *starts, end = accumulate(map(len, parts))
    index = "".join(f"{start:010d} 00000 n \n" for start in starts)
    size = len(objects) + 1
    trailer = f"trailer\n<< /Size {size} /Root {_CATALOG} >>\nstartxref\n{end}\n%%EOF\n"
    return b"".join(parts) + f"xref\n0 {size}\n0000000000 65535 f \n{index}{trailer}".encode()


class _Page:
    def __init__(self) -> None:
        self.objects = [b"", b"", b""]  # for the catalog, the list of pages and the page
        self.resources: dict[str, dict[str, str]] = {}
        self._fonts: dict[Font, str] = {}

    def add(self, content: bytes | str) -> str:
        """Returns the reference to the new object."""
        self.objects.append(content.encode() if isinstance(content, str) else content)
        return f"{len(self.objects)} 0 R"

    def operators(self, stroke: Stroke) -> str:
        clip = "{:.3f} {:.3f} {:.3f} {:.3f} re W n ".format(*stroke.clip) if stroke.clip else ""
        if isinstance(stroke, Shape):
            return f"q {clip}{self._shape(stroke)} Q"
        return f"q {clip}{self._words(stroke) if isinstance(stroke, Words) else self._picture(stroke)} Q"

    def _shape(self, shape: Shape) -> str:
        pen, fill = shape.pen, shape.fill
        look = self._opacity(pen.colour[3] if pen else 1, fill[3] if fill else 1)
        if fill:
            look += "{:.4f} {:.4f} {:.4f} rg ".format(*fill)
        if pen:
            look += "{:.4f} {:.4f} {:.4f} RG ".format(*pen.colour)
            look += f"{pen.width:.3f} w {_CAPS.index(pen.cap)} J {_JOINS.index(pen.join)} j "
            look += f"[{' '.join(f'{length:.3f}' for length in pen.dashes)}] {pen.dash_offset:.3f} d "
        painted = shape.outline.spelled(_STEPS) + _PAINT[pen is not None, fill is not None]
        if shape.places is None:
            return look + painted
        return look + "\n".join(f"q 1 0 0 1 {x:.3f} {y:.3f} cm {painted} Q" for x, y in shape.places.tolist())

    def _words(self, words: Words) -> str:
        font, cos, sin = words.font, math.cos(math.radians(words.angle)), math.sin(math.radians(words.angle))
        if font not in self._fonts:
            self._fonts[font] = self._named("Font", self._embedded(font))
        glyphs = "".join(
            f"{glyph.number:04x}" + (f"> {-gap * _EM / font.em:.2f} <" if gap else "")
            for glyph, gap in font.spell(words.text)
        )
        look = self._opacity(1, words.colour[3]) + "{:.4f} {:.4f} {:.4f} rg".format(*words.colour)
        place = f"{cos:.5f} {sin:.5f} {-sin:.5f} {cos:.5f} {words.x:.3f} {words.y:.3f} Tm"
        return f"{look} BT {self._fonts[font]} {words.size:.3f} Tf {place} [<{glyphs}>] TJ ET"

    def _picture(self, picture: Picture) -> str:
        (rows, columns, _), (left, bottom, width, height) = picture.pixels.shape, picture.box
        kind = f"/Type /XObject /Subtype /Image /Width {columns} /Height {rows} /BitsPerComponent 8"
        mask = self.add(_stream(picture.pixels[..., 3].tobytes(), f"{kind} /ColorSpace /DeviceGray"))
        image = self.add(_stream(picture.pixels[..., :3].tobytes(), f"{kind} /ColorSpace /DeviceRGB /SMask {mask}"))
        return f"{width:.3f} 0 0 {height:.3f} {left:.3f} {bottom:.3f} cm {self._named('XObject', image)} Do"

    def _opacity(self, of_pen: float, of_fill: float) -> str:
        if of_pen == of_fill == 1:
            return ""
        return self._named("ExtGState", f"<< /CA {of_pen:.3f} /ca {of_fill:.3f} >>") + " gs "

    def _named(self, kind: str, value: str) -> str:
        named = self.resources.setdefault(kind, {})
        return named.setdefault(value, f"/{kind[0]}{len(named)}")

    def _embedded(self, font: Font) -> str:
        """Its character codes are the numbers of its glyphs."""
        name = f"/DRYOUT+{font.name}"  # six capitals mark a font that was cut down
        left, bottom, right, top = (round(edge * _EM / font.em) for edge in font.bounds)
        file, characters, widths = _tables_of(font)
        descriptor = self.add(
            f"<< /Type /FontDescriptor /FontName {name} /Flags 4 /FontBBox [{left} {bottom} {right} {top}] "
            f"/ItalicAngle 0 /Ascent {top} /Descent {bottom} /CapHeight {top} /StemV 0 /FontFile2 {self.add(file)} >>"
        )
        glyphs = self.add(
            f"<< /Type /Font /Subtype /CIDFontType2 /BaseFont {name} /FontDescriptor {descriptor} /W [{widths}] "
            "/CIDSystemInfo << /Registry (Adobe) /Ordering (Identity) /Supplement 0 >> /CIDToGIDMap /Identity >>"
        )
        return self.add(
            f"<< /Type /Font /Subtype /Type0 /BaseFont {name} /Encoding /Identity-H /DescendantFonts [{glyphs}] "
            f"/ToUnicode {self.add(characters)} >>"
        )


@cache
def _tables_of(font: Font) -> tuple[bytes, bytes, str]:
    """The font's file, the character of each glyph, and the width of each."""
    pairs = [f"<{glyph.number:04x}> <{ord(character):04x}>" for character, glyph in font.glyphs.items()]
    blocks = [pairs[first : first + _MOST_IN_A_CMAP_BLOCK] for first in range(0, len(pairs), _MOST_IN_A_CMAP_BLOCK)]
    characters = [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
        "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
        "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
        "1 begincodespacerange <0000> <ffff> endcodespacerange",
        *(line for block in blocks for line in (f"{len(block)} beginbfchar", *block, "endbfchar")),
        "endcmap CMapName currentdict /CMap defineresource pop end end",
    ]
    widths = " ".join(f"{glyph.number} [{round(glyph.width * _EM / font.em)}]" for glyph in font.glyphs.values())
    return _stream(font.content, f"/Length1 {len(font.content)}"), _stream("\n".join(characters).encode()), widths


def _stream(content: bytes, entries: str = "") -> bytes:
    packed = zlib.compress(content)
    return b"<< %b /Filter /FlateDecode /Length %d >>\nstream\n%b\nendstream" % (entries.encode(), len(packed), packed)
