"""The readings of a run, as ingest hands them on."""

import pandas as pd
import pandera.pandas as pa

from dryout_schemas.validation import finite


class SampleEntries(pa.DataFrameModel):
    """One row for each reading, or each bin of readings, sensor after sensor. Values are in SI."""

    sensor: pd.CategoricalDtype
    time: float = finite(ge=0)
    value: float = finite()
    low: float = finite()
    high: float = finite()
    spread: float = finite(ge=0)
    count: int = pa.Field(ge=1)

    @pa.dataframe_check
    @classmethod
    def time_rises(cls, frame: pd.DataFrame) -> pd.Series:
        return (frame["time"].diff() > 0) | (frame["sensor"].cat.codes.diff() != 0)

    @pa.dataframe_check
    @classmethod
    def value_lies_between_low_and_high(cls, frame: pd.DataFrame) -> pd.Series:
        return (frame["low"] <= frame["value"]) & (frame["value"] <= frame["high"])
