"""Piecewise Chebyshev fits of a smooth function, each piece checked against the function itself."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.polynomial import chebyshev

from dryout.arrays import Bools, Floats

# Takes points (n, dimensions) and returns values (n, outputs).
Function = Callable[[Floats], Floats]

_DEGREE = 11


@dataclass(frozen=True)
class PiecewiseFit:
    """Boxes (piece, dimension) and coefficients (piece, term, output). Where no box lies, no fit held."""

    lower: Floats
    upper: Floats
    coefficients: Floats

    def __call__(self, points: Floats) -> tuple[Floats, Bools]:
        """The values at `points`, and which of them the fit covers."""
        values = np.full((len(points), self.coefficients.shape[2]), np.nan)
        covered = np.zeros(len(points), dtype=bool)
        finite = points[np.isfinite(points).all(axis=1)]
        near = (self.lower <= finite.max(axis=0, initial=-np.inf)) & (self.upper >= finite.min(axis=0, initial=np.inf))
        for piece in np.flatnonzero(near.all(axis=1)):
            lower, upper = self.lower[piece], self.upper[piece]
            inside = ((points >= lower) & (points <= upper)).all(axis=1)
            if inside.any():
                scaled = 2 * (points[inside] - lower) / (upper - lower) - 1
                values[inside] = _terms(scaled) @ self.coefficients[piece]
                covered |= inside
        return values, covered


def fit(function: Function, lower: Floats, upper: Floats, tolerance: float, halvings: int) -> PiecewiseFit:
    """Fit `function` on a box, halving it up to `halvings` times until each piece is within `tolerance`."""
    pieces = list(_pieces(function, lower, upper, tolerance, halvings))
    if not pieces:
        outputs = function(lower[None]).shape[1]
        return PiecewiseFit(np.empty((0, len(lower))), np.empty((0, len(lower))), np.empty((0, 0, outputs)))
    return PiecewiseFit(*(np.array(part) for part in zip(*pieces, strict=True)))


def _pieces(
    function: Function, lower: Floats, upper: Floats, tolerance: float, halvings: int
) -> Iterator[tuple[Floats, Floats, Floats]]:
    def on_grid(axis: Floats) -> tuple[Floats, Floats]:
        scaled = np.array(list(product(axis, repeat=len(lower))))
        return _terms(scaled), function(lower + (scaled + 1) / 2 * (upper - lower))

    coefficients = np.asarray(np.linalg.solve(*on_grid(chebyshev.chebpts1(_DEGREE + 1))), dtype=np.float64)
    # Interpolation errs most at these points, which lie between the nodes and on the edges.
    terms, exact = on_grid(chebyshev.chebpts2(_DEGREE + 2))
    if np.allclose(terms @ coefficients, exact, rtol=0, atol=tolerance, equal_nan=True):
        yield lower, upper, coefficients
    elif halvings:
        middle = (lower + upper) / 2
        for high in product((False, True), repeat=len(lower)):
            box = np.where(high, middle, lower), np.where(high, upper, middle)
            yield from _pieces(function, *box, tolerance, halvings - 1)


def _terms(scaled: Floats) -> Floats:
    terms = np.ones((len(scaled), 1))
    for axis in scaled.T:
        terms = (terms[:, :, None] * chebyshev.chebvander(axis, _DEGREE)[:, None, :]).reshape(len(scaled), -1)
    return terms
