"""Refitting a correlation's constants, and judging the refit on points that it has not seen."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dryout.arrays import Bools, Floats, Ints
from dryout.benchmark.evaluation import Screened, screen
from dryout.benchmark.least_squares import Estimate, estimate
from dryout.benchmark.points import Points
from dryout.benchmark.scores import summary
from dryout.benchmark.states import point_keys
from dryout.correlations import Correlation, Method, predict, value_of
from dryout.correlations.quantities import CHF, Predicted
from dryout.correlations.ranges import ALL_VARIABLES, AnyConditions
from dryout.correlations.refits import FittedRange, Refit, check_constants
from dryout.errors import DataError, UsageError
from dryout.tables import to_csv
from dryout_schemas.glossary import unit_of

_FOLDS = 5
_SPARE_POINTS = 2
_LIMITED = {
    "chf": ("diameter", "heated_length", "G", "P_out", "x_in", "x_out"),
    "h": ("diameter", "G", "P", "q_p", "x"),
    "dPdz": ("diameter", "G", "P", "q_p", "x"),
    "x_di": ("diameter", "G", "P", "q_p"),
}


@dataclass(frozen=True)
class Fit:
    """A refitted correlation, and how far to trust it."""

    correlation: Correlation
    saved: Refit
    constants: pd.DataFrame
    """For each freed constant: `published`, `fitted`, the 95 % interval `low` to `high`, and `identified`."""
    scores: pd.DataFrame
    """Errors in % with the `published` and the `fitted` constants, on `held_out` and on `training` points."""
    held_out: str
    """Which points were held out, in words."""
    screened: Screened
    form: Correlation
    """As it was before."""
    judged: pd.DataFrame
    """A row for each held-out point: its conditions, and the `measured`, `published` and `fitted` values."""

    @property
    def quantity(self) -> Predicted:
        return self.screened.kept.quantity

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.saved.warnings

    def to_toml(self) -> str:
        """The text of `fit.toml`."""
        return self.saved.to_toml()

    def files(self) -> dict[str, bytes]:
        return {
            "fit.toml": self.to_toml().encode(),
            "fit_constants.csv": to_csv(self.constants),
            "fit_scores.csv": to_csv(self.scores),
            "fit_held_out.csv": to_csv(
                self.judged, dict.fromkeys(("measured", "published", "fitted"), unit_of(self.quantity.measured))
            ),
            "fit_points.csv": to_csv(self.screened.table, self.screened.kept.units),
        }


class _Sample(NamedTuple):
    conditions: AnyConditions
    quality: Floats
    measured: Floats
    names: NDArray[np.str_]
    """Of the sources."""
    sources: Ints
    keys: Ints
    """Equal for copies of one point."""

    @classmethod
    def of(cls, screened: Screened) -> "_Sample":
        kept = screened.kept
        names = kept.frame["source"].to_numpy(str)
        whole = cls(
            screened.conditions, screened.quality, screened.measured, names, pd.factorize(names)[0], point_keys(kept)
        )
        return whole.rows(screened.scored)

    def rows(self, rows: Bools) -> "_Sample":
        columns: tuple[Any, ...] = self
        return _Sample(*(column[rows] for column in columns))

    def table(self, before: Floats, after: Floats) -> pd.DataFrame:
        """Of the points that have both of these ratios."""
        s = self.conditions
        conditions = {"source": self.names, "diameter": s.d, "G": s.G, "P": s.p, "x": self.quality}
        values = {"measured": self.measured, "published": before * self.measured, "fitted": after * self.measured}
        return pd.DataFrame(conditions | values)[np.isfinite(before * after)].reset_index(drop=True)


@dataclass(frozen=True)
class _Problem:
    form: Correlation
    method: Method
    names: tuple[str, ...]

    @property
    def published(self) -> Floats:
        return np.array([self.form.constants[name] for name in self.names], dtype=np.float64)

    def ratios(self, values: Floats, sample: _Sample) -> Floats:
        trial = replace(self.form, constants={**self.form.constants, **dict(zip(self.names, values, strict=True))})
        return value_of(trial, sample.conditions, self.method, sample.quality) / sample.measured

    def solve(self, sample: _Sample) -> Estimate:
        with np.errstate(invalid="ignore", divide="ignore"):  # a dryout quality can fall below zero
            return estimate(lambda values: np.log(self.ratios(values, sample)), self.published, sample.sources)


def fit(
    points: Points,
    form: Correlation,
    *,
    constants: Sequence[str] = (),
    method: Method | None = None,
    test: Points | None = None,
    name: str | None = None,
    drop: Collection[str] = (),
) -> Fit:
    """Refit `constants` of `form` by least squares on ln(predicted/measured).

    The refit is judged on `test`, or else by cross-validation in folds that keep each source whole.
    """
    if form.quantity != points.quantity.forms:
        raise UsageError(f"'{form.name}' is a correlation of {form.quantity}, not of {points.quantity.name}.")
    check_constants(form, constants)
    names = tuple(dict.fromkeys(constants or form.usually_fitted or form.constants))
    if not names:
        raise UsageError(f"'{form.name}' declares no constants, so there is nothing to fit.")
    problem = _Problem(form, method or ("inlet" if form.inlet else form.methods[-1]), names)
    screened = screen(points, drop)
    sample, warnings = _usable(problem, _Sample.of(screened))
    warnings += screened.fluid_doubts()
    best = problem.solve(sample)
    judged = sample if test is None else _of_kind(test, screened, drop)
    if test is None:
        held_out, before, after = _cross_validated(problem, sample, warnings)
    else:
        held_out, before, after = _tested(problem, best, sample, judged, warnings)
    table = _constants_table(problem, best)
    training = problem.ratios(problem.published, sample), problem.ratios(best.values, sample)
    scores = pd.DataFrame([*_scored("held_out", before, after, warnings), *_scored("training", *training, warnings)])
    count, sources = len(sample.measured), len(np.unique(sample.sources))
    saved = Refit(
        format=1,
        name=name or f"{form.name}{'_synthetic' * screened.synthetic}_fit",
        form=form.name,
        quantity=cast("Any", None if points.quantity is CHF else form.quantity),
        method=problem.method,
        data=f"{count} {'synthetic ' * screened.synthetic}points from {sources} source{'s' * (sources > 1)}",
        synthetic=screened.synthetic,
        warnings=(*_doubts(problem, best, table, scores), *warnings),
        constants=dict(zip(names, best.values, strict=True)),
        intervals={n: (best.low[i], best.high[i]) for i, n in enumerate(names) if best.free[i]},
        range=_extent(sample, _LIMITED[form.quantity]),
    )
    scores = scores.assign(synthetic=screened.synthetic)
    return Fit(saved.applied_to(form), saved, table, scores, held_out, screened, form, judged.table(before, after))


def _usable(problem: _Problem, sample: _Sample) -> tuple[_Sample, list[str]]:
    """The points at which the published form has a value, and a warning if there are others."""
    start = predict(problem.form, sample.conditions, problem.method, sample.quality)
    usable = start.value > 0
    warnings = []
    if not usable.all():
        cause = start.reasons[np.bincount(start.reason[~usable]).argmax()]
        warnings.append(f"{(~usable).sum()} of {len(usable)} points are left out; the commonest reason is '{cause}'.")
    if usable.sum() < (needed := len(problem.names) + _SPARE_POINTS):
        raise DataError(
            f"fitting {', '.join(problem.names)} takes at least {needed} points, and '{problem.form.name}' has a "
            f"value at {usable.sum()}. {''.join(warnings) or 'Give more points, or fewer --constants.'}"
        )
    return sample.rows(usable), warnings


def _cross_validated(problem: _Problem, sample: _Sample, warnings: list[str]) -> tuple[str, Floats, Floats]:
    """Each point's ratio with the published constants, and with those fitted to the other folds."""
    by_source = len(np.unique(sample.sources)) > 1
    if not by_source:
        warnings.append(
            "All points have one source, so the folds are random and the held-out error is optimistic. "
            "Name the sources in a `source` column, or give --test."
        )
    folds = _folds(sample.sources if by_source else sample.keys)
    before, after = np.full((2, len(folds)), np.nan)
    for fold in np.unique(folds):
        held = folds == fold
        # A copy of a held-out point under another source must not be learnt from.
        training = ~np.isin(sample.keys, sample.keys[held])
        if training.sum() >= len(problem.names) + _SPARE_POINTS:
            before[held] = problem.ratios(problem.published, sample.rows(held))
            after[held] = problem.ratios(problem.solve(sample.rows(training)).values, sample.rows(held))
    if skipped := np.isnan(before).sum():
        warnings.append(f"{skipped} points were never held out, as too few others were left to fit to.")
    return f"{folds.max() + 1} folds {'grouped by source' if by_source else 'of random points'}", before, after


