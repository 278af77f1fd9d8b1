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
_BATCH = 8192  # points, whose terms then stay in the processor's cache
# Water's conductivity has a kink at 5.74 bar, where its critical enhancement sets in.
_MOST_KINKS = 4
_MOST_HALVINGS = 40  # to a part in 10^12, which no reading will hit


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
                batches = np.split(scaled, range(_BATCH, len(scaled), _BATCH))
                values[inside] = np.concatenate([_terms(batch) @ self.coefficients[piece] for batch in batches])
                covered |= inside
        return values, covered


def fit(function: Function, lower: Floats, upper: Floats, tolerance: float, halvings: int) -> PiecewiseFit:
    """Fit `function` on a box, halving it until each piece is within `tolerance`.

    After `halvings` it gives up, unless so few pieces of a curve still fail that they are closing in on kinks.
    """
    pieces, boxes = [], [(lower, upper)]
    for done in range(_MOST_HALVINGS + 1):
        tried = [(*box, _checked_coefficients(function, *box, tolerance)) for box in boxes]
        pieces += [piece for piece in tried if piece[2] is not None]
        failed = [piece[:2] for piece in tried if piece[2] is None]
        if done >= halvings and (len(lower) > 1 or len(failed) > _MOST_KINKS):
            break
        boxes = [half for box in failed for half in _halves(*box)]
    if not pieces:
        outputs = function(lower[None]).shape[1]
        return PiecewiseFit(np.empty((0, len(lower))), np.empty((0, len(lower))), np.empty((0, 0, outputs)))
    return PiecewiseFit(*(np.array(part) for part in zip(*pieces, strict=True)))


def _checked_coefficients(function: Function, lower: Floats, upper: Floats, tolerance: float) -> Floats | None:
    def on_grid(axis: Floats) -> tuple[Floats, Floats]:
        scaled = np.array(list(product(axis, repeat=len(lower))))
        return _terms(scaled), function(lower + (scaled + 1) / 2 * (upper - lower))

    coefficients = np.asarray(np.linalg.solve(*on_grid(chebyshev.chebpts1(_DEGREE + 1))), dtype=np.float64)
    # Interpolation errs most at these points, which lie between the nodes and on the edges.
    terms, exact = on_grid(chebyshev.chebpts2(_DEGREE + 2))
    return coefficients if np.allclose(terms @ coefficients, exact, rtol=0, atol=tolerance, equal_nan=True) else None


def _halves(lower: Floats, upper: Floats) -> Iterator[tuple[Floats, Floats]]:
    middle = (lower + upper) / 2
    for high in product((False, True), repeat=len(lower)):
        yield np.where(high, middle, lower), np.where(high, upper, middle)


def _terms(scaled: Floats) -> Floats:
    terms = np.ones((len(scaled), 1))
    for axis in scaled.T:
        terms = (terms[:, :, None] * chebyshev.chebvander(axis, _DEGREE)[:, None, :]).reshape(len(scaled), -1)
    return terms
