"""Dates and times of day in text, parsed a block at a time."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from dryout.arrays import Floats
from dryout.formats.sheet import Cells, DateOrder

ORDERS: tuple[DateOrder, ...] = ("day_first", "month_first", "year_first")
DAY = 86400.0

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DATES = [
    r"(?P<year>\d{4})[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?)日?",
    r"'(?P<year>\d\d)[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    rf"(?P<day>\d\d?)\.(?P<month>\d\d?)\.{_YEAR}",
    rf"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/]{_YEAR}",
    rf"(?P<day>\d\d?)[-. ]+{_NAME}[-, ]+{_YEAR}",
    rf"(?:[a-z]{{3,9}},? )?{_NAME} +(?P<day>\d\d?),? +(?P<year>\d{{4}})",
]
_TIME = (
    r"(?P<h>\d{1,4}):(?P<m>\d\d?)(?::(?P<s>\d\d?))?(?:(?:[.,]|(?P<colon>:))(?P<fraction>\d{1,24}))?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?P<zone>z|utc|gmt|(?P<sign>[+-])(?P<zh>\d\d):?(?P<zm>\d\d)?)?"
)
_PATTERNS = [
    re.compile(pattern, re.IGNORECASE | re.ASCII)
    for pattern in [
        _TIME,
        *(rf"{date}(?:(?:[-T_:/@]|,? +| [-@] | at ){_TIME})?" for date in _DATES),
        *(rf"{date}(?: +|[-T_])(?P<h>\d\d?)[-.](?P<m>\d\d)[-.](?P<s>\d\d)" for date in _DATES),
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)[-T_](?P<h>\d\d)(?P<m>\d\d)(?P<s>\d\d)(?:\.(?P<fraction>\d{1,9}))?",
        rf"[a-z]{{3}} {_NAME} +(?P<day>\d\d?) {_TIME} (?P<year>\d{{4}})",  # C's ctime
        rf"(?P<days>\d{{1,3}})(?: ?d| days?,?) {_TIME}",
    ]
]
_ZEROED = np.frombuffer(bytes.maketrans(b"123456789", b"0" * 9), np.uint8)


@dataclass(frozen=True)
class Stamps:
    """Days since 1970 and seconds of the day. Either is NaN where a cell lacks it."""

    days: dict[DateOrder, Floats]
    """For each way to read a date such as 03/04/2023."""
    seconds: Floats
    utc_offset: Floats
    """In s, where the cell states one."""

    def row(self, index: int) -> "Stamps":
        days = {order: days[[index]] for order, days in self.days.items()}
        return Stamps(days, self.seconds[[index]], self.utc_offset[[index]])


@lru_cache(maxsize=1024)
def match_stamp(cell: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(cell) for pattern in _PATTERNS)), None)


def has_date(cell: str) -> bool:
    match = match_stamp(cell)
    return bool(match and "year" in match.groupdict())


def has_time(cell: str) -> bool:
    match = match_stamp(cell)
    return bool(match and match["h"])


def could_be_year_first(cell: str) -> bool:
    """Whether a date has two digits at either end, as 24-05-14 has."""
    match = match_stamp(cell)
    return bool(match and _has_open_year(match))


def is_day_first_by_custom(cell: str) -> bool:
    """As 14.05.24 and 14-May-24 are, unless the log shows otherwise."""
    match = match_stamp(cell)
    return bool(match and _has_open_year(match) and "first" not in match.groupdict())


def _has_open_year(match: re.Match[str]) -> bool:
    found = match.groupdict()
    lead = "first" if "first" in found else "day"
    return len(found.get("year") or "") == 2 == len(found[lead]) and match.start(lead) < match.start("year")


def parse_stamps(cells: Cells) -> Stamps:
    """Cells that differ only in their digits are matched once, and their fields read by position."""
    text = pc.utf8_trim_whitespace(cells.cast(pa.string())).fill_null("")
    for wide, plain in (("\u202f", " "), ("\xa0", " "), ("年", "/"), ("月", "/"), ("日", "")):
        if not pc.all(pc.string_is_ascii(text)).as_py():
            text = pc.replace_substring(text, wide, plain)
    fields = np.full((len(ORDERS) + 2, len(text)), np.nan)
    _, offsets, data = text.buffers()
    if data is not None and data.size:
        starts = np.frombuffer(offsets, np.int32, len(text), 4 * text.offset)
        characters = np.frombuffer(data, np.uint8)
        zeroed = pa.py_buffer(_ZEROED[characters])
        shapes = pa.Array.from_buffers(pa.string(), len(text), [None, offsets, zeroed], offset=text.offset)
        shapes = shapes.dictionary_encode()
        which = np.asarray(shapes.indices)
        for index, shape in enumerate(shapes.dictionary.to_pylist()):
            if match := match_stamp(shape):
                rows = np.flatnonzero(which == index)
                fields[:, rows] = _read_fields(match, characters, starts[rows])
    return Stamps(dict(zip(ORDERS, fields[:-2], strict=True)), fields[-2], fields[-1])


def _read_fields(match: re.Match[str], characters: NDArray[np.uint8], starts: NDArray[np.int32]) -> Floats:
    found = {name: text for name, text in match.groupdict().items() if text}

    def number(name: str) -> Floats:
        value = np.zeros(len(starts))
        for position in range(*match.span(name)) if name in found else ():
            value = value * 10 + (characters[starts + position] - ord("0"))
        return value

    fields = np.full((len(ORDERS) + 2, len(starts)), np.nan)
    if "year" in found:
        year = number("year") + (2000 if len(found["year"]) == 2 else 0)
        if "first" in found:
            lead, month = number("first"), number("second")
            fields[:2] = _days(year, month, lead), _days(year, lead, month)
        else:
            named = _MONTHS.index(found["name"].lower()) + 1 if "name" in found else 0
            lead, month = number("day"), number("month") + named
            fields[:3] = _days(year, month, lead)
        if _has_open_year(match):
            fields[2] = _days(2000 + lead, month, year - 2000)
    if "h" in found:
        hours, minutes, seconds = number("h"), number("m"), number("s")
        if "half" in found:
            hours = hours % 12 + (12 if found["half"] in "pP" else 0)
        if "fraction" in found and "s" not in found:  # a stopwatch: 12:34.5
            hours, minutes, seconds = 0 * hours, hours, minutes
        # After a colon, the digits count milliseconds.
        fraction = number("fraction") / 10.0 ** max(len(found.get("fraction", "")), 3 * ("colon" in found))
        total = DAY * number("days") + 3600 * hours + 60 * minutes + seconds + fraction
        fields[-2] = np.where((number("m") < 60) & (seconds <= 60), total, np.nan)
    if "zone" in found:
        fields[-1] = (3600 * number("zh") + 60 * number("zm")) * (-1 if found.get("sign") == "-" else 1)
    return fields


def _days(year: Floats, month: Floats, day: Floats) -> Floats:
    months = ((year - 1970) * 12 + month - 1).astype(np.int64)
    known = np.arange(months.min(), months.max() + 2).astype("datetime64[M]")
    firsts = known.astype("datetime64[D]").astype(np.float64)
    first, following = firsts[months - months.min()], firsts[months - months.min() + 1]
    exists = (month >= 1) & (month <= 12) & (day >= 1) & (first + day <= following)
    return np.where(exists & (year >= 1900) & (year < 2200), first + day - 1, np.nan)
