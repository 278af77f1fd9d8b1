"""Nonlinear least squares with confidence intervals, for constants that the data may not all determine."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import stdtrit

from dryout.arrays import Bools, Floats, Ints

Residuals = Callable[[Floats], Floats]

_STEP = 1e-5
# A constant is redundant if the others can imitate its effect to within this share.
_REDUNDANT = 1e-6
# Stands in for a residual that has no value. It must outweigh any real one, or losing points would pay.
_PENALTY = 10.0
_FEWEST_GROUPS = 10


class Estimate(NamedTuple):
    values: Floats
    low: Floats
    high: Floats
    free: Bools
    """False for a constant that was held at its start, as it is redundant. It has no interval."""
    converged: bool


def estimate(residuals: Residuals, start: Floats, groups: Ints) -> Estimate:
    """The constants that minimise the squared `residuals`, which are logarithms of ratios, with 95 % intervals.

    Residuals of one group may share an error.
    """
    scale = np.where(start == 0, 1, start)
    effects = np.column_stack(
        [(residuals(start + step) - residuals(start - step)) / (2 * _STEP) for step in np.diag(_STEP * scale)]
    )
    effects[~np.isfinite(effects).all(axis=1)] = 0
    free = _independent(effects)
    # A plain factor is fitted by its logarithm, in which a power law is linear.
    factor = (np.isclose(effects, 1, atol=1e-6) | np.isclose(effects, 0, atol=1e-6)).mean(axis=0) > 0.99

    def constants(moves: Floats) -> Floats:
        every = np.zeros(len(start))
        every[free] = moves
        with np.errstate(over="ignore"):
            return np.where(factor, start * np.exp(every), start + scale * every)

    def penalised(moves: Floats) -> Floats:
        values = residuals(constants(moves))
        return np.where(np.isfinite(values), np.clip(values, -(_PENALTY**2), _PENALTY**2), _PENALTY)

    if not free.any():
        return Estimate(start, start * np.nan, start * np.nan, free, True)
    result = least_squares(penalised, np.zeros(free.sum()), jac="3-point", x_scale="jac")
    reach = _half_widths(np.asarray(result.jac), np.asarray(result.fun), groups)
    bounds = np.sort([constants(result.x - reach), constants(result.x + reach)], axis=0)
    low, high = np.where(free, bounds, np.nan)
    return Estimate(constants(result.x), low, high, free, bool(result.success))


def _independent(effects: Floats) -> Bools:
    """Each column that those before it cannot imitate."""
    kept = np.zeros(effects.shape[1], dtype=bool)
    for index, column in enumerate(effects.T):
        rest = column - effects[:, kept] @ np.linalg.lstsq(effects[:, kept], column)[0]
        kept[index] = np.linalg.norm(rest) > _REDUNDANT * max(float(np.linalg.norm(column)), 0.01 * len(column) ** 0.5)
    return kept


def _half_widths(jacobian: Floats, residuals: Floats, groups: Ints) -> Floats:
    """The usual linearised interval, widened to the cluster-robust one where there are groups enough."""
    count, size = jacobian.shape
    left, singular, right = np.linalg.svd(jacobian, full_matrices=False)
    influence = left / np.maximum(singular, 1e-14 * singular[0] + 1e-30) @ right
    variance = residuals @ residuals / (count - size) * (influence**2).sum(axis=0)
    reach = stdtrit(count - size, 0.975) * np.sqrt(variance)
    if (distinct := len(np.unique(groups))) >= _FEWEST_GROUPS:
        pulls = np.array([np.bincount(groups, column * residuals) for column in influence.T])
        robust = np.sqrt((pulls**2).sum(axis=1) * distinct / (distinct - 1))
        reach = np.maximum(reach, stdtrit(distinct - 1, 0.975) * robust)
    return np.asarray(reach)
