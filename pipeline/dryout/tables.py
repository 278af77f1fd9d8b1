"""dryout's own tables: checking them, and their form as CSV and Parquet."""

import csv
import io
import json
import os
import re
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
import pyarrow
import pyarrow.compute as pc
import pyarrow.parquet

from dryout.arrays import Floats
from dryout.errors import DataError
from dryout_schemas.glossary import unit_of
from dryout_schemas.validation import TableError, validate

# Far finer than any measurement, and coarse enough to hide rounding that differs between processors.
_DIGITS = 10
# These are exact as floats.
_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])

_BATCH = 4096

# A spreadsheet would run a cell that starts like this. The apostrophe is here so that escaping can be undone.
_FORMULA_START = re.compile(r"^(?=[=+\-@\t\r'])")
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_TEXT_COLUMNS = (
    *("run", "campaign", "status", "reason", "flags", "source", "fluid", "regime", "limiting_source"),
    *("changed", "kind", "approach", "mode"),
)
_COUNT_COLUMNS = ("step", "test", "point")


def checked(model: type[pa.DataFrameModel], frame: pd.DataFrame, what: str) -> pd.DataFrame:
    """`frame`, if it satisfies `model`. `what` names the table in the error."""
    try:
        return validate(model, frame)
    except TableError as error:
        raise DataError(f"{what}: {error}") from error


def rows_of(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """As `to_dict("records")`, which is slow on a wide table because it makes a Series of each column."""
    names, rows = frame.columns.tolist(), frame.to_numpy(object).tolist()
    return [{name: None if cell is pd.NA else cell for name, cell in zip(names, row, strict=True)} for row in rows]


def as_text(cell: str) -> str:
    """A cell that a spreadsheet will show and not run."""
    return _FORMULA_START.sub("'", cell)


def header(column: str, units: Mapping[str, str] | None = None) -> str:
    """`name [unit]`, or the bare name of a column without a unit. `units` overrides the glossary."""
    unit = units[column] if units and column in units else unit_of(column)
    return as_text(f"{column} [{unit}]" if unit else column)


def to_csv(frame: pd.DataFrame, units: Mapping[str, str] | None = None) -> bytes:
    """The bytes of a CSV file. The same table always gives the same bytes."""
    head = ",".join(_quoted(header(str(name), units)) for name in frame.columns).encode()
    is_float = np.array([pd.api.types.is_float_dtype(dtype) for dtype in frame.dtypes], bool)
    floats = frame.iloc[:, is_float].to_numpy(np.float64, na_value=np.nan).T
    others = {place: _column(frame.iloc[:, place]) for place in range(len(is_float)) if not is_float[place]}
    sink = io.BytesIO()
    sink.write(head + b"\n")
    # Small batches reuse their memory, and Arrow's kernels release the GIL.
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for lines in pool.map(partial(_lines, floats, others), range(0, len(frame), _BATCH)):
            sink.writelines([lines, b"\n"])
    return sink.getvalue()


def _lines(floats: Floats, others: Mapping[int, pyarrow.Array], first: int) -> pyarrow.Buffer:
    """A batch of rows. `floats` is by column and row, and `others` by their place in the table."""
    # Arrow's own CSV writer would put quotes round every text.
    batch = floats[:, first : first + _BATCH]
    numbers = pyarrow.array(_rounded(batch.ravel()), from_pandas=True).cast(pyarrow.string())
    texts = [numbers.slice(start, batch.shape[1]) for start in range(0, batch.size, batch.shape[1])]
    for place, column in others.items():
        texts.insert(place, column.slice(first, _BATCH).cast(pyarrow.string()))
    rows = pc.binary_join_element_wise(*texts, ",", null_handling="replace")
    return pc.binary_join(pyarrow.ListArray.from_arrays([0, len(rows)], rows), "\n")[0].as_buffer()


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def _column(column: pd.Series) -> pyarrow.Array:
    """Counts and truth values as they are, and anything else as codes for its distinct cells."""
    if pd.api.types.is_numeric_dtype(column):
        return pyarrow.array(column)
    codes, distinct = pd.factorize(column)
    cells = pyarrow.array([*map(_cell, distinct), ""], pyarrow.string())
    return pyarrow.DictionaryArray.from_arrays(np.where(codes < 0, len(distinct), codes).astype(np.int32), cells)


def _cell(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.{_DIGITS}g}"
    return _quoted(as_text(value) if isinstance(value, str) else str(value))


def _rounded(values: Floats) -> Floats:
    """To `_DIGITS` significant digits, such that the shortest text of each has no more."""
    sized = np.isfinite(values) & (values != 0)
    shift = _DIGITS - 1 - np.floor(np.log10(np.abs(np.where(sized, values, 1)))).astype(np.int64)
    up, down = _POWERS_OF_TEN.take(shift, mode="clip"), _POWERS_OF_TEN.take(-shift, mode="clip")
    rounded: Floats = np.rint(values * up / down) * down / up
    extreme = np.abs(shift) >= len(_POWERS_OF_TEN)
    rounded[extreme] = [float(_cell(value)) for value in values[extreme]]
    return rounded


def from_csv(content: bytes) -> pd.DataFrame:
    """A table that `to_csv` wrote, under its plain column names."""
    # These tables are short, wide and read by the thousand, which is pandas' own reader at its slowest.
    columns = _columns_of(content)
    return pd.DataFrame({n: pd.array(c, dtype="str") if isinstance(c, list) else c for n, c in columns.items()})


def rows_from_csv(content: bytes) -> list[dict[str, Any]]:
    """The same as plain values, which for a few rows is far quicker."""
    columns = _columns_of(content)
    values = (column if isinstance(column, list) else column.tolist() for column in columns.values())
    return [dict(zip(columns, row, strict=True)) for row in zip(*values, strict=True)]


def _columns_of(content: bytes) -> dict[str, np.typing.NDArray[Any] | list[str]]:
    headers, *rows = csv.reader(io.StringIO(content.decode(), newline=""))
    columns = zip(*rows, strict=True) if rows else [()] * len(headers)
    return {_plain_name(header): _parsed(header, cells) for header, cells in zip(headers, columns, strict=True)}


@lru_cache(maxsize=4096)
def _plain_name(header: str) -> str:
    return re.sub(r" \[[^\[\]]*\]$", "", header.removeprefix("'"))


def _parsed(header: str, cells: Sequence[str]) -> np.typing.NDArray[Any] | list[str]:
    if header not in _TEXT_COLUMNS:
        if cells and set(cells) <= {"true", "false"}:
            return np.asarray(np.array(cells) == "true")
        with suppress(ValueError):
            if header in _COUNT_COLUMNS and all(cells):
                return np.array(cells, dtype=np.int64)
            return np.array([cell or "nan" for cell in cells], dtype=np.float64)
    return [cell.removeprefix("'") for cell in cells]


def to_parquet(frame: pd.DataFrame) -> bytes:
    """The bytes of a Parquet file, with each unit in its field's metadata and all of them under `units`."""
    table = pyarrow.Table.from_pandas(frame, preserve_index=False)
    units = {name: unit for name in table.column_names if (unit := unit_of(name))}
    fields = [f.with_metadata({"unit": units[f.name]}) if f.name in units else f for f in table.schema]
    sink = io.BytesIO()
    pyarrow.parquet.write_table(table.cast(pyarrow.schema(fields, {"units": json.dumps(units)})), sink)
    return sink.getvalue()
