"""What a table's columns are called, and their units, from the rows above its body."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from dryout.formats.cells import kind_of
from dryout.formats.sheet import Kind
from dryout.units import is_convertible, is_lab_unit

Row = Sequence[str]

_MOST_HEADER_ROWS = 5
_LONGEST_HEADER = 200
_UNIT_IN_HEADER = re.compile(
    r"(?P<name>.*?)[\s_]*"
    r"(?:\[(?P<square>[^\[\]]*)\]|\((?P<round>(?:[^()]|\([^()]*\))*)\)|(?: / |, | in )(?P<after>\S+))"
)
# Without brackets, the C of "Sensor C" and the min of "T min" are no units, so these need a name that calls for them.
_CALLED_FOR = {"K": "temp", "V": "volt", "A": "curr", "W": "power", "Pa": "pres|^d?p", "s": "time|elapsed"}
_ALSO_WORDS = ("bar", "amp", "arms", "vac", "hp")
_NEVER_BARE = ("atm", "adc")
_UNMISTAKABLE = ("K", "Pa", "V", "A", "W", "ohm", "kg/s", "m^3/s", "W/m^2", "kg/(m^2*s)", "J/kg", "Hz")


def is_comment(row: Row) -> bool:
    return bool(row) and re.match(r"#(?![A-Z/0]+[!?]|N/A|\w{1,9}$)|```", row[0]) is not None


def is_wide(row: Row, kinds: Sequence[Kind]) -> bool:
    """Whether a row has a cell over most of the columns."""
    used = [index for index, kind in enumerate(kinds) if kind != "blank"]
    over = sum(index < len(row) and bool(row[index]) for index in used)
    return 2 * over > len(used) or (len(used) == 2 and len(row) > 1 and not row[0] and bool(row[1]))


def in_brackets(cell: str) -> str:
    """What a cell has in brackets, or the whole cell."""
    cell = cell.strip()
    return cell[1:-1].strip() if cell[:1] + cell[-1:] in ("[]", "()", "（）") else cell


def _is_unit(cell: str) -> bool:
    return cell == "-" or in_brackets(cell) != cell or is_lab_unit(cell)


def unit_share(row: Row) -> float:
    """The share of a row's cells that are units, or 0 if too few are for it to be the row of units."""
    cells = [cell for cell in row if cell]
    units = sum(map(_is_unit, cells))
    is_data = any(kind_of(cell) in ("number", "time") and cell != "1" for cell in cells)
    return units / len(cells) if cells and not is_data and 2 * units >= len(cells) else 0.0


def find_header(rows: Sequence[Row], kinds: Sequence[Kind]) -> tuple[Row, Row]:
    """The names and the units in the `rows` above a body of these `kinds`. Either is empty if the table has none."""
    above = [row for row in rows if any(row) and not re.fullmatch(r"[-=_ ]{4,}", "".join(row))]
    above = [_uncommented(row) for row in above[-_MOST_HEADER_ROWS:]]
    wide = [place for place, row in enumerate(above) if is_wide(row, kinds)]
    if not wide:
        is_pair = len(above) > 1 and _completes(above[-1], above[-2], kinds)
        return _from_two_rows(above[-2], above[-1], ()) if is_pair else ((), ())
    at, units = wide[-1], list[str]()
    with_units = [place for place in wide if place + 1 < len(above) and unit_share(above[place + 1])]
    if with_units and with_units[-1] >= wide[-1] - 2:
        at = max(with_units[-2:], key=lambda place: unit_share(above[place + 1]))
        units = list(above[at + 1])
    if at + 1 < len(above) and _completes(above[at + 1], above[at], kinds):
        return _from_two_rows(above[at], above[at + 1], ())
    if at and _heads_groups(above[at - 1], above[at], kinds):
        return _from_two_rows(above[at - 1], above[at], units)
    return above[at], units


def _uncommented(row: Row) -> Row:
    return [row[0].lstrip("#% "), *row[1:]] if is_comment(row) or row[0].startswith("% ") else row


def _cell(row: Row, index: int) -> str:
    return row[index] if index < len(row) else ""


