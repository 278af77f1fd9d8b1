"""How far predictions lie from measurements, with bootstrap intervals, on all points and on subsets."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from dryout.arrays import Bools, Floats, Ints

STATISTICS = ("mae", "mean_error", "rms", "within_30")
COVERAGE = 0.9
"""To be ranked, a correlation must give a value at this share of the points that any correlation does."""

_DIAMETER_EDGES = (0.5, 1, 3, 6, 10)  # mm
_FEW_DIAMETERS = 8
_RESAMPLES = 1000
_FEWEST_POINTS = 5
_FEWEST_SOURCES = 10
_MOST_BATCHES = 200


def summary(errors: Floats) -> dict[str, float]:
    """The count and the `STATISTICS`, in %, of the relative errors that exist."""
    sums = _terms(errors[:, None]).sum(axis=0)
    return {"n": int(sums[0, 0]), **dict(zip(STATISTICS, map(float, _statistics(sums)[:, 0]), strict=True))}


def score(points: pd.DataFrame, series: Sequence[tuple[str, str]], errors: Floats, in_range: Bools) -> pd.DataFrame:
    """The scores table. `errors` and `in_range` are (point, series); a series is a correlation and a method.

    `points` has the columns source, fluid, diameter and quality.
    """
    names, methods = (np.array(part) for part in zip(*series, strict=True))
    sources = pd.factorize(points["source"])[0]
    common, contenders = _common_points(np.isfinite(errors), methods)
    blocks = [
        _block("all", errors, sources, len(points)),
        _block("in_range", np.where(in_range, errors, np.nan), sources, None),
        _block("common", np.where(common, errors, np.nan), sources, None),
        *(_block(label, errors[rows], sources[rows], len(rows)) for label, rows in _breakdowns(points)),
    ]
    # One correlation and method after another, each with all its subsets.
    table = pd.DataFrame(
        {"correlation": names.repeat(len(blocks)), "method": methods.repeat(len(blocks))}
        | {name: np.stack([block[name] for block in blocks], axis=1).ravel() for name in blocks[0]}
    )
    table = table[(table["subset"] != "common") | contenders.repeat(len(blocks))].reset_index(drop=True)
    ranks = table[table["subset"] == "common"].groupby("method")["mae"].rank(method="min")
    return table.assign(rank=ranks.astype("Int64"))


def _terms(errors: Floats) -> Floats:
    """What is summed for the count and for each statistic: (point, 5, series), zero without a value."""
    given = np.isfinite(errors)
    error = np.where(given, errors, 0)
    size = np.abs(error)
    return np.stack([given, size, error, error**2, given & (size <= 0.3)], axis=1)


def _statistics(sums: Floats) -> Floats:
    """(..., 4, series) in %, from sums of `_terms`."""
    with np.errstate(invalid="ignore"):
        means = sums[..., 1:, :] / sums[..., :1, :]
    means[..., 2, :] **= 0.5
    return 100 * means


def _common_points(given: Bools, methods: np.typing.NDArray[np.str_]) -> tuple[Bools, Bools]:
    """For each series the points on which it is ranked, and which series are ranked at all."""
    common = np.zeros_like(given)
    for method in np.unique(methods):
        rivals = methods == method
        rivals &= given.sum(axis=0) >= COVERAGE * max(given[:, rivals].any(axis=1).sum(), 1)
        common[:, rivals] = given[:, rivals].all(axis=1, keepdims=True)
    return common, np.asarray(common.any(axis=0))


def _breakdowns(points: pd.DataFrame) -> Iterator[tuple[str, Ints]]:
    spans = [f"{low}-{high} mm" for low, high in pairwise(_DIAMETER_EDGES)]
    sizes = [f"under {_DIAMETER_EDGES[0]} mm", *spans, f"{_DIAMETER_EDGES[-1]} mm and over"]
    millimetres = (1e3 * points["diameter"]).round(9)
    groups = {
        "source": points["source"],
        "fluid": points["fluid"],
        "diameter": pd.cut(millimetres, [0, *_DIAMETER_EDGES, np.inf], right=False, labels=sizes),
        "regime": pd.cut(points["quality"], [-np.inf, 0, np.inf], right=False, labels=["subcooled", "saturated"]),
    }
    # To three digits, so that one tube measured twice is one diameter.
    codes, distinct = pd.factorize(millimetres, sort=True)
    named = [f"{size:.3g} mm" for size in distinct]
    if 1 < len(each := list(dict.fromkeys(named))) <= _FEW_DIAMETERS:
        groups["each_diameter"] = pd.Series(pd.Categorical(np.array(named)[codes], each))
    for kind, labels in groups.items():
        codes, distinct = pd.factorize(labels, sort=kind != "source")
        yield from ((f"{kind}={label}", np.flatnonzero(codes == code)) for code, label in enumerate(distinct))


def _block(label: str, errors: Floats, sources: Ints, size: int | None) -> dict[str, Any]:
    """The columns of one subset, for every series. `size` counts its points, with a value or not."""
    by_source = _summed_by(sources, errors)
    sums = by_source.sum(axis=0)
    n = sums[0].astype(np.int64)
    low, high, resampled = _intervals(errors, by_source, n)
    columns = {"subset": np.full(len(n), label, dtype=object), "n": n}
    columns |= dict(zip(STATISTICS, _statistics(sums), strict=True))
    columns["n_no_value"] = np.zeros_like(n) if size is None else size - n
    for name, lows, highs in zip(STATISTICS, low, high, strict=True):
        columns |= {f"{name}_low": lows, f"{name}_high": highs}
    return columns | {"resampled": resampled}


def _intervals(errors: Floats, by_source: Floats, n: Ints) -> tuple[Floats, Floats, np.typing.NDArray[np.str_]]:
    """95 % bounds on the statistics, and what was resampled.

    The points of one source share its errors, so whole sources are resampled where there are enough.
    """
    bounds = np.full((2, len(STATISTICS), len(n)), np.nan)
    clustered = (by_source[:, 0] > 0).sum(axis=0) >= _FEWEST_SOURCES
    plain = ~clustered & (n >= _FEWEST_POINTS)
    if clustered.any():
        bounds[:, :, clustered] = _bootstrap(by_source[:, :, clustered])
    if plain.any():
        bounds[:, :, plain] = _bootstrap(_terms(errors[:, plain]))
    return bounds[0], bounds[1], np.select([clustered, plain], ["sources", "points"], "")


def _summed_by(groups: Ints, errors: Floats) -> Floats:
    order = np.argsort(groups, kind="stable")
    ends = np.flatnonzero(np.diff(groups[order])) + 1
    return np.array([_terms(errors[rows]).sum(axis=0) for rows in np.split(order, ends)])


@cache
def _weights(size: int) -> Floats:
    """How often each resample draws each of `size` units. Seeded, so that a table's scores never change."""
    draws = np.random.default_rng(0).integers(size, size=(_RESAMPLES, size))
    cells = draws + size * np.arange(_RESAMPLES)[:, None]
    return np.bincount(cells.ravel(), minlength=draws.size).reshape(draws.shape).astype(np.float64)


def _bootstrap(units: Floats) -> Floats:
    """Percentile bounds (2, 4, series) from resampling `units`, which are sums of `_terms`."""
    if len(units) > _MOST_BATCHES:
        # Random batches of independent units are independent too, and far cheaper to resample.
        order = np.random.default_rng(0).permutation(len(units))
        batches = np.zeros((_MOST_BATCHES, *units.shape[1:]))
        for first in range(0, len(units), _MOST_BATCHES):
            dealt = order[first : first + _MOST_BATCHES]
            batches[: len(dealt)] += units[dealt]
        units = batches
    resamples = np.sort(_statistics(np.tensordot(_weights(len(units)), units, axes=1)), axis=0)
    # A resample that drew no value gives NaN, which sorts last.
    last = np.isfinite(resamples).sum(axis=0) - 1
    positions = np.rint(np.multiply.outer((0.025, 0.975), last)).astype(np.int64)
    return np.take_along_axis(resamples, positions, axis=0)
