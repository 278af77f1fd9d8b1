"""The tables of one run: its steps, its CHF verdict and the uncertainty budget of that point."""

import numpy as np
import pandas as pd
import pandera.pandas as pa

from dryout_schemas.validation import finite

STATUSES = ("reached", "not_reached", "inconclusive")
KINDS = ("boiling", "single_phase", "adiabatic", "dry")
APPROACHES = ("power", "flow", "inlet", "pressure")
MODES = ("runaway", "gradual", "intermittent")


def _constant(ratio: pd.Series) -> pd.Series:
    return ~ratio.div(ratio.median()).sub(1).abs().gt(1e-6)


class _Reduced(pa.DataFrameModel):
    """What a step and a CHF point share. A value is missing where a sensor that it needs was dead."""

    G: float = finite(nullable=True)
    T_in: float = finite(gt=0, nullable=True)
    P_in: float = finite(nullable=True)
    P_out: float = finite(gt=0, nullable=True)
    q_eff: float = finite(ge=0, nullable=True)
    q_p: float = finite(ge=0, nullable=True)
    x_out: float = finite(nullable=True)
    flags: str

    @pa.dataframe_check(error="no value is infinite")
    @classmethod
    def all_finite(cls, table: pd.DataFrame) -> pd.Series:
        return ~pd.DataFrame(np.isinf(table.select_dtypes(float))).any(axis=1)

    @pa.dataframe_check(error="no uncertainty is negative")
    @classmethod
    def uncertainties_are_sizes(cls, table: pd.DataFrame) -> pd.Series:
        return ~(table.filter(regex="^U_") < 0).any(axis=1)

    @pa.dataframe_check(error="every wall is above absolute zero")
    @classmethod
    def walls_are_possible(cls, table: pd.DataFrame) -> pd.Series:
        return ~(table.filter(regex="^T_w_") <= 0).any(axis=1)


class Steps(_Reduced):
    step: int = pa.Field(ge=1, unique=True)
    t_start: float = finite()
    t_end: float = finite()
    steady: bool
    excluded: bool
    power: float = finite(ge=0, nullable=True)
    heat_loss: float = finite(nullable=True)
    mass_flow: float = finite(nullable=True)
    T_out: float = finite(gt=0, nullable=True)
    x_out_cell: float = finite(nullable=True)
    dh_sub: float = finite(nullable=True)

    @pa.dataframe_check(error="windows run forwards and follow one another")
    @classmethod
    def in_time_order(cls, table: pd.DataFrame) -> pd.Series:
        return (table["t_end"] >= table["t_start"]) & ~(table["t_start"] < table["t_end"].shift())

    @pa.dataframe_check(error="G is in proportion to mass_flow")
    @classmethod
    def one_flow_area(cls, table: pd.DataFrame) -> pd.Series:
        return _constant(table["G"] / table["mass_flow"])

    @pa.dataframe_check(error="q_eff and q_p are in proportion to power less heat_loss")
    @classmethod
    def one_heated_area(cls, table: pd.DataFrame) -> pd.Series:
        heat = table["power"] - table["heat_loss"]
        return _constant(table["q_eff"] / heat) & _constant(table["q_p"] / heat)

    @pa.dataframe_check(error="x_out is positive just when the heat exceeds the subcooling")
    @classmethod
    def energy_balances(cls, table: pd.DataFrame) -> pd.Series:
        surplus = (table["power"] - table["heat_loss"]) / table["mass_flow"] - table["dh_sub"]
        return ~(surplus * table["x_out"] < -1e-6)


class Chf(_Reduced):
    run: str
    status: str = pa.Field(isin=STATUSES)
    reason: str = pa.Field(str_length={"min_value": 1})
    step: pd.Int64Dtype = pa.Field(ge=1, nullable=True)
    q_eff_next: float = finite(gt=0, nullable=True)
    synthetic: bool

    @pa.dataframe_check(error="a run that reached CHF has a step")
    @classmethod
    def reached_at_a_step(cls, table: pd.DataFrame) -> pd.Series:
        return (table["status"] != "reached") | table["step"].notna()

    @pa.dataframe_check(error="only a run that reached CHF has q_eff_next, and it is not below q_eff")
    @classmethod
    def bracket_is_in_order(cls, table: pd.DataFrame) -> pd.Series:
        upper = table["q_eff_next"]
        return upper.isna() | ((table["status"] == "reached") & (upper >= table["q_eff"]))


class Tests(Chf):
    """A row for each test of a run, in time order."""

    test: int = pa.Field(ge=1, unique=True)
    kind: str = pa.Field(isin=KINDS)
    approach: str = pa.Field(isin=APPROACHES)
    mode: str = pa.Field(isin=(*MODES, ""), nullable=True)
    superseded: bool

    @pa.dataframe_check(error="only a boiling test reaches CHF, and only such a point is superseded")
    @classmethod
    def points_are_from_boiling(cls, table: pd.DataFrame) -> pd.Series:
        reached = table["status"] == "reached"
        return (reached & (table["kind"] == "boiling")) | ~(reached | table["superseded"])


class Budget(pa.DataFrameModel):
    quantity: str
    source: str
    kind: str = pa.Field(isin=("accuracy", "scatter", "tolerance", "heat loss"))
    component: float = finite(gt=0)
    share: float = finite(gt=0, le=1 + 1e-9)

    @pa.dataframe_check(error="the shares of each quantity add up to one")
    @classmethod
    def shares_are_complete(cls, table: pd.DataFrame) -> pd.Series:
        return (table.groupby("quantity")["share"].transform("sum") - 1).abs() < 1e-4
