"""What a cell holds, and its value as a number."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dryout.arrays import Bools, Floats, Ints
from dryout.errors import DataError, UnitError
from dryout.formats.sheet import Cells, Column, Kind, Mark
from dryout.formats.stamps import match_stamp
from dryout.units import conversion, is_gauge, is_lab_unit

ZEROED = str.maketrans("123456789", "0" * 9)
"""Cells that differ only in their digits are of one kind."""

_PLAIN = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_GROUPED = r"[+-]?[0-9]{1,3}(?:(?:[, '’][0-9]{3})+\.[0-9]*|(?:[ '’][0-9]{3})+|(?:,[0-9]{3}){2,})"
_NUMBER, _GROUPED_NUMBER = re.compile(_PLAIN), re.compile(_GROUPED)
_PADDED_SIGN = re.compile(r"^([+-]) +(?=[0-9])")  # Graphtec lines its digits up: +  24.5
_ONES = str.maketrans("23456789", "1" * 8)  # zeros stay, since 0,125 cannot be thousands
_SWAPPED = str.maketrans(".,", ",.")
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_WITH_UNIT = re.compile(r"([+-]?[0-9.,]*[0-9](?:[eE][+-]?[0-9]+)?) *([^0-9.,:/+-].{0,19})")
_SPREADSHEET_ERROR = r"#[^\s!?]{2,12}[!?]|#n/[ad]|#nv|err:[0-9]{3}"
_NO_VALUE = re.compile(rf"|[-–—?]{{1,3}}|nan|n[./]?[ad]\.?|null|none|off|{_SPREADSHEET_ERROR}", re.IGNORECASE)
_OVERLOAD = re.compile(
    r"[+-]?(?:inf(?:inity)?|∞|over(?:load|flow|range)?|ovld|ovf|under|open|burn ?out|o\.?l)|[+*-]{4,}",
    re.IGNORECASE,
)
_SUMMARY = (
    r"(?:(?:grand|overall|sub)[ -]?)?"
    r"(?:min(?:imum)?|max(?:imum)?|mean|average|avg|median|st(?:d|andard)?\.? ?dev\w*|std|cv|sum|totals?"
    r"|mittelwert|summe|gesamt|moyenne|promedio)(?: values?| (?:of|over) .*| ?\(.*\))?[.:]?"
)


def _tidy(cell: str) -> str:
    if not cell.isascii():
        # Superscripts stay, or 10² would read as 102.
        plain = (c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in cell)
        cell = "".join(plain).replace("−", "-")
    return _PADDED_SIGN.sub(r"\1", cell.strip())


def _number(cell: str, decimal: Mark) -> float | None:
    text = cell.translate(_SWAPPED) if decimal == "," else cell
    if _NUMBER.fullmatch(text):
        return float(text)
    return float(re.sub("[, '’]", "", text)) if _GROUPED_NUMBER.fullmatch(text) else None


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    cell = _tidy(cell)
    if _NO_VALUE.fullmatch(cell) or _OVERLOAD.fullmatch(cell):
        return "blank"
    if _number(cell, ".") is not None or _number(cell, ",") is not None:
        return "number"
    return "time" if match_stamp(cell) else "text"


def split_unit(cell: str) -> tuple[str, str | None]:
    """The number and the unit in a cell such as `44.8 mm`. Any other cell comes back whole."""
    match = _WITH_UNIT.fullmatch(_tidy(cell))
    if match and kind_of(match[1].translate(ZEROED)) == "number" and is_lab_unit(match[2]):
        return match[1], match[2]
    return cell, None


def evident_mark(cells: Iterable[str]) -> Mark | None:
    """The decimal mark that most of these cells show. A cell such as 1,234 shows none."""
    votes = 0
    for cell, count in Counter(cell.translate(_ONES) for cell in cells).items():
        if ("." in cell or "," in cell) and not _COULD_BE_THOUSANDS.fullmatch(cell):
            votes += count * ((_number(cell, ".") is not None) - (_number(cell, ",") is not None))
    return None if not votes else "." if votes > 0 else ","


def labels_a_summary(cell: str) -> bool:
    return re.fullmatch(_SUMMARY, cell.strip(), re.IGNORECASE) is not None


def is_summary(cells: Cells) -> Bools:
    """Which cells label a row of statistics."""
    found = pc.match_substring_regex(cells, rf"^\s*{_SUMMARY}\s*$", ignore_case=True)
    return np.asarray(found.fill_null(False))


def to_numbers(cells: Cells, decimal: Mark, unit: str | None = None) -> tuple[Floats, Ints]:
    """The values, and the indices of the cells that are neither a number nor a usual word for none.

    Both give NaN. A logger's word for overload gives infinity. A cell with a unit of its own is converted to `unit`.
    """
    if not pa.types.is_string(cells.type):
        return _floats(cells), np.empty(0, np.int64)
    text = pc.utf8_trim_whitespace(cells).fill_null("")
    if decimal == ",":
        text = pc.replace_substring(pc.replace_substring(text, ".", "'"), ",", ".")
    is_blank = pc.equal(text, "")
    try:
        return _floats(pc.if_else(is_blank, None, text)), np.empty(0, np.int64)
    except pa.ArrowInvalid:
        is_plain = pc.match_substring_regex(text, f"^{_PLAIN}$")
    values = _floats(pc.if_else(is_plain, text, None)).copy()
    odd = np.flatnonzero(~np.asarray(pc.or_(is_plain, is_blank)))
    words = cells.take(odd).dictionary_encode()
    meanings = [_meaning(_tidy(word), decimal, unit) for word in words.dictionary.to_pylist()]
    which = np.asarray(words.indices)
    values[odd] = np.array(meanings, dtype=np.float64)[which]
    return values, odd[np.array([meaning is None for meaning in meanings], dtype=bool)[which]]


@lru_cache(maxsize=256)
def sampled_numbers(column: Column) -> Floats:
    """`to_numbers` for a column's first cells. It does without Arrow, whose first array waits for pandas to load."""
    if column.decimal == "." and all(map(_NUMBER.fullmatch, column.sample)):
        values = np.array(column.sample, np.float64)
    else:
        values = np.array([_meaning(_tidy(cell), column.decimal, column.unit) for cell in column.sample], np.float64)
    values.flags.writeable = False
    return values


def _floats(cells: Cells) -> Floats:
    floats = cells if cells.type == pa.float64() else cells.cast(pa.float64(), safe=False)
    return np.asarray(floats.to_numpy(zero_copy_only=False))


def _meaning(cell: str, decimal: Mark, unit: str | None) -> float | None:
    if _NO_VALUE.fullmatch(cell):
        return np.nan
    if _OVERLOAD.fullmatch(cell):
        return np.inf
    digits, own = split_unit(cell)
    value = _number(digits, decimal)
    if value is None or own in (None, unit):
        return value
    if not own or not unit or is_gauge(own) != is_gauge(unit):
        return None
    try:
        change = conversion(own, unit, barometer=0.0)
    except UnitError:
        return None
    # 5 K in a column of degC could be a temperature or a difference.
    return None if abs(change.offset) > 1e-9 else value * change.scale


def not_a_number(place: str, column: Column, cell: object) -> DataError:
    mark = "comma" if column.decimal == "," else "point"
    return DataError(
        f"{place}, column {column.header!r}: {str(cell)[:40]!r} is not a number. Write digits alone, with a "
        f"decimal {mark} as in the rest of the column, and one unit for the whole column in its header."
    )
