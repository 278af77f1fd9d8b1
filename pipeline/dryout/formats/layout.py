"""Finding the table among a file's first rows: where its body starts, and what its columns are called."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, zip_longest
from pathlib import Path

from dryout.errors import DataError
from dryout.formats.cells import ZEROED, evident_mark, kind_of, labels_a_summary, split_unit
from dryout.formats.sheet import Column, Kind, Mark
from dryout.units import is_lab_unit

SEARCHED_ROWS = 1000

_SAMPLED_ROWS = 200
_ROWS_SEARCHED_FOR_UNITS = 50
_MOST_HEADER_ROWS = 5
_VALUES = ("number", "time")
_UNIT_IN_HEADER = re.compile(
    r"(?P<name>.*?)[\s_]*"
    r"(?:\[(?P<square>[^\[\]]*)\]|\((?P<round>(?:[^()]|\([^()]*\))*)\)|(?: / |, | in )(?P<after>\S+))"
)

Row = Sequence[str]


@dataclass(frozen=True)
class Body:
    """The rows of a table below its header."""

    rows: list[int]
    kinds: tuple[Kind, ...]
    score: float
    """Grows with the number of values, and with their share of the cells."""


def is_comment(row: Row) -> bool:
    return bool(row) and re.match(r"#(?![A-Z/0]+[!?]|N/A|\w{1,9}$)|```", row[0]) is not None


def find_body(rows: Sequence[Row]) -> Body | None:
    """The stretch of rows that looks most like data. A preamble can hold smaller tables of settings."""
    rows = _without_units(rows)
    kinds = {
        index: tuple(kind_of(cell.translate(ZEROED)) for cell in row)
        for index, row in enumerate(rows)
        if any(row) and not is_comment(row)
    }
    kinds = {i: found for i, found in kinds.items() if not (_is_data(found) and labels_a_summary(rows[i][0]))}
    bodies: list[Body] = []
    for is_data, group in groupby(kinds, lambda index: _is_data(kinds[index])):
        body = _body(list(group), kinds, rows) if is_data else None
        if body and bodies and _continues(bodies[-1], body):
            bodies[-1] = replace(bodies[-1], score=bodies[-1].score + body.score)
        elif body:
            bodies.append(body)
    return max(bodies, key=lambda body: body.score, default=None)


def _without_units(rows: Sequence[Row]) -> Sequence[Row]:
    """Bare numbers in the columns where most cells are like `44.8 mm`. Elsewhere such a cell is a name or a setting."""
    filled = [row for row in rows if any(row)]
    spread = filled[:: len(filled) // _ROWS_SEARCHED_FOR_UNITS + 1]
    with_units = {index for index, cells in enumerate(zip_longest(*spread, fillvalue="")) if _unit_in_cells(cells)}
    if not with_units:
        return rows
    return [[split_unit(cell)[0] if i in with_units else cell for i, cell in enumerate(row)] for row in rows]


def _unit_in_cells(cells: Sequence[str]) -> str | None:
    """The commonest unit, if at least half of the filled cells have one."""
    kinds = [kind_of(cell.translate(ZEROED)) for cell in cells]
    units = [unit for cell, kind in zip(cells, kinds, strict=True) if kind == "text" and (unit := split_unit(cell)[1])]
    return (
        Counter(units).most_common(1)[0][0] if units and 2 * len(units) >= len(kinds) - kinds.count("blank") else None
    )


def _is_data(kinds: Sequence[Kind]) -> bool:
    values = sum(kind in _VALUES for kind in kinds)
    return values > 0 and 4 * values >= kinds.count("text")


def _body(run: list[int], kinds: dict[int, tuple[Kind, ...]], rows: Sequence[Row]) -> Body | None:
    # The later rows decide what each column holds, since a header can have numbers in it.
    later = run[len(run) > 1 :]
    usual = tuple(_commonest(column) for column in zip_longest(*(kinds[i] for i in later), fillvalue="blank"))
    values = sum(kind in _VALUES for kind in usual)

    def misfits(index: int) -> int:
        return sum(a == "text" and b in _VALUES for a, b in zip(kinds[index], usual, strict=False))

    first = next((place for place, index in enumerate(run) if not misfits(index)), None)
    if first is None or not values:
        return None
    above = max((index for index in kinds if index < run[0]), default=None)
    has_header = above is not None and _is_wide(rows[above], usual)
    if has_header and not _unit_share(rows[run[0]]) and all(2 * misfits(i) <= values for i in run[:first]):
        first = 0  # faulty first rows, which must not pass for the header
    share = values / (values + usual.count("text"))
    score = (len(run) - first) * values * share**2 * (3 if "time" in usual and values > 1 else 1)
    return Body(run[first:], usual, score)


def _commonest(kinds: Sequence[Kind]) -> Kind:
    counts = Counter(kind for kind in kinds if kind != "blank")
    return max(counts, key=lambda kind: (counts[kind], kind != "text"), default="blank")


def _continues(earlier: Body, later: Body) -> bool:
    pairs = zip(earlier.kinds, later.kinds, strict=False)
    return len(earlier.kinds) == len(later.kinds) and all(a == b or "blank" in (a, b) for a, b in pairs)


def _is_wide(row: Row, kinds: Sequence[Kind]) -> bool:
    """Whether a row has a cell over most of the columns."""
    used = [index for index, kind in enumerate(kinds) if kind != "blank"]
    over = sum(index < len(row) and bool(row[index]) for index in used)
    return 2 * over > len(used) or (len(used) == 2 and len(row) > 1 and not row[0] and bool(row[1]))


def _bare(cell: str) -> str:
    cell = cell.strip()
    return cell[1:-1].strip() if cell[:1] + cell[-1:] in ("[]", "()", "（）") else cell


def _unit_share(row: Row) -> float:
    """The share of a row's cells that are units, or 0 if too few are for it to be the row of units."""
    cells = [cell for cell in row if cell]
    units = sum(cell == "-" or _bare(cell) != cell or is_lab_unit(cell) for cell in cells)
    is_data = any(kind_of(cell) in _VALUES and cell != "1" for cell in cells)
    return units / len(cells) if cells and not is_data and 2 * units >= len(cells) else 0.0


