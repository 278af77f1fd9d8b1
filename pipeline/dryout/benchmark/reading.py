"""Points tables from files: dryout's layout, the NRC's, or any other with a map of its columns."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from dryout.benchmark.layouts import Layout
from dryout.benchmark.points import (
    Points,
    checked_points,
    in_si,
    join_points,
    layout_of,
    missing_columns,
)
from dryout.errors import DataError, UnitError, UsageError, suggestion
from dryout.fluids import saturation_table_path
from dryout.formats import Table, read_table
from dryout.units import conversion, is_convertible, parse_quantity
from dryout_schemas.glossary import unit_of

# The table of the US Nuclear Regulatory Commission (Groeneveld, 2019). All of it is water.
_NRC_COLUMNS = {
    "source": "Reference ID",
    "diameter": "Tube Diameter",
    "heated_length": "Heated Length",
    "P_out": "Pressure",
    "G": "Mass Flux",
    "x_out": "Outlet Quality",
    "dh_sub": "Inlet Subcooling",
    "T_in": "Inlet Temperature",
    "q_p": "CHF",
}

Located = dict[str, tuple[int, str]]
"""For each name, the index of its column and the unit that the map states."""


def read_points(
    *paths: Path | str,
    columns: Mapping[str, str] | None = None,
    values: Mapping[str, str] | None = None,
    quantity: str = "chf",
) -> Points:
    """The points of one or more files, in order.

    `columns` maps a name to `column` or `column:unit`, in each file that has that column. `values` gives a
    constant such as `"0.1 m"` to each file that lacks the name; if none lacks it, it replaces the column.
    A saturation table named in a file is sought in that file's folder.
    """
    return join_points(read_each([Path(path) for path in paths], columns or {}, values or {}, quantity))


def read_each(
    files: Sequence[Path], columns: Mapping[str, str], values: Mapping[str, str], quantity: str
) -> list[Points]:
    """As `read_points`, with each file's points apart."""
    layout = layout_of(quantity)
    columns, values = _under_known_names(columns, layout), _under_known_names(values, layout)
    if not files:
        raise UsageError("give at least one points table.")
    if absent := [path for path in files if not path.is_file()]:
        raise UsageError(f"{absent[0]}: there is no such file.")
    tables = [read_table(path, loose_ends=True) for path in files]
    for name, target in columns.items():
        if not any(_mapped(table, target) for table in tables):
            hint = suggestion(target.rsplit(":", 1)[0], tables[0].headers) or f" {_has(tables[0])}"
            raise UsageError(f"{files[0]}: --map {name}={target} names no column.{hint}")
    located = [_locate(table, columns, layout) for table in tables]
    replacing = {name for name in values if all(name in found for found in located)}
    parts = []
    for path, table, found in zip(files, tables, located, strict=True):
        constants = {name: value for name, value in values.items() if name in replacing or name not in found}
        kept = {name: column for name, column in found.items() if name not in constants}
        if "T_in" in {*constants, *columns} and "dh_sub" not in columns:
            kept.pop("dh_sub", None)  # or it would overrule the temperature that was asked for
        parts.append(_points(path, table, kept, constants, layout))
    return parts


def _under_known_names(given: Mapping[str, str], layout: Layout) -> dict[str, str]:
    known = {name.casefold(): name for name in layout.known}
    for name in given:
        if name.casefold() not in known:
            hint = suggestion(name, layout.known) or f" Known: {', '.join(layout.known)}."
            raise UsageError(f"{name!r} is not a column of a points table of {layout.quantity.name}.{hint}")
    return {known[name.casefold()]: text for name, text in given.items()}


def _has(table: Table) -> str:
    return f"Its columns are {', '.join(map(repr, table.headers[:30]))}."


def _mapped(table: Table, target: str) -> tuple[int, str] | None:
    for column, unit in ((target, ""), target.rpartition(":")[::2]):
        if column and (index := table.find(column)) is not None:
            return index, unit.strip()
    return None


def _is_nrc(table: Table) -> bool:
    return all(table.find(column) is not None for column in _NRC_COLUMNS.values())