def _folds(groups: Ints) -> Ints:
    """A fold for each point. Groups stay whole, and each in turn, largest first, joins the smallest fold."""
    codes = pd.factorize(groups)[0]
    sizes = np.bincount(codes)
    shuffled = np.random.default_rng(0).permutation(len(sizes))
    fold_of, filled = np.zeros(len(sizes), dtype=np.int64), np.zeros(_FOLDS)
    for group in shuffled[np.argsort(-sizes[shuffled], kind="stable")]:
        fold_of[group] = filled.argmin()
        filled[fold_of[group]] += sizes[group]
    return fold_of[codes]


def _of_kind(test: Points, training: Screened, drop: Collection[str]) -> _Sample:
    if test.of_one_kind() != training.synthetic:
        raise UsageError("the test points and the others must be both measured or both synthetic.")
    return _Sample.of(screen(test, drop))


def _tested(
    problem: _Problem, best: Estimate, training: _Sample, test: _Sample, warnings: list[str]
) -> tuple[str, Floats, Floats]:
    if seen := np.isin(test.keys, training.keys).sum():
        warnings.append(
            f"{seen} of the {len(test.measured)} test points are also among those fitted, so are not held out."
        )
    return "the test points", problem.ratios(problem.published, test), problem.ratios(best.values, test)


