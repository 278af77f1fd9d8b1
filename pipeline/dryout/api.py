"""dryout from Python. Everything here is also an attribute of the `dryout` package."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dryout import benchmark, sizing, units
from dryout.benchmark import Benchmark, Points, evaluate, points_from_frame
from dryout.benchmark.evaluation import USUAL_BAND
from dryout.benchmark.expectation import forecast
from dryout.benchmark.fitting import Fit, fit
from dryout.benchmark.local_states import local_conditions_of
from dryout.benchmark.planning import Plan
from dryout.correlations import Conditions, Constants, Correlation, Limit, Method, Range, assemble, select
from dryout.errors import DryoutError, UsageError, require_type
from dryout.lab.stored_lab import stored_lab
from dryout.notebook.inputs import Log, RigLike, as_path, load_given, rig_for
from dryout.notebook.plotting import plot
from dryout.notebook.results import Lab, ReducedRun, reduced_run
from dryout.reduce import fit_heat_loss
from dryout.units import Quantity

__all__ = [
    "Benchmark",
    "Conditions",
    "Constants",
    "Correlation",
    "DryoutError",
    "Fit",
    "Lab",
    "Limit",
    "Points",
    "Range",
    "ReducedRun",
    "catalogue",
    "fit_correlation",
    "load_lab",
    "plot",
    "predict_at",
    "predict_chf",
    "quantity",
    "read_points",
    "reduce_run",
    "score_correlations",
    "sizing",
]

PointsLike: TypeAlias = Points | pd.DataFrame | Path | str
Value: TypeAlias = "Quantity | str | None"
Item = TypeVar("Item")


def reduce_run(run: Log, rig: RigLike | None = None, *, heat_loss_runs: Iterable[Log] = ()) -> ReducedRun:
    """Reduce a log, a folder with one run's logs, or a DataFrame, and write nothing. `<run>.toml` beside a log applies.

    `rig` is a rig file or a mapping with its keys, by default the rig.toml beside the run. If it fits the heat loss,
    name the runs to fit it to.
    """
    settings = rig_for(run, rig)
    loaded = load_given(run, settings)
    others = {
        id(log) if isinstance(log, pd.DataFrame) else as_path(log, "heat_loss_runs", " or a DataFrame"): log
        for log in _several(heat_loss_runs)
    }
    if loaded.rig.heat_loss.is_fitted != bool(others):
        raise UsageError(
            f'{settings if isinstance(settings, Path) else "rig"}: heat_loss_runs and heat_loss.method = "fit" or '
            '"dry" go together. `dryout process` fits the loss to all the runs of the campaign.'
        )
    losses = [load_given(log, settings).measure_loss() for log in others.values()]
    return reduced_run(loaded.reduce(fit_heat_loss(losses) if losses else None))


def load_lab(out: Path | str) -> Lab:
    """The current results in the output folder of `dryout process` or `dryout reduce`, or in one campaign's folder."""
    return Lab(stored_lab(as_path(out, "out")))


def read_points(
    *paths: Path | str,
    columns: Mapping[str, str] | None = None,
    values: Mapping[str, str] | None = None,
    quantity: str = "chf",
) -> Points:
    """The points of one or more files, in order. `columns` and `values` are `--map` and `--set`."""
    for path in paths:
        as_path(path, "each points table")
    for argument, given in (("columns", columns), ("values", values)):
        require_type(given, Mapping | None, argument, "a mapping from names to texts")
        for text in (*given, *given.values()) if given else ():
            require_type(text, str, f"each key and value of {argument}", "a text")
    return benchmark.read_points(*paths, columns=columns, values=values, quantity=quantity)


def catalogue(table: Path | str | None = None, *, quantity: str = "chf") -> list[Correlation]:
    """The built-in correlations of one quantity. `table` is the file of Groeneveld's look-up table of CHF."""
    return _assembled(table, (), (), quantity)


def quantity(value: ArrayLike, unit: str) -> Quantity:
    """A number or an array with a unit, which may be spelt as labs write it."""
    require_type(unit, str, "unit", "a text like 'kg/m2s'")
    try:
        is_numeric = np.asarray(value).dtype.kind in "iuf" or np.asarray(value, np.float64).ndim > 0
    except (TypeError, ValueError):
        is_numeric = False
    if not is_numeric:
        raise UsageError(f"value must be a number or an array of numbers, not {value!r}.")
    return units.quantity(value, unit)


