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
from dryout.benchmark.points import Points
from dryout.benchmark.scores import score
from dryout.benchmark.states import about_the_fluids, conditions_of, doubtful_fluids, measured_quality, suspect_points
from dryout.correlations import METHODS, Conditions, Correlation, Method, by_name, catalogue, predict
from dryout.errors import DataError, UsageError, suggestion
from dryout.flags import SEPARATOR, Flag, join_flags
from dryout.tables import checked, to_csv
from dryout_schemas.points import BenchmarkPoints, Predictions, Scores

_COMPUTED = ("point", "dh_sub_used", "x_balance", "dropped")


@dataclass(frozen=True)
class Screened:
    """Points with their flags. The table has every row; the rest, only those that were not dropped."""

    table: pd.DataFrame
    kept: Points
    conditions: Conditions
    quality: Floats
    """The measured outlet quality."""
    synthetic: bool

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
    """Correlations set against CHF points. The tables are in SI; scores are worked out when first asked for."""

    screened: Screened
    correlations: Mapping[str, Correlation]
    predictions: pd.DataFrame

    @property
    def points(self) -> pd.DataFrame:
        return self.screened.table

    @property
    def synthetic(self) -> bool:
        return self.screened.synthetic

    @cached_property
    def scores(self) -> pd.DataFrame:
        kept, series = self.screened.kept, _series(self.correlations)
        q, in_range = (self.predictions[c].to_numpy().reshape(len(kept), -1) for c in ("q_pred", "in_range"))
        described = kept.frame[["source", "fluid"]].assign(
            diameter=self.screened.conditions.d, quality=self.screened.quality
        )
        scores = score(described, series, q / kept.column("q_p")[:, None] - 1, in_range)
        return checked(Scores, scores.assign(synthetic=self.synthetic), "scores")

    def predicted(self, correlation: str, method: Method = "inlet") -> pd.DataFrame:
        """One series of the predictions: a row for each point that was kept, in order."""
        series = _series(self.correlations)
        return self.predictions.iloc[series.index((correlation, method)) :: len(series)]


def evaluate(
    points: Points, correlations: Sequence[Correlation] | None = None, *, drop: Collection[str] = ()
) -> Benchmark:
    """Set `correlations`, by default the built-in ones, against the points that have no flag in `drop`."""
    named = by_name(catalogue() if correlations is None else correlations)
    screened = screen(points, drop)
    predictions = prediction_table(named, screened.kept, screened.conditions, screened.numbers, screened.quality)
    return Benchmark(screened, named, predictions)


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
    conditions = conditions_of(whole)

    def on_all_rows(values: np.typing.NDArray[Any], elsewhere: float | Floats) -> np.typing.NDArray[Any]:
        spread = np.full(len(points), elsewhere, values.dtype)
        spread[scorable] = values
        return spread

    found = {flag: on_all_rows(rows, False) for flag, rows in suspect_points(whole, conditions).items()}
    cells, dropped = _flag_cells(points, found, drop)
    dropped |= ~scorable
    if dropped.all():
        raise DataError(f"every point has one of the flags to drop ({', '.join(drop)}), so none is left.")
    inputs = points.frame.rename(columns={name: f"{name}_input" for name in _COMPUTED})
    table = inputs.drop(columns="flags", errors="ignore").assign(
        diameter=on_all_rows(conditions.d, points.column("diameter")),
        dh_sub_used=on_all_rows(conditions.dh_sub, np.nan),
        x_balance=on_all_rows(conditions.outlet_quality(whole.column("q_p")), np.nan),
        dropped=dropped,
        flags=cells,
    )
    table.insert(0, "point", np.arange(1, len(table) + 1))
    checked(BenchmarkPoints, table[scorable], "points")
    kept, conditions = (points[~dropped], conditions[~dropped[scorable]]) if dropped.any() else (points, conditions)
    return Screened(table, kept, conditions, measured_quality(kept, conditions), synthetic)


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
    conditions: Conditions,
    numbers: Ints,
    quality: Floats | None,
) -> pd.DataFrame:
    """A row for each point, correlation and method. With no measured `quality`, by the inlet method alone."""
    series = [(name, method) for name, method in _series(correlations) if quality is not None or method == "inlet"]
    results = [predict(correlations[name], conditions, method, quality) for name, method in series]
    reasons = pd.Index(dict.fromkeys(text for result in results for text in result.reasons), dtype="str")

    def by_point(arrays: Sequence[np.typing.ArrayLike]) -> np.typing.NDArray[Any]:
        return np.stack(arrays, axis=1).ravel()

    def repeated(labels: Sequence[str], categories: Sequence[str]) -> Any:
        codes = np.array([categories.index(label) for label in labels], dtype=np.int32)
        return pd.Categorical.from_codes(np.tile(codes, len(numbers)), pd.Index(categories))

    reason = by_point([reasons.get_indexer(pd.Index(r.reasons)).astype(np.int32)[r.reason] for r in results])
    x = by_point([result.x for result in results])
    inherited = {flag: rows.repeat(len(series)) for flag, rows in doubtful_fluids(points, conditions.p).items()}
    table = {
        "point": numbers.repeat(len(series)),
        "correlation": repeated([name for name, _ in series], list(correlations)),
        "method": repeated([method for _, method in series], METHODS),
        "q_pred": by_point([result.q for result in results]),
        "in_range": by_point([result.in_range for result in results]),
        "reason": pd.Categorical.from_codes(reason, reasons),
        "x_pred": x,
        "flags": flag_column({flags.QUALITY_ABOVE_ONE: x > 1, **inherited}),
    }
    return checked(Predictions, pd.DataFrame(table, copy=False), "predictions")
