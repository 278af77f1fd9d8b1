"""dryout's own tables: checking them, and their form as CSV and Parquet."""

import io
import json
import re
from collections.abc import Mapping

import pandas as pd
import pandera.pandas as pa
import pyarrow
import pyarrow.parquet

from dryout.errors import DataError
from dryout_schemas.glossary import unit_of
from dryout_schemas.validation import TableError, validate

# Far finer than any measurement, and coarse enough to hide rounding that differs between processors.
_FLOAT_FORMAT = "%.10g"

# A spreadsheet would run a cell that starts like this. The apostrophe is here so that escaping can be undone.
_FORMULA_START = re.compile(r"^(?=[=+\-@\t\r'])")
_TEXT_COLUMNS = ("run", "campaign", "status", "reason", "flags", "source", "fluid")


def checked(model: type[pa.DataFrameModel], frame: pd.DataFrame, what: str) -> pd.DataFrame:
    """`frame`, if it satisfies `model`. `what` names the table in the error."""
    try:
        return validate(model, frame)
    except TableError as error:
        raise DataError(f"{what}: {error}") from error


def as_text(cell: str) -> str:
    """A cell that a spreadsheet will show and not run."""
    return _FORMULA_START.sub("'", cell)


def header(column: str, units: Mapping[str, str] | None = None) -> str:
    """`name [unit]`, or the bare name of a column without a unit. `units` overrides the glossary."""
    unit = units[column] if units and column in units else unit_of(column)
    return as_text(f"{column} [{unit}]" if unit else column)


def to_csv(frame: pd.DataFrame, units: Mapping[str, str] | None = None) -> bytes:
    """The bytes of a CSV file. The same table always gives the same bytes."""
    cells = {header(str(name), units): _cells(column) for name, column in frame.items()}
    return pd.DataFrame(cells).to_csv(index=False, float_format=_FLOAT_FORMAT, lineterminator="\n").encode()


def _cells(column: pd.Series) -> pd.Series:
    if pd.api.types.is_bool_dtype(column):
        return column.map({True: "true", False: "false"})
    if pd.api.types.is_numeric_dtype(column):
        return column
    return column.map(lambda cell: as_text(cell) if isinstance(cell, str) else cell)


def from_csv(content: bytes) -> pd.DataFrame:
    """A table that `to_csv` wrote, under its plain column names."""
    frame = pd.read_csv(
        io.BytesIO(content),
        converters=dict.fromkeys(_TEXT_COLUMNS, lambda cell: cell.removeprefix("'")),
        keep_default_na=False,
        na_values=[""],
        float_precision="round_trip",
    )
    texts = [name for name in _TEXT_COLUMNS if name in frame]
    measures = [name for name in frame.columns if name.endswith("]")]
    frame = frame.fillna(dict.fromkeys(texts, ""))
    frame = frame.astype(dict.fromkeys(texts, "str") | dict.fromkeys(measures, "float64"))
    return frame.rename(columns=lambda name: re.sub(r" \[[^\[\]]*\]$", "", name.removeprefix("'")))


def to_parquet(frame: pd.DataFrame) -> bytes:
    """The bytes of a Parquet file, with each unit in its field's metadata and all of them under `units`."""
    table = pyarrow.Table.from_pandas(frame, preserve_index=False)
    units = {name: unit for name in table.column_names if (unit := unit_of(name))}
    fields = [f.with_metadata({"unit": units[f.name]}) if f.name in units else f for f in table.schema]
    sink = io.BytesIO()
    pyarrow.parquet.write_table(table.cast(pyarrow.schema(fields, {"units": json.dumps(units)})), sink)
    return sink.getvalue()