def _points(points: PointsLike, quantity: str | None) -> Points:
    """`Points` know their quantity; anything else is of CHF unless told."""
    require_type(quantity, str | None, "quantity", "a name like 'h'")
    if isinstance(points, Points):
        if quantity not in (None, points.quantity.name):
            raise UsageError(f"these points were read as {points.quantity.name}, not as {quantity}.")
        return points
    if isinstance(points, pd.DataFrame):
        return points_from_frame(points, quantity=quantity or "chf")
    as_path(points, "points", ", Points or a DataFrame")
    return read_points(points, quantity=quantity or "chf")


def _several(items: Iterable[Item]) -> list[Item]:
    """One item, given where several may be, is taken as a list of one."""
    is_one = isinstance(items, str | pd.DataFrame) or not isinstance(items, Iterable)
    return [cast(Item, items)] if is_one else list(items)


def _assembled(
    table: Path | str | None, extra: Sequence[Correlation | Path | str], only: Sequence[str], quantity: str = "chf"
) -> list[Correlation]:
    if table is not None:
        as_path(table, "table")
    added = _several(extra)
    for item in added:
        if not isinstance(item, Correlation):
            as_path(item, "each of extra", " or a Correlation")
    return assemble(table, added, _names(only, "only"), quantity)


def _names(given: Iterable[str], argument: str) -> list[str]:
    names = _several(given)
    if wrong := [name for name in names if not isinstance(name, str)]:
        raise UsageError(f"{argument} takes names, not {type(wrong[0]).__name__}.")
    return names


def predict_chf(
    conditions: pd.DataFrame | None = None,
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
    Or give `conditions` alone: a points table that needs no `q_p`.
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
    require_type(conditions, pd.DataFrame | None, "conditions", "a DataFrame")
    require_type(fluid, str | None, "fluid", "a name, or the path of a saturation table as a text")
    for name, count in counts.items():
        if np.asarray(count).dtype.kind not in "iuf":
            raise UsageError(f"{name} must be a whole number, not {count!r}.")
    rig_file = None if rig is None else as_path(rig, "rig")
    if conditions is None:
        plan = Plan.of(fluid, given, counts, rig_file if rig else None)
    elif fluid or rig or given or counts:
        raise UsageError("give the conditions either as a DataFrame or as keywords, not both.")
    else:
        plan = Plan.of_table(conditions)
    return plan.forecast(_assembled(table, extra, only))


def predict_at(
    conditions: pd.DataFrame,
    quantity: str,
    *,
    extra: Sequence[Correlation | Path | str] = (),
    only: Sequence[str] = (),
) -> pd.DataFrame:
    """`h` with the wall temperature, `dPdz`, `dP` or `x_di`, by each correlation. The result is in SI.

    `conditions` is a points table of that quantity, which needs no measured value.
    """
    require_type(conditions, pd.DataFrame, "conditions", "a DataFrame")
    require_type(quantity, str, "quantity", "a name like 'h'")
    if quantity == "chf":
        return predict_chf(conditions, extra=extra, only=only)
    points = points_from_frame(conditions, planned=True, quantity=quantity)
    return forecast(points, local_conditions_of(points), _assembled(None, extra, only, quantity))


def score_correlations(
    points: PointsLike,
    *,
    table: Path | str | None = None,
    extra: Sequence[Correlation | Path | str] = (),
    only: Sequence[str] = (),
    drop: Collection[str] = (),
    quantity: str | None = None,
    band: float = USUAL_BAND,
) -> Benchmark:
    """The tables of `dryout benchmark`, as the DataFrames `points`, `predictions` and `scores`.

    `table` is Groeneveld's look-up table. `extra` adds correlations, or the files of fits. `band` is in %.
    """
    given = _points(points, quantity)
    chosen = _assembled(table, extra, only, given.quantity.name)
    return evaluate(given, chosen, drop=_names(drop, "drop"), band=band)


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
    quantity: str | None = None,
) -> Fit:
    """Refit the constants of a correlation, built in or one's own, as `dryout fit` does."""
    given = _points(points, quantity)
    require_type(method, str | None, "method", "a name like 'inlet'")
    require_type(name, str | None, "name", "a text")
    if not isinstance(form, Correlation):
        (form,) = select(catalogue(table, quantity=given.quantity.name), [str(form)])
    return fit(
        given,
        form,
        constants=_names(constants, "constants"),
        method=method,
        test=None if test is None else _points(test, given.quantity.name),
        name=name,
        drop=_names(drop, "drop"),
    )