def _locate(table: Table, columns: Mapping[str, str], layout: Layout) -> Located:
    mapped = {name: hit for name, target in columns.items() if (hit := _mapped(table, target))}
    taken = {index for index, _ in mapped.values()}
    usual = {name: name for name in layout.known}
    if _is_nrc(table):
        usual |= {name: column for name, column in _NRC_COLUMNS.items() if name in usual}
    found = {name: table.find(column) for name, column in usual.items()}
    return {name: (i, "") for name, i in found.items() if i is not None and i not in taken} | mapped


def _points(path: Path, table: Table, located: Located, constants: Mapping[str, str], layout: Layout) -> Points:
    def place(row: int) -> str:
        return f"{path}, {table.sheet.counted_in} {table.lines[row]}"

    if not len(table.lines):
        raise DataError(f"{path}: the table has no rows.")
    frame = pd.DataFrame(index=pd.RangeIndex(len(table.lines)))
    for name, (index, unit) in sorted(located.items(), key=lambda item: item[1]):
        if name in layout.texts:
            frame[name] = _texts(table, index)
            continue
        numbers = pd.Series(table.numbers(index))
        frame[name] = _converted(path, name, numbers, table.headers[index], table.units[index] or "", unit, layout)
    for name, text in constants.items():
        frame[name] = _constant(name, text, layout)
    if _is_nrc(table):
        frame["fluid"] = frame.get("fluid", "Water")
        if "source" in located:
            frame["source"] = "NRC " + frame["source"]
    if missing := missing_columns(frame, layout):
        raise UsageError(
            f"{path}: there is no column for {'; '.join(missing)}. Name one with --map NAME=COLUMN:UNIT, or "
            f"give one value for all rows with --set NAME=VALUE. {_has(table)}"
        )
    frame["source"] = frame["source"].replace("", path.name) if "source" in frame else path.name
    units = {str(name): unit_of(str(name)) for name in frame.columns}
    others = {"file": pd.Series(path.name, frame.index), "line": pd.Series(table.lines, dtype=np.int64)}
    for index in sorted(set(range(len(table.names))) - {index for index, _ in located.values()}):
        name = table.names[index] or f"column_{index + 1}"
        while name in units or name in others or name in layout.known:
            name += "_input"
        others[name], units[name] = in_si(name, _passed_through(table, index), table.units[index] or "", layout)
    frame = pd.concat([frame, pd.DataFrame(others)], axis=1)
    return checked_points(frame, units, path.parent, place, layout, totals=table.totals)


def _texts(table: Table, index: int) -> pd.Series:
    # dryout's own tables put an apostrophe before text that a spreadsheet would run.
    cells = pd.Series(table.text(index), dtype="str").fillna("").str.replace("\xa0", " ").str.strip()
    return cells.str.replace(r"^'([=+\-@'])", r"\1", regex=True)


def _passed_through(table: Table, index: int) -> pd.Series:
    texts = _texts(table, index)
    try:
        numbers = pd.Series(table.numbers(index))
    except DataError:
        return texts
    # Words such as "open", a label such as 007 or a long serial number would not survive as floats.
    lost = (numbers.isna() & (texts != "")).any() or texts.str.fullmatch(r"0\d+|\d{11,}").any()
    return texts if lost and not table.units[index] else numbers


def _converted(
    path: Path, name: str, numbers: pd.Series, header: str, stated: str, mapped: str, layout: Layout
) -> pd.Series:
    si_unit = unit_of(name)
    try:
        if si_unit and not (mapped or stated):
            raise UnitError(f"it has no unit. Head it '{name} [UNIT]', or add --map \"{name}={header}:UNIT\".")
        if mapped and stated and is_convertible(stated, si_unit or "1"):
            ours, theirs = conversion(mapped, si_unit), conversion(stated, si_unit)
            if not np.allclose(ours((0, 1)), theirs((0, 1)), rtol=1e-9, atol=0):
                raise UnitError(f"the file says '{stated}', but --map says '{mapped}'. Correct one of them.")
        return in_si(name, numbers, mapped or stated, layout)[0]
    except UnitError as error:
        raise UsageError(f"{path}: column {header!r}, read as {name}: {error}") from error


def _constant(name: str, text: str, layout: Layout) -> float | str:
    if name == "fluid" and (table := saturation_table_path(text)) and table.is_file():
        return str(table.absolute())  # a path that was typed starts at the working folder
    try:
        return text if name in layout.texts else parse_quantity(text, unit_of(name))
    except UnitError as error:
        raise UsageError(f"--set {name}: {error}") from error
