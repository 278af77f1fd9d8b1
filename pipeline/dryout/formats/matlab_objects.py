"""MATLAB's tables, timetables, and vectors of dates or durations, which are objects that SciPy cannot open."""

import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from dryout.formats.headers import split_header
from dryout.formats.sheet import SAMPLED_ROWS, Cells, Column, check_width, number_column

Columns = list[tuple[Column, Cells]]

_READ = ("table", "timetable", "datetime", "duration")


def read_objects(
    path: Path, classes: Mapping[str, str]
) -> tuple[list[tuple[str, Columns]], list[tuple[str, Column, Cells]], list[str]]:
    """The tables by name, the vectors of times with the name of their structure, and the objects that were not read."""
    import pandas as pd

    tables, times, read = [], [], set()
    for name, value in _load(path) if set(_READ) & set(classes.values()) else ():
        parent, _, own = name.rpartition(".")
        if isinstance(value, pd.DataFrame) and value.size:
            check_width(value.shape[1], path)
            tables.append((name, _table(value)))
        elif isinstance(value, np.ndarray) and value.dtype.kind in "Mm" and 1 < value.size == max(value.shape):
            times.append((parent, *_column(own, None, value.ravel())))
        else:
            continue
        read.add(name)
    return tables, times, [f"{name} ({kind})" for name, kind in classes.items() if name not in read and "#" not in name]


def _load(path: Path) -> list[tuple[str, Any]]:
    with warnings.catch_warnings(action="ignore"):  # of classes that it leaves as they are
        from matio import load_from_mat

        try:
            variables = load_from_mat(str(path), add_table_attrs=True)
        except Exception:  # it fails with many unrelated types; the objects are then named as unread
            return []
    return [found for name, value in variables.items() for found in _leaves(name, value)]


def _leaves(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if not isinstance(value, np.ndarray) or not (value.dtype.names or value.dtype == object):
        yield name, value
        return
    for number, item in enumerate(value.ravel("F"), 1):
        own = f"{name}{{{number}}}" if value.size > 1 else name
        for key, member in [(f"{own}.{key}", item[key]) for key in value.dtype.names or ()] or [(own, item)]:
            yield from _leaves(key, member)


def _table(frame: Any) -> Columns:
    units = frame.attrs.get("VariableUnits") or frame.attrs.get("varUnits") or []
    # A variable that is a matrix becomes several columns, and then the units no longer line up.
    units = units if len(units) == frame.shape[1] else [None] * frame.shape[1]
    columns = [_column(str(name), unit, frame[name].to_numpy()) for name, unit in zip(frame, units, strict=True)]
    if frame.index.dtype.kind in "Mm":
        columns.insert(0, _column(str(frame.index.name or "Time"), None, frame.index.to_numpy()))
    return columns


def _column(header: str, stated: str | None, values: Any) -> tuple[Column, Cells]:
    name, unit = split_header(header)
    if values.dtype.kind == "m":
        values, stated = values / np.timedelta64(1, "s"), "s"
    if values.dtype.kind in "fiub":
        return number_column(header, name, stated or unit, values.astype(np.float64)), values.astype(np.float64)
    is_time = values.dtype.kind == "M"
    texts = values.astype("datetime64[us]").astype(str).tolist() if is_time else [str(value) for value in values]
    column = Column(header, name, kind="time" if is_time else "text", sample=tuple(texts[:SAMPLED_ROWS]))
    return column, pa.array(texts, pa.string())
