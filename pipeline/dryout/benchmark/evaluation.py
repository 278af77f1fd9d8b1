"""The benchmark itself: flag the points, predict each by every correlation, and score the predictions."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dryout.arrays import Bools, Floats, Ints
from dryout.benchmark import flags
from dryout.benchmark.local_states import local_conditions_of, suspect_local_points
from dryout.benchmark.points import Points
from dryout.benchmark.scores import score
from dryout.benchmark.states import about_the_fluids, conditions_of, doubtful_fluids, measured_quality, suspect_points
from dryout.correlations import METHODS, Correlation, Method, by_name, catalogue, predict, select
from dryout.correlations.quantities import CHF, PRESSURE_DROP, Predicted
from dryout.correlations.ranges import AnyConditions
from dryout.correlations.solved_channels import SolvedChannels
from dryout.errors import DataError, UsageError, suggestion
from dryout.flags import SEPARATOR, Flag, join_flags
from dryout.tables import checked, to_csv
from dryout_schemas.points import BenchmarkPoints, Predictions, PressureDrops, Scores, ThermalPoints, ThermalPredictions

_COMPUTED = ("point", "dh_sub_used", "x_balance", "dropped")
USUAL_BAND = 30.0  # %


@dataclass(frozen=True)
class Screened:
    """Points with their flags. The table has every row; the rest, only those that were not dropped."""

    table: pd.DataFrame
    kept: Points
    conditions: AnyConditions
    quality: Floats
    """As measured: at the outlet for CHF and a pressure drop, and else local."""
    synthetic: bool
    scored: Bools
    """False for a point that is kept but cannot judge a correlation. Its flag says why."""

    @property
    def measured(self) -> Floats:
        """NaN where the point is not scored."""
        return np.where(self.scored, self.kept.column(self.kept.quantity.measured), np.nan)

    @property
    def numbers(self) -> Ints:
        return self.table.loc[~self.table["dropped"], "point"].to_numpy(np.int64)

    def fluid_doubts(self) -> list[str]:
        """A sentence for each stand-in, estimate or glide behind the points that were kept."""
        return [finding.message for finding in about_the_fluids(self.kept, self.conditions.p)]

    def flag_counts(self) -> Counter[str]:
        """How many points have each flag, dropped or not."""
        counts = Counter[str]()
        for cell, count in self.table["flags"].value_counts().items():
            counts.update(dict.fromkeys(filter(None, str(cell).split(SEPARATOR)), count))
        return counts


@dataclass(frozen=True)
class Benchmark:
    """Correlations set against points. The tables are in SI; scores are worked out when first asked for."""

    screened: Screened
    correlations: Mapping[str, Correlation]
    predictions: pd.DataFrame
    band: float = USUAL_BAND
    """The error, in %, that figures mark and leaderboards count the points within."""
    plotted: tuple[str, ...] = ()
    """Correlations that get a parity plot whatever their place."""

    @property
    def quantity(self) -> Predicted:
        return self.screened.kept.quantity

    @property
    def methods(self) -> tuple[Method, ...]:
        return METHODS if self.quantity is CHF else ("local",)

    @property
    def points(self) -> pd.DataFrame:
        return self.screened.table

    @property
    def synthetic(self) -> bool:
        return self.screened.synthetic

    @cached_property
    def scores(self) -> pd.DataFrame:
        screened, series = self.screened, _series(self.correlations)
        kept, rows = screened.kept, screened.scored
        values, in_range = (
            self.predictions[column].to_numpy().reshape(len(kept), -1) for column in (self.quantity.column, "in_range")
        )
        described = kept.frame[["source", "fluid"]].assign(diameter=screened.conditions.d, quality=screened.quality)
        scores = score(described[rows], series, values[rows] / screened.measured[rows, None] - 1, in_range[rows])
        return checked(Scores, scores.assign(synthetic=self.synthetic), "scores")

    def predicted(self, correlation: str, method: Method | None = None) -> pd.DataFrame:
        """One series of the predictions: a row for each point that was kept, in order."""
        series = _series(self.correlations)
        select(self.correlations.values(), [correlation])
        if (wanted := (correlation, method or self.methods[0])) not in series:
            raise UsageError(f"'{correlation}' has no method {method!r}.")
        return self.predictions.iloc[series.index(wanted) :: len(series)]

    def ratios(self, correlation: str, method: Method | None = None) -> Floats:
        """Predicted over measured, NaN where there is no value or the point is not scored."""
        return self.predicted(correlation, method)[self.quantity.column].to_numpy(np.float64) / self.screened.measured

    def by_source(self, most: int) -> "dict[str, Benchmark]":
        """The same for each source by itself. Empty if there is one source, or more than `most`."""
        screened = self.screened
        codes, sources = pd.factorize(screened.kept.frame["source"])
        parts = {}
        for code, source in enumerate(sources if 1 < len(sources) <= most else ()):
            rows = codes == code
            own = Screened(
                self.points[self.points["source"] == source],
                screened.kept[rows],
                screened.conditions[rows],
                screened.quality[rows],
                screened.synthetic,
                screened.scored[rows],
            )
            predictions = self.predictions[rows.repeat(len(_series(self.correlations)))]
            parts[str(source)] = Benchmark(own, self.correlations, predictions, self.band)
        return parts


def evaluate(
    points: Points,
    correlations: Sequence[Correlation] | None = None,
    *,
    drop: Collection[str] = (),
    band: float = USUAL_BAND,
    plotted: Sequence[str] = (),
    solved: SolvedChannels | None = None,
) -> Benchmark:
    """Set `correlations`, by default the built-in ones, against the points that have no flag in `drop`."""
    if not (isinstance(band, int | float) and 1 <= band < 100):
        raise UsageError(f"the band is in %, from 1 to under 100, like 20. It cannot be {band!r}.")
    named = by_name(catalogue(quantity=points.quantity.name) if correlations is None else correlations)
    select(named.values(), plotted)
    screened = screen(points, drop)
    predictions = prediction_table(
        named, screened.kept, screened.conditions, screened.numbers, screened.quality, solved
    )
    return Benchmark(screened, named, predictions, band, tuple(plotted))


def benchmark_tables(benchmark: Benchmark) -> dict[str, bytes]:
    """The files points.csv, predictions.csv and scores.csv."""
    return {
        "points.csv": to_csv(benchmark.points, benchmark.screened.kept.units),
        "predictions.csv": to_csv(benchmark.predictions),
        "scores.csv": to_csv(benchmark.scores),
    }


def screen(points: Points, drop: Collection[str] = ()) -> Screened:
    """Flag the points, and set aside those that have a flag in `drop`, and the rows that are no whole points."""
    synthetic, scorable = points.of_one_kind(), points.scorable
    whole = points if scorable.all() else points[scorable]
    conditions, quality, suspect, computed = _examined(whole)

    def on_all_rows(values: np.typing.NDArray[Any], elsewhere: float | Floats) -> np.typing.NDArray[Any]:
        spread = np.full(len(points), elsewhere, values.dtype)
        spread[scorable] = values
        return spread

    found = {flag: on_all_rows(rows, False) for flag, rows in suspect.items()}
    cells, dropped = _flag_cells(points, found, drop)
    dropped |= ~scorable
    if dropped.all():
        raise DataError(f"every point has one of the flags to drop ({', '.join(drop)}), so none is left.")
    inputs = points.frame.rename(columns={name: f"{name}_input" for name in _COMPUTED})
    table = inputs.drop(columns="flags", errors="ignore").assign(
        diameter=on_all_rows(conditions.d, points.column("diameter")),
        **{name: on_all_rows(column, np.nan) for name, column in computed.items()},
        dropped=dropped,
        flags=cells,
    )
    table.insert(0, "point", np.arange(1, len(table) + 1))
    schema = {CHF: BenchmarkPoints, PRESSURE_DROP: PressureDrops}.get(points.quantity, ThermalPoints)
    checked(schema, table[scorable], "points")
    stays = ~dropped[scorable]
    kept, conditions = (points[~dropped], conditions[stays]) if dropped.any() else (points, conditions)
    uninformative = [suspect.get(flag, np.zeros_like(stays)) for flag in (flags.NOT_SATURATED, flags.DROP_UNRESOLVED)]
    return Screened(table, kept, conditions, quality[stays], synthetic, ~np.any(uninformative, axis=0)[stays])


def _examined(points: Points) -> tuple[AnyConditions, Floats, dict[Flag, Bools], dict[str, Floats]]:
    """The conditions, the measured quality, the points that each flag concerns, and columns to add to the table."""
    if points.quantity is CHF:
        s = conditions_of(points)
        computed = {"dh_sub_used": s.dh_sub, "x_balance": s.outlet_quality(points.column("q_p"))}
        return s, measured_quality(points, s), suspect_points(points, s), computed
    local = local_conditions_of(points)
    computed = {"x_balance": local.x} if points.quantity is PRESSURE_DROP else {}
    return local, local.x, suspect_local_points(points, local), computed


def _flag_cells(points: Points, found: Mapping[Flag, Bools], drop: Collection[str]) -> tuple[pd.Series, Bools]:
    """The `flags` column, with any that the table brought from elsewhere, and the rows to drop."""
    ours = [flag.name for flag in found]
    brought = points.frame.reindex(columns=["flags"])["flags"].astype("str").fillna("")
    brought_codes, brought_cells = pd.factorize(brought)
    theirs = [{name.strip() for name in cell.split(SEPARATOR)} - {"", *ours} for cell in brought_cells]
    known = sorted(set(ours).union(*theirs, (flag.name for flag in flags.UNSCORED)))
    for name in drop:
        if name not in known:
            hint = suggestion(name, known) or f" Known: {', '.join(known)}."
            raise UsageError(f"--drop: {name!r} is not a flag of these points.{hint}")
    bits = sum(rows.astype(np.int64) << bit for bit, rows in enumerate(found.values()))
    codes, keys = pd.factorize(brought_codes << len(ours) | bits)
    sets = [theirs[key >> len(ours)] | {n for bit, n in enumerate(ours) if key >> bit & 1} for key in keys]
    cells = pd.array([SEPARATOR.join(sorted(names)) for names in sets], dtype="str")
    return pd.Series(cells[codes]), np.array([not names.isdisjoint(drop) for names in sets])[codes]


def _series(correlations: Mapping[str, Correlation]) -> list[tuple[str, Method]]:
    return [(name, method) for name, correlation in correlations.items() for method in correlation.methods]


def flag_column(found: Mapping[Flag, Bools]) -> Any:
    """The `flags` of a long table, as categories."""
    bits = sum(rows.astype(np.int16) << bit for bit, rows in enumerate(found.values()))
    cells = [join_flags(flag for bit, flag in enumerate(found) if key >> bit & 1) for key in range(1 << len(found))]
    return pd.Categorical.from_codes(np.asarray(bits), pd.Index(cells))


def prediction_table(
    correlations: Mapping[str, Correlation],
    points: Points,
    conditions: AnyConditions,
    numbers: Ints,
    quality: Floats | None,
    solved: SolvedChannels | None = None,
) -> pd.DataFrame:
    """A row for each point, correlation and method. With no measured `quality`, not by the method that needs it."""
    series = [
        (name, method) for name, method in _series(correlations) if quality is not None or method != "measured_quality"
    ]
    quantity = points.quantity
    results = [predict(correlations[name], conditions, method, quality, solved) for name, method in series]
    reasons = pd.Index(dict.fromkeys(text for result in results for text in result.reasons), dtype="str")

    def by_point(arrays: Sequence[np.typing.ArrayLike]) -> np.typing.NDArray[Any]:
        return np.stack(arrays, axis=1).ravel()

    def repeated(labels: Sequence[str], categories: Sequence[str]) -> Any:
        codes = np.array([categories.index(label) for label in labels], dtype=np.int32)
        return pd.Categorical.from_codes(np.tile(codes, len(numbers)), pd.Index(categories))

    reason = by_point([reasons.get_indexer(pd.Index(r.reasons)).astype(np.int32)[r.reason] for r in results])
    inherited = {flag: rows.repeat(len(series)) for flag, rows in doubtful_fluids(points, conditions.p).items()}
    table = {
        "point": numbers.repeat(len(series)),
        "correlation": repeated([name for name, _ in series], list(correlations)),
        "method": repeated([method for _, method in series], METHODS if quantity is CHF else ["local"]),
        quantity.column: by_point([result.value for result in results]),
        "in_range": by_point([result.in_range for result in results]),
        "reason": pd.Categorical.from_codes(reason, reasons),
        **{name: by_point([result.details[name] for result in results]) for name in results[0].details},
    }
    if quantity is CHF:
        inherited = {flags.QUALITY_ABOVE_ONE: np.greater(table["x_pred"], 1), **inherited}
    frame = pd.DataFrame(table | {"flags": flag_column(inherited)}, copy=False)
    return checked(Predictions if quantity is CHF else ThermalPredictions, frame, "predictions")