def find_header(rows: Sequence[Row], body: Body) -> tuple[Row, Row]:
    """The row of names and the row of units. Either is empty if the table has none."""
    above = [row for row in rows[: body.rows[0]] if any(row) and not re.fullmatch(r"[-=_ ]{4,}", "".join(row))]
    above = [_uncommented(row) for row in above[-_MOST_HEADER_ROWS:]]
    wide = [place for place, row in enumerate(above) if _is_wide(row, body.kinds)]
    if not wide:
        return (), ()
    with_units = [place for place in wide if place + 1 < len(above) and _unit_share(above[place + 1])]
    if with_units and with_units[-1] >= wide[-1] - 2:
        names = max(with_units[-2:], key=lambda place: _unit_share(above[place + 1]))
        return above[names], above[names + 1]
    return above[wide[-1]], ()


def _uncommented(row: Row) -> Row:
    return [row[0].lstrip("#% "), *row[1:]] if is_comment(row) or row[0].startswith("% ") else row


def split_header(header: str) -> tuple[str, str | None]:
    """The name and the unit in a header such as `T1 (C)`. Round brackets can also hold part of a name."""
    plain = re.sub("[（）［］]", lambda match: unicodedata.normalize("NFKC", match[0]), header.strip())
    match = _UNIT_IN_HEADER.fullmatch(plain) if len(plain) < 200 else None
    if match and match["name"]:
        unit = (match["square"] or match["round"] or match["after"] or "").strip()
        if (match["square"] and not unit.isdigit()) or unit == "-" or is_lab_unit(unit):
            return match["name"], unit
    return header.strip(), None


def describe_columns(
    names: Row, units: Row, body: Sequence[Row], decimal: Mark | None, where: Path, *, semicolons: bool = False
) -> tuple[Column, ...]:
    """The columns of a table, from its header and first rows. One without a header is called by number."""
    samples = list(zip_longest(*body[:_SAMPLED_ROWS], fillvalue=""))
    in_cells = [_unit_in_cells(sample) for sample in samples]
    bare = [
        [split_unit(c)[0] for c in sample] if unit else sample for sample, unit in zip(samples, in_cells, strict=True)
    ]
    kinds = [_commonest([kind_of(cell.translate(ZEROED)) for cell in sample]) for sample in bare]
    numbers = [sample if kind == "number" else () for sample, kind in zip(bare, kinds, strict=True)]
    marks = [decimal or evident_mark(sample) for sample in numbers]
    usual = decimal or _usual_mark(marks, numbers, where, semicolons=semicolons)
    filled = [i for row in (names, *body) for i, cell in enumerate(row) if cell]
    columns = []
    for index in range(max(filled) + 1):
        header = names[index] if index < len(names) and names[index] else str(index + 1)
        name, unit = split_header(header)
        unit = unit or (_bare(units[index]) if index < len(units) else None) or None
        if index < len(samples):
            unit = unit or in_cells[index]
            columns.append(Column(header, name, unit, kinds[index], marks[index] or usual, (), samples[index]))
        else:
            columns.append(Column(header, name, unit, "blank", usual))
    return tuple(columns)


def _usual_mark(marks: Sequence[Mark | None], numbers: Sequence[Row], where: Path, *, semicolons: bool) -> Mark:
    if any(marks):
        return "," if marks.count(",") > marks.count(".") else "."
    doubtful = next((cell for sample in numbers for cell in sample if "," in cell), None)
    if doubtful and not semicolons:
        raise DataError(
            f"{where}: the comma in {doubtful!r} could mark decimals or thousands. For a log, add "
            f'decimal = "," under [files."{where.name}"] in the rig file, or pass --decimal to inspect and init. '
            "Else save it with decimal points."
        )
    has_points = any("." in cell for sample in numbers for cell in sample)
    return "," if doubtful or (semicolons and not has_points) else "."
