"""dryout from Python. Everything here is also an attribute of the `dryout` package."""

from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from dryout.benchmark import Benchmark, Points, evaluate, points_from_frame, read_points
from dryout.benchmark.fitting import Fit, fit
from dryout.benchmark.planning import Plan
from dryout.correlations import Conditions, Constants, Correlation, Limit, Method, Range, assemble, catalogue, select
from dryout.errors import DryoutError
from dryout.units import Quantity, quantity

__all__ = [
    "Benchmark",
    "Conditions",
    "Constants",
    "Correlation",
    "DryoutError",
    "Fit",
    "Limit",
    "Points",
    "Range",
    "catalogue",
    "fit_correlation",
    "predict_chf",
    "quantity",
    "read_points",
    "score_correlations",
]

PointsLike: TypeAlias = Points | pd.DataFrame | Path | str
Value: TypeAlias = "Quantity | str | None"


def _points(points: PointsLike) -> Points:
    if isinstance(points, Points):
        return points
    return points_from_frame(points) if isinstance(points, pd.DataFrame) else read_points(points)


def _names(names: Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def predict_chf(
    *,
    fluid: str | None = None,
    rig: Path | str | None = None,
    diameter: Value = None,
    channel_width: Value = None,
    channel_height: Value = None,
    heated_sides: int | None = None,
    channels: int | None = None,
    heated_length: Value = None,
    G: Value = None,
    flow: Value = None,
    P_out: Value = None,
    P_in: Value = None,
    T_in: Value = None,
    dT_sub: Value = None,
    dh_sub: Value = None,
    table: Path | str | None = None,
    extra: Sequence[Correlation | Path | str] = (),
    only: Sequence[str] = (),
) -> pd.DataFrame:
    """CHF by each correlation at planned conditions, as `dryout predict` gives it. The result is in SI.

    A value is a pint quantity or a text like "1.13 bar". Arrays are broadcast, and `point` counts them from 1.
    """
    values = {
        "diameter": diameter,
        "channel_width": channel_width,
        "channel_height": channel_height,
        "heated_length": heated_length,
        "G": G,
        "flow": flow,
        "P_out": P_out,
        "P_in": P_in,
        "T_in": T_in,
        "dT_sub": dT_sub,
        "dh_sub": dh_sub,
    }
    given = {name: value for name, value in values.items() if value is not None}
    counts = {name: n for name, n in (("channels", channels), ("heated_sides", heated_sides)) if n is not None}
    plan = Plan.of(fluid, given, counts, Path(rig) if rig else None)
    return plan.forecast(assemble(table, extra, _names(only)))


def score_correlations(
    points: PointsLike,
    *,
    table: Path | str | None = None,
    extra: Sequence[Correlation | Path | str] = (),
    only: Sequence[str] = (),
    drop: Collection[str] = (),
) -> Benchmark:
    """The tables of `dryout benchmark`, as the DataFrames `points`, `predictions` and `scores`.

    `table` is Groeneveld's look-up table. `extra` adds correlations, or the files of fits.
    """
    return evaluate(_points(points), assemble(table, extra, _names(only)), drop=_names(drop))


def fit_correlation(
    points: PointsLike,
    form: Correlation | str,
    *,
    constants: Sequence[str] = (),
    test: PointsLike | None = None,
    method: Method | None = None,
    name: str | None = None,
    table: Path | str | None = None,
    drop: Collection[str] = (),
) -> Fit:
    """Refit the constants of a correlation, built in or one's own, as `dryout fit` does."""
    return fit(
        _points(points),
        select(catalogue(table), [form])[0] if isinstance(form, str) else form,
        constants=_names(constants),
        method=method,
        test=None if test is None else _points(test),
        name=name,
        drop=_names(drop),
    )
