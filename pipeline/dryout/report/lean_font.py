"""The figures' font, cut down to the usual characters.

A PDF holds the glyphs that it uses. To pick them from the whole font takes longer than to draw the figure.
"""

import hashlib
import io
import uuid
from functools import cache
from pathlib import Path

from fontTools import subset
from matplotlib.font_manager import FontProperties, findfont

from dryout.paths import cache_folder

_USUAL = frozenset([*map(chr, range(0x20, 0x7F)), *"°±²³µ·×Δμ–…″−"])


def lean(font: FontProperties, text: str) -> FontProperties:
    """A font in which this text looks the same."""
    if not _USUAL.issuperset(text) or (path := _lean_file(findfont(font))) is None or not path.is_file():
        return font
    return FontProperties(fname=path, size=font.get_size_in_points())


@cache
def _lean_file(whole: str) -> Path | None:
    """matplotlib takes fonts only from files. None if there is nowhere to put one, which costs only time."""
    content = _cut_down(whole)
    path = cache_folder() / "fonts" / f"{hashlib.sha256(content).hexdigest()[:16]}.ttf"
    try:
        if not path.is_file() or path.read_bytes() != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_name(f".{uuid.uuid4().hex}.part")
            draft.write_bytes(content)
            draft.replace(path)
    except OSError:
        return None
    return path


def _cut_down(whole: str) -> bytes:
    options = subset.Options(glyph_names=True, notdef_outline=True, hinting=False, name_IDs=[0, 1, 2, 4, 6])
    options.drop_tables += ["GDEF", "GPOS", "GSUB", "MATH", "FFTM"]  # the table `kern` still spaces the letters
    options.legacy_kern = True
    subsetter, sink = subset.Subsetter(options), io.BytesIO()
    subsetter.populate(text="".join(_USUAL))
    with subset.load_font(whole, options) as font:
        subsetter.subset(font)
        font.save(sink)
    return sink.getvalue()