def _scored(data: str, before: Floats, after: Floats, warnings: list[str]) -> Iterator[dict[str, object]]:
    """Both sets of constants, on the points at which both have a value."""
    both = np.isfinite(before * after)
    if lost := (np.isfinite(before) & ~both).sum():
        warnings.append(f"The refit has no value at {lost} {data.replace('_', '-')} points; neither score counts them.")
    for constants, ratios in (("published", before), ("fitted", after)):
        yield {"data": data, "constants": constants, **summary(ratios[both] - 1)}


def _constants_table(problem: _Problem, best: Estimate) -> pd.DataFrame:
    size = np.maximum(abs(problem.published), abs(best.values))
    # A factor that has run off towards zero has a narrow interval too, but one that spans decades.
    within_decades = (best.low <= 0) | (best.high < 1000 * best.low)
    return pd.DataFrame(
        {
            "constant": problem.names,
            "published": problem.published,
            "fitted": best.values,
            "low": best.low,
            "high": best.high,
            "identified": (best.high - best.low < 2 * size) & within_decades,
        }
    )


def _doubts(problem: _Problem, best: Estimate, constants: pd.DataFrame, scores: pd.DataFrame) -> Iterator[str]:
    if not best.converged:
        yield "The fit did not converge. Free fewer constants."
    if held := ", ".join(constants["constant"][~best.free]):
        yield (
            f"These points cannot identify {held}: each has no effect, or one that the other constants can "
            "imitate exactly. Each is held at its published value."
        )
    if loose := ", ".join(constants["constant"][best.free & ~constants["identified"]]):
        yield (
            f"These points cannot identify {loose}: the interval is wider than the value. Free fewer "
            "constants with --constants, or add points at other conditions."
        )
    if scores["mae"][1] > scores["mae"][0]:
        yield "On held-out points the refit is worse than the published constants."
    if problem.method == "measured_quality":
        yield "The fit is by measured_quality, which is given the answer. Its errors flatter it."


def _extent(sample: _Sample, limited: Sequence[str]) -> FittedRange:
    s = sample.conditions
    values = {name: ALL_VARIABLES[name].of(s, sample.quality) for name in limited}
    channels: Literal["single", "parallel", "any"] = (
        "single" if (s.channels == 1).all() else "parallel" if (s.channels > 1).all() else "any"
    )
    return FittedRange(
        fluids=tuple(np.unique(s.fluid).tolist()),
        shapes=tuple(np.unique(s.shape).tolist()),
        channels=channels,
        limits={name: (column.min(), column.max()) for name, column in values.items()},
    )