def _completes(lower: Row, upper: Row, kinds: Sequence[Kind]) -> bool:
    """Whether `lower` tells apart columns that share a heading in `upper`, and the two name every column."""
    used = [index for index, kind in enumerate(kinds) if kind != "blank"]
    shared = [i for i in used[1:] if _cell(upper, i) in ("", _cell(upper, i - 1))]
    names = [(_cell(lower, i - 1), _cell(lower, i)) for i in shared]
    return any(left and left != right and not _is_unit(right) for left, right in names) and all(
        _cell(upper, i) or _cell(lower, i) for i in used
    )


def _heads_groups(upper: Row, lower: Row, kinds: Sequence[Kind]) -> bool:
    """Whether the row above the names is part of the header, and no title or setting."""
    if any(kind_of(cell) in ("number", "time") for cell in upper) or len(upper) < len(lower):
        return False
    names_the_rest = any(upper[i] and not cell for i, cell in enumerate(lower)) and sum(map(bool, upper)) > 1
    has_units = any(split_header(cell)[1] for cell in upper[1:])
    is_merged = any(left and left == right for left, right in pairwise(upper))
    return (names_the_rest or has_units or is_merged or not upper[0]) and (
        _completes(lower, upper, kinds) or (names_the_rest and has_units)
    )


def _from_two_rows(upper: Row, lower: Row, units: Row) -> tuple[Row, Row]:
    """Headings such as `Temperature (°C)`, over names such as `Inlet`. A name that recurs gets its heading too."""
    is_merged = any(left and left == right for left, right in pairwise(upper))
    counts, heading = Counter(lower), ""
    names, own_units = [], []
    for index in range(max(len(upper), len(lower))):
        name = _cell(lower, index)
        # Saved as text, a merged cell leaves its heading over the first of its columns alone.
        heading = _cell(upper, index) or (heading if name and not is_merged and _cell(lower, index - 1) else "")
        group, unit = split_header(heading)
        is_unit = bool(heading and name) and _is_unit(name) and not unit and name.casefold() not in ("in", "min")
        is_unit &= len(name) > 1 or name not in "ABCDEF" or "B" not in counts
        if not name or (is_unit and _cell(upper, index + 1) not in ("", heading) and heading not in upper[:index]):
            names.append(heading)
        else:
            names.append(f"{group} {name}".strip() if is_unit or counts[name] > 1 or name.isdigit() else name)
        own_units.append(_cell(units, index) or (name if is_unit else unit or ""))
    return names, own_units


def split_header(header: str) -> tuple[str, str | None]:
    """The name and the unit in a header such as `T1 (C)`. Round brackets can also hold part of a name."""
    plain = re.sub("[（）［］]", lambda match: unicodedata.normalize("NFKC", match[0]), header.strip())
    match = _UNIT_IN_HEADER.fullmatch(plain) if len(plain) < _LONGEST_HEADER else None
    if match and match["name"]:
        unit = (match["square"] or match["round"] or match["after"] or "").strip()
        if (match["square"] and not unit.isdigit()) or unit == "-" or is_lab_unit(unit):
            return match["name"], unit
    return header.strip(), None


def name_columns(headers: Row) -> list[tuple[str, str | None]]:
    """The name and unit of each. A unit may also follow the name without brackets, as in `Temp. Deg C`."""
    named = [split_header(header) for header in headers]
    bare = [_split_bare(name) if unit is None else (name, unit) for name, unit in named]
    counts = Counter(name for name, _ in bare)
    lettered = {name[:-2] for name, _ in named if name.endswith(" B")}  # Temp A, Temp B, Temp C
    return [
        whole if name in lettered else (name if counts[name] == 1 else whole[0], unit)
        for whole, (name, unit) in zip(named, bare, strict=True)
    ]


def _split_bare(header: str) -> tuple[str, str | None]:
    words = header.split()
    for count in (2, 1):
        name, unit = " ".join(words[:-count]), " ".join(words[-count:])
        if not name or unit.casefold() in _NEVER_BARE or not is_lab_unit(unit):
            continue
        fitting: tuple[str, ...] = _UNMISTAKABLE if len(unit) > 1 and unit.casefold() not in _ALSO_WORDS else ()
        fitting = (*fitting, *(si for si, word in _CALLED_FOR.items() if re.search(word, name, re.IGNORECASE)))
        if (count == 1 or re.match(r"(?i)deg|mm|in", unit)) and any(is_convertible(unit, si) for si in fitting):
            return name, unit
    return header, None
