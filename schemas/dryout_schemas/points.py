"""Tables of measured points, and what a benchmark makes of them. All in SI."""

import pandas as pd
import pandera.pandas as pa

from dryout_schemas.validation import finite

_METHODS = ("inlet", "measured_quality", "local")


def _given(frame: pd.DataFrame, *names: str) -> pd.DataFrame:
    return frame.reindex(columns=list(names)).notna()


def _has_a_channel(frame: pd.DataFrame) -> pd.Series:
    sides = _given(frame, "channel_width", "channel_height", "heated_sides")
    return _given(frame, "diameter")["diameter"] | sides.all(axis=1)


class PointsTable(pa.DataFrameModel):
    """One row for each CHF point. Other columns pass through."""

    fluid: str
    heated_length: float = finite(gt=0)
    G: float = finite(gt=0)
    P_out: float = finite(gt=0)
    q_p: float = finite(gt=0)
    diameter: float | None = finite(gt=0, nullable=True)
    channel_width: float | None = finite(gt=0, nullable=True)
    channel_height: float | None = finite(gt=0, nullable=True)
    heated_sides: float | None = pa.Field(isin=(3, 4), nullable=True, coerce=True)
    channels: float | None = finite(ge=1, nullable=True, coerce=True)
    P_in: float | None = finite(gt=0, nullable=True)
    T_in: float | None = finite(gt=0, nullable=True)
    T_out: float | None = finite(gt=0, nullable=True)
    dh_sub: float | None = finite(nullable=True)
    x_out: float | None = finite(nullable=True)
    synthetic: bool | None

    @pa.dataframe_check(error="a diameter, or channel_width, channel_height and heated_sides")
    @classmethod
    def has_a_channel(cls, frame: pd.DataFrame) -> pd.Series:
        return _has_a_channel(frame)

    @pa.dataframe_check(error="one of dh_sub, T_in and x_out")
    @classmethod
    def has_an_inlet_state(cls, frame: pd.DataFrame) -> pd.Series:
        return _given(frame, "dh_sub", "T_in", "x_out").any(axis=1)


class BenchmarkPoints(PointsTable):
    """The points of a benchmark. It does not cover rows that are flagged `incomplete` or `totals`."""

    point: int = pa.Field(ge=1, unique=True)
    source: str
    x_balance: float = finite(nullable=True)
    dropped: bool
    flags: str


class _InAChannel(pa.DataFrameModel):
    """What the points of every quantity but CHF share. Their `diameter` is the hydraulic one."""

    fluid: str
    G: float = finite(gt=0)
    q_p: float = finite(ge=0)
    diameter: float | None = finite(gt=0, nullable=True)
    channel_width: float | None = finite(gt=0, nullable=True)
    channel_height: float | None = finite(gt=0, nullable=True)
    heated_sides: float | None = pa.Field(isin=(3, 4), nullable=True, coerce=True)
    heated_length: float | None = finite(gt=0, nullable=True)
    perimeter_ratio: float | None = finite(gt=0, le=1.001, nullable=True)
    synthetic: bool | None

    @pa.dataframe_check(error="a diameter, or channel_width, channel_height and heated_sides")
    @classmethod
    def has_a_channel(cls, frame: pd.DataFrame) -> pd.Series:
        return _has_a_channel(frame)


class ThermalPoints(_InAChannel):
    """One row for each place in a channel at which `h`, `dPdz` or `x_di` was measured. Other columns pass through."""

    P: float = finite(gt=0)
    x: float | None = finite(nullable=True)


class PressureDrops(_InAChannel):
    """One row for each pressure drop across a whole channel. Other columns pass through."""

    P_out: float = finite(gt=0)
    dP: float = finite()


class ThermalPredictions(pa.DataFrameModel):
    """One row for each point and correlation, with the one predicted column of its quantity."""

    point: int = pa.Field(ge=1)
    correlation: pd.CategoricalDtype
    h_pred: float | None = finite(gt=0, nullable=True)
    dPdz_pred: float | None = finite(gt=0, nullable=True)
    dP_pred: float | None = finite(nullable=True)
    x_di_pred: float | None = finite(nullable=True)
    in_range: bool
    reason: pd.CategoricalDtype

    @pa.dataframe_check(error="a point is in range with a value, or has a reason")
    @classmethod
    def exceptions_are_explained(cls, frame: pd.DataFrame) -> pd.Series:
        return (frame["in_range"] & frame.filter(regex="_pred$").notna().all(axis=1)) | (frame["reason"] != "")


class Predictions(pa.DataFrameModel):
    """One row for each point, correlation and method. The texts are categories, as there are many rows."""

    point: int = pa.Field(ge=1)
    correlation: pd.CategoricalDtype
    method: pd.CategoricalDtype = pa.Field(isin=_METHODS)
    q_pred: float = finite(gt=0, nullable=True)
    x_pred: float = finite(nullable=True)
    in_range: bool
    reason: pd.CategoricalDtype
    flags: pd.CategoricalDtype

    @pa.dataframe_check(error="a point in range has a value")
    @classmethod
    def range_needs_a_value(cls, frame: pd.DataFrame) -> pd.Series:
        return frame["q_pred"].notna() | ~frame["in_range"]

    @pa.dataframe_check(error="a point that is not in range has a reason")
    @classmethod
    def exceptions_are_explained(cls, frame: pd.DataFrame) -> pd.Series:
        return frame["in_range"] | (frame["reason"] != "")


class Scores(pa.DataFrameModel):
    """One row for each correlation, method and subset. Errors are in %."""

    correlation: str
    method: str = pa.Field(isin=_METHODS)
    subset: str
    n: int = pa.Field(ge=0)
    n_no_value: int = pa.Field(ge=0)
    mae: float = finite(ge=0, nullable=True)
    mean_error: float = finite(nullable=True)
    rms: float = finite(ge=0, nullable=True)
    within_30: float = finite(ge=0, le=100, nullable=True)
    rank: pd.Int64Dtype = pa.Field(ge=1, nullable=True)

    @pa.dataframe_check(error="a score exists exactly where n > 0")
    @classmethod
    def scores_need_points(cls, frame: pd.DataFrame) -> pd.Series:
        return frame["mae"].notna() == (frame["n"] > 0)

    @pa.dataframe_check(error="|mean_error| <= mae <= rms")
    @classmethod
    def errors_are_ordered(cls, frame: pd.DataFrame) -> pd.Series:
        rounding = 1 + 1e-9
        return ~((frame["mean_error"].abs() > frame["mae"] * rounding) | (frame["mae"] > frame["rms"] * rounding))

    @pa.dataframe_check(error="a rank is on the common points")
    @classmethod
    def ranks_are_fair(cls, frame: pd.DataFrame) -> pd.Series:
        return frame["rank"].isna() | (frame["subset"] == "common")
