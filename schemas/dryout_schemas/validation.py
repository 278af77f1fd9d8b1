"""Validation whose failures say which row, column and rule."""

from functools import cache
from threading import Lock
from typing import Any

import pandas as pd
import pandera.pandas as pa
from pandera.api.pandas import model as pandera_models
from pandera.errors import SchemaErrors
from pandera.typing import Index, Series

_MOST_LISTED = 5
_INFINITY = float("inf")
_BUILDING = Lock()


class TableError(ValueError):
    """A table breaks its model."""


def finite(**bounds: Any) -> Any:
    """A field of finite floats. The open bounds are there because infinity passes a test such as `gt=0`."""
    if not bounds.keys() & {"gt", "ge"}:
        bounds["gt"] = -_INFINITY
    if not bounds.keys() & {"lt", "le"}:
        bounds["lt"] = _INFINITY
    return pa.Field(**bounds)


def validate(model: type[pa.DataFrameModel], frame: pd.DataFrame) -> pd.DataFrame:
    """`frame`, if it satisfies `model`. Rows in the error count from 1, in the table's order."""
    try:
        _schema(model).validate(frame.reset_index(drop=True), lazy=True, inplace=True)  # that is a copy already
    except SchemaErrors as errors:
        failures = list(dict.fromkeys(_describe(case) for case in _cases(errors.failure_cases)))
        more = f"; and {len(failures) - _MOST_LISTED} more" if len(failures) > _MOST_LISTED else ""
        raise TableError("; ".join(failures[:_MOST_LISTED]) + more) from None
    return frame


@cache
def _schema(model: type[pa.DataFrameModel]) -> pa.DataFrameSchema:
    # To learn what may annotate a field, pandera imports dask.dataframe wherever Dask is installed, which
    # takes a second. These models use pandas alone, so it is told just that while it reads them.
    names = vars(pandera_models)
    pandas_only = {"get_index_types": lambda: {Index}, "get_series_types": lambda: {Series}}
    with _BUILDING:
        usual = {name: names[name] for name in pandas_only if name in names}
        names.update({name: pandas_only[name] for name in usual})
        try:
            return model.to_schema()
        finally:
            names.update(usual)


def _cases(failures: pd.DataFrame) -> list[dict[Any, Any]]:
    # A rule across columns fails once for each cell of the row; one mention is enough.
    across = (failures["schema_context"] == "DataFrameSchema") & failures["index"].notna()
    return failures[~(across & failures.duplicated(["check", "index"]))].to_dict("records")


def _describe(case: dict[Any, Any]) -> str:
    rule, value = str(case["check"]), case["failure_case"]
    if rule == "column_in_dataframe":
        return f"column '{value}' is missing"
    row = "" if pd.isna(case["index"]) else f"row {int(case['index']) + 1}, "
    if case["schema_context"] == "DataFrameSchema":
        return f"{row}rule '{rule}' is broken"
    if rule == "not_nullable":
        return f"{row}column '{case['column']}': the value is missing"
    return f"{row}column '{case['column']}': {value} breaks the rule {'finite' if 'inf)' in rule else rule}"
