"""Which of the rig file's `[files]` tables apply to a file, a worksheet or a matrix."""

import re
from fnmatch import translate
from pathlib import Path

from dryout.errors import UsageError
from dryout.formats.sheet import folded
from dryout.rig import Rig
from dryout.rig.clock import PLACEHOLDER, Clock, FileSettings

# A name in MATLAB cannot hold a point, so 12.5 is often written 12p5.
_NUMBER_IN_NAME = r"(?<![0-9])(?<![0-9][.p])([0-9]+(?:[.p][0-9]+)?)(?![0-9]|[.p][0-9])"


def fits(pattern: str, path: Path, sheet: str = "") -> bool:
    return _numbers_in_name(pattern, path, sheet) is not None


def _numbers_in_name(pattern: str, path: Path, sheet: str) -> dict[str, str] | None:
    """What each word in braces stands for. None if the pattern does not fit."""
    pieces = PLACEHOLDER.split(pattern)
    # Piece by piece, less the mark that ties each to the end of the name.
    texts = [re.sub(r"\\[Zz]$", "", translate(folded(text))) for text in pieces[::2]]
    expression = re.compile(_NUMBER_IN_NAME.join(texts))
    for name in [*([sheet] if sheet else []), path.stem, path.name, f"{path.parent.name}/{path.name}"]:
        if match := expression.fullmatch(folded(name)):
            return {word: number.replace("p", ".") for word, number in zip(pieces[1::2], match.groups(), strict=False)}
        if folded(name) == folded(pattern):
            return {}
    return None


def settings_of(rig: Rig, path: Path, sheet: str = "") -> tuple[FileSettings, Clock]:
    """All the tables that fit, each laid over those before it, and the clock that results."""
    settings, clock = FileSettings(), rig.time
    for pattern, given in rig.files.items():
        numbers = _numbers_in_name(pattern, path, sheet)
        if numbers is None:
            continue
        stated = {key: value for key, value in given if value not in (None, {})}
        columns = {name: _filled_in(text, numbers, pattern) for name, text in given.columns.items()}
        settings = settings.model_copy(update=stated | {"columns": settings.columns | columns})
        if given.time is not None:
            own = {key: value for key, value in given.time if value not in (None, False) or key == "offset"}
            outdated = {"unit": None, "format": None} if given.time.column or given.time.unit else {}
            clock = clock.model_copy(update=outdated | own)
    return settings, clock


def _filled_in(text: str, numbers: dict[str, str], pattern: str) -> str:
    for word in PLACEHOLDER.findall(text):
        if word not in numbers:
            raise UsageError(f'[files."{pattern}"]: {text!r} needs {{{word}}} in that key, like [files."V{{{word}}}"].')
    return PLACEHOLDER.sub(lambda match: numbers[match[1]], text)
