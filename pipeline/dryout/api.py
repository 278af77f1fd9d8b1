"""dryout from Python. Everything here is also an attribute of the `dryout` package."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias, TypeVar, cast

import pandas as pd

from dryout import sizing
from dryout.benchmark import Benchmark, Points, evaluate, points_from_frame, read_points
from dryout.benchmark.evaluation import USUAL_BAND
from dryout.benchmark.expectation import forecast
from dryout.benchmark.fitting import Fit, fit
from dryout.benchmark.local_states import local_conditions_of
from dryout.benchmark.planning import Plan
from dryout.correlations import Conditions, Constants, Correlation, Limit, Method, Range, assemble, catalogue, select
from dryout.errors import DryoutError, UsageError
from dryout.lab.reduction import load_run
from dryout.lab.runs import RIG_FILE, Run, run_at
from dryout.paths import absolute
from dryout.reduce import fit_heat_loss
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
    "ReducedRun",
    "catalogue",
    "fit_correlation",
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


@dataclass(frozen=True)
class ReducedRun:
    """The tables of `dryout reduce`, in SI under plain column names."""

    steps: pd.DataFrame
    chf: pd.DataFrame
    """One row. Unless its `status` is "reached", its values are a lower bound."""
    budget: pd.DataFrame
    findings: pd.DataFrame
    """What the checks found: `flag`, `severity` and `message`."""
    tests: pd.DataFrame = field(default_factory=pd.DataFrame)
    """A row for each test of the run, with the columns of `chf` and `superseded`."""


def reduce_run(
    run: Path | str, rig: Path | str | None = None, *, heat_loss_runs: Iterable[Path | str] = ()
) -> ReducedRun:
    """Reduce a log, or a folder with one run's logs, and write nothing. `<run>.toml` beside it applies.

    `rig` is by default the rig.toml beside the run. If it fits the heat loss, name the runs to fit it to.
    """
    rig_file = absolute(Path(rig) if rig else Path(run).parent / RIG_FILE)
    found = _run_at(run, rig_file)
    others = [_run_at(path, rig_file) for path in _several(heat_loss_runs)]
    loaded = load_run(found)
    if found.fits_heat_loss != bool(others):
        raise UsageError(
            f'{rig_file}: heat_loss_runs and heat_loss.method = "fit" or "dry" go together. '
            "`dryout process` fits the loss to all the runs of the campaign."
        )
    losses = [load_run(other).measure_loss() for other in dict.fromkeys(others)]
    result = loaded.reduce(fit_heat_loss(losses) if losses else None)
    findings = [(finding.flag.name, finding.flag.severity, finding.message) for finding in result.findings]
    checks = pd.DataFrame(findings, columns=["flag", "severity", "message"])
    return ReducedRun(result.steps, result.chf, result.budget, checks, result.tests)


def _run_at(path: Path | str, rig_file: Path) -> Run:
    if not Path(path).exists():
        raise UsageError(f"{path}: there is no such file or folder.")
    return run_at(absolute(Path(path)), rig_file)


def _points(points: PointsLike, quantity: str | None) -> Points:
    """`Points` know their quantity; anything else is of CHF unless told."""
    if isinstance(points, Points):
        if quantity not in (None, points.quantity.name):
            raise UsageError(f"these points were read as {points.quantity.name}, not as {quantity}.")
        return points
    if isinstance(points, pd.DataFrame):
        return points_from_frame(points, quantity=quantity or "chf")
    return read_points(points, quantity=quantity or "chf")


def _several(items: Iterable[Item]) -> list[Item]:
    """One item, given where several may be, is taken as a list of one."""
    return [cast(Item, items)] if isinstance(items, str | Path | Correlation) else list(items)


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
    if conditions is None:
        plan = Plan.of(fluid, given, counts, Path(rig) if rig else None)
    elif fluid or rig or given or counts:
        raise UsageError("give the conditions either as a DataFrame or as keywords, not both.")
    else:
        plan = Plan.of_table(conditions)
    return plan.forecast(assemble(table, _several(extra), _several(only)))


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
    if not isinstance(conditions, pd.DataFrame):
        raise UsageError(f"conditions must be a DataFrame, not a {type(conditions).__name__}.")
    if quantity == "chf":
        return predict_chf(conditions, extra=extra, only=only)
    points = points_from_frame(conditions, planned=True, quantity=quantity)
    return forecast(points, local_conditions_of(points), assemble(None, _several(extra), _several(only), quantity))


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
    correlations = assemble(table, _several(extra), _several(only), given.quantity.name)
    return evaluate(given, correlations, drop=_several(drop), band=band)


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
    return fit(
        given,
        select(catalogue(table, quantity=given.quantity.name), [form])[0] if isinstance(form, str) else form,
        constants=_several(constants),
        method=method,
        test=None if test is None else _points(test, given.quantity.name),
        name=name,
        drop=_several(drop),
    )
