"""Finding the table among a file's first rows: where its body starts, and what its columns hold."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, zip_longest
from pathlib import Path

from dryout.errors import DataError
from dryout.formats.cells import ZEROED, evident_mark, kind_of, labels_a_summary, split_unit
from dryout.formats.headers import Row, in_brackets, is_comment, is_wide, name_columns, unit_share
from dryout.formats.sheet import SAMPLED_ROWS, Column, Kind, Mark, line_list

SEARCHED_ROWS = 1000

_ROWS_SEARCHED_FOR_UNITS = 50
_VALUES = ("number", "time")
_JOINT = "\0"


@dataclass(frozen=True)
class Body:
    """The rows of a table below its header."""

    rows: list[int]
    kinds: tuple[Kind, ...]
    score: float
    """Grows with the number of values, and with their share of the cells."""


def find_body(rows: Sequence[Row]) -> Body | None:
    """The stretch of rows that looks most like data. A preamble can hold smaller tables of settings."""
    rows = _without_units(rows)
    kinds = {index: _kinds(row) for index, row in enumerate(rows) if any(row) and not is_comment(row)}
    kinds = {i: found for i, found in kinds.items() if not (_is_data(found) and labels_a_summary(rows[i][0]))}
    bodies: list[Body] = []
    for is_data, group in groupby(kinds, lambda index: _is_data(kinds[index])):
        body = _body(list(group), kinds, rows) if is_data else None
        if body and bodies and _continues(bodies[-1], body):
            bodies[-1] = replace(bodies[-1], score=bodies[-1].score + body.score)
        elif body:
            bodies.append(body)
    return max(bodies, key=lambda body: body.score, default=None)


def _kinds(cells: Sequence[str]) -> tuple[Kind, ...]:
    # One translation of all cells is much the quicker. It fails only if a cell holds the joint itself.
    zeroed = _JOINT.join(cells).translate(ZEROED).split(_JOINT)
    return tuple(map(kind_of, zeroed if len(zeroed) == len(cells) else (cell.translate(ZEROED) for cell in cells)))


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
    kinds = _kinds(cells)
    units = [unit for cell, kind in zip(cells, kinds, strict=True) if kind == "text" and (unit := split_unit(cell)[1])]
    return (
        Counter(units).most_common(1)[0][0] if units and 2 * len(units) >= len(kinds) - kinds.count("blank") else None
    )


def _is_data(kinds: Sequence[Kind]) -> bool:
    values = sum(map(kinds.count, _VALUES))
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
    has_header = above is not None and is_wide(rows[above], usual)
    if has_header and not unit_share(rows[run[0]]) and all(2 * misfits(i) <= values for i in run[:first]):
        first = 0  # faulty first rows, which must not pass for the header
    share = values / (values + usual.count("text"))
    score = (len(run) - first) * values * share**2 * (3 if "time" in usual and values > 1 else 1)
    return Body(run[first:], usual, score)


def _commonest(kinds: Sequence[Kind]) -> Kind:
    counts = Counter(kinds)
    del counts["blank"]
    return max(counts, key=lambda kind: (counts[kind], kind != "text"), default="blank")


def _continues(earlier: Body, later: Body) -> bool:
    pairs = zip(earlier.kinds, later.kinds, strict=False)
    return len(earlier.kinds) == len(later.kinds) and all(a == b or "blank" in (a, b) for a, b in pairs)


def numbers_above(
    rows: Sequence[Row], body: Body, path: Path, counted_in: str
) -> tuple[tuple[int, ...], tuple[str, ...]]:
    """The lines with numbers above the table, and a note if some of them look like rows of data."""
    kinds = {i + 1: _kinds(row) for i, row in enumerate(rows[: body.rows[0]])}
    lines = tuple(line for line, found in kinds.items() if "number" in found)
    like_data = [line for line in lines if "text" not in kinds[line]]
    if not like_data:
        return lines, ()
    return lines, (
        f"{path.name} has numbers above its table that are in no channel ({line_list(like_data, counted_in)}).",
    )


def filled_width(row: Row) -> int:
    """Up to its last cell that is not empty."""
    return next((width for width in range(len(row), 0, -1) if row[width - 1]), 0)


def describe_columns(
    names: Row, units: Row, body: Sequence[Row], decimal: Mark | None, where: Path, *, semicolons: bool = False
) -> tuple[Column, ...]:
    """The columns of a table, from its header and first rows. One without a header is called by number."""
    samples = list(zip_longest(*body[:SAMPLED_ROWS], fillvalue=""))
    in_cells = [_unit_in_cells(sample) for sample in samples]
    bare = [
        [split_unit(c)[0] for c in sample] if unit else sample for sample, unit in zip(samples, in_cells, strict=True)
    ]
    kinds = [_commonest(_kinds(sample)) for sample in bare]
    numbers = [sample if kind == "number" else () for sample, kind in zip(bare, kinds, strict=True)]
    marks = [decimal or evident_mark(sample) for sample in numbers]
    usual = decimal or _usual_mark(marks, numbers, where, semicolons=semicolons)
    columns = []
    headers = [
        names[i] if i < len(names) and names[i] else str(i + 1) for i in range(max(map(filled_width, (names, *body))))
    ]
    for index, (header, (name, unit)) in enumerate(zip(headers, name_columns(headers), strict=True)):
        unit = unit or (in_brackets(units[index]) if index < len(units) else None) or None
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
