"""Cutting a control's trace into pieces of one level each, by binary segmentation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from dryout.arrays import Floats
from dryout.steps.series import Series, trend

_SPLIT_SIGMAS = 3.0
_KEEP_SIGMAS = 3.6
# A piece in which nothing changes by this share of the smallest step needs no further look.
_NEGLIGIBLE = 0.6
# Below this share of the highest level, a meter's zero drift matters more than its relative wander.
_LOW_LEVEL = 0.2
_MAD_TO_SIGMA = 1.4826
_JUMP = 0.5  # see `sharpness`
_FEWEST_FOR_A_HABIT = 5
_LONGEST_SOAK = 100  # usual holds


@dataclass(frozen=True)
class Piece:
    """A stretch of one level, from its first reading to its last."""

    begin: float
    end: float
    level: float
    count: int = 1
    change: float = 0.0
    """The trend within the piece."""
    glides_in: bool = False
    """The control passed from the piece before without a jump, as a drift or a controller moves it."""

    @property
    def duration(self) -> float:
        return self.end - self.begin


def find_pieces(
    series: Series, least_rise: float, least_fall: float, top: float, seams: Sequence[float] = ()
) -> list[Piece]:
    """The least changes are shares of the level. `top` is the highest level that matters. Seams always cut."""
    time, value = series
    judge = _Judge(value, least_rise, least_fall, top, *_noise_model(value, top))
    edges = sorted({*_edges(judge), *np.searchsorted(time, seams).tolist()})
    glides = [False, *(judge.sharpness(edges) < _JUMP).tolist()]
    pieces = []
    for (first, stop), glides_in in zip(pairwise(edges), glides, strict=True):
        times, values = time[first:stop], value[first:stop]
        change = trend(times, values).change
        pieces.append(Piece(float(times[0]), float(times[-1]), float(values.mean()), stop - first, change, glides_in))
    return pieces


def spanning(pieces: Sequence[Piece]) -> Piece:
    """Pieces in a row as one, at the level that they have come to."""
    begin, end = pieces[0].begin, pieces[-1].end
    late = [piece for piece in pieces if piece.end >= end - (end - begin) / 6]
    level = np.average([piece.level for piece in late], weights=[piece.count for piece in late])
    return Piece(begin, end, float(level), sum(piece.count for piece in pieces))


def typical_duration(pieces: Sequence[Piece]) -> float:
    """The duration of the piece in which a random moment most likely lies, a long soak or two aside."""
    durations = np.sort([piece.duration for piece in pieces])
    if len(durations) >= _FEWEST_FOR_A_HABIT:
        durations = np.minimum(durations, max(durations[-3], durations[-1] / _LONGEST_SOAK))
    return float(durations[np.searchsorted(np.cumsum(durations), durations.sum() / 2)])


def climbs(pieces: Sequence[Piece]) -> Floats:
    """Each piece's own trend, as a share of the smaller change to a neighbour: 0 on a stair, 1 on a slope."""
    gaps = np.abs(np.diff([piece.level for piece in pieces]))
    nearest = np.minimum(np.append(gaps, np.inf), np.insert(gaps, 0, np.inf))
    return np.asarray(np.array([piece.change for piece in pieces]) / np.maximum(nearest, 1e-12))


@dataclass(frozen=True)
class _Judge:
    """Decides whether two levels differ by more than noise and wander."""

    value: Floats
    least_rise: float
    least_fall: float
    top: float
    noise_floor: float
    noise_share: float

    @cached_property
    def sums(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(self.value)])

    def noise(self, level: Floats) -> Floats:
        return np.maximum(self.noise_floor + self.noise_share * np.abs(level), 1e-9 * self.top)

    def least_change(self, level: Floats) -> Floats:
        return self.least_rise * np.maximum(level, _LOW_LEVEL * self.top)

    def splits(self, first: int, last: int) -> tuple[Floats, Floats, Floats]:
        """For each place to cut: the change of mean, the lower mean, and the change's size in noise units."""
        values = self.value[first:last]
        before = np.arange(1, len(values))
        after = len(values) - before
        sums = np.cumsum(values)[:-1]
        left, right = sums / before, (values.sum() - sums) / after
        return right - left, np.minimum(left, right), np.abs(right - left) / np.sqrt(1 / before + 1 / after)

    def _near(self, edges: list[int], enough: Floats) -> Floats:
        """The change close to each inner edge: over a sixth of each piece, or over `enough` readings."""
        cuts, counts = np.array(edges[1:-1], dtype=int), np.diff(edges)
        left, right = (
            np.minimum(n, np.maximum(n // 6, np.ceil(enough))).astype(int) for n in (counts[:-1], counts[1:])
        )
        sums = self.sums
        return np.asarray((sums[cuts + right] - sums[cuts]) / right - (sums[cuts] - sums[cuts - left]) / left)

    def _changes(self, edges: list[int]) -> tuple[Floats, Floats]:
        """The change of level at each inner edge, and the lower of the two levels."""
        levels = np.diff(self.sums[edges]) / np.diff(edges)
        return np.diff(levels), np.minimum(levels[:-1], levels[1:])

    def distinctness(self, edges: list[int]) -> Floats:
        """For each inner edge, above 1 if it is a real change."""
        (change, level), counts = self._changes(edges), np.diff(edges)
        least = self.least_change(level) * np.where(change < 0, self.least_fall / self.least_rise, 1.0)
        significance = np.abs(change) / (self.noise(level) * np.sqrt(1 / counts[:-1] + 1 / counts[1:]))
        # Wander is gradual and a step is not, so the change must also show close to the edge.
        near = self._near(edges, (5 * self.noise(level) / least) ** 2)
        size = np.minimum(np.abs(change + near) / 2.4, np.abs(change)) / least
        return np.asarray(np.minimum(size, significance / _KEEP_SIGMAS))

    def sharpness(self, edges: list[int]) -> Floats:
        """For each inner edge, the share of the change that comes close to it: 1 on a stair, 1/6 on a slope."""
        change, level = self._changes(edges)
        size = np.maximum(np.abs(change), 1e-12 * self.top)
        return np.asarray(np.abs(self._near(edges, (10 * self.noise(level) / size) ** 2)) / size)


def _edges(judge: _Judge) -> list[int]:
    """The indices at which pieces start, and the length of the trace at the end."""
    edges = _merge(judge, _split(judge))
    for index in range(1, len(edges) - 1):
        first, last = edges[index - 1], edges[index + 1]
        edges[index] = first + 1 + int(np.argmax(judge.splits(first, last)[2]))
    return _merge(judge, edges)


def _noise_model(value: Floats, top: float) -> tuple[float, float]:
    """Noise as floor + share * level, from the differences between neighbours at low and at high levels."""
    level, jitter = (value[1:] + value[:-1]) / 2, np.abs(np.diff(value)) / np.sqrt(2)
    is_on = level > 0.05 * top
    if is_on.sum() < 4:
        return 0.0, 0.0
    level, jitter = level[is_on], jitter[is_on]

    def fitted(floor: float, share: float) -> tuple[float, float, float]:
        shape = floor + share * level
        ratio = jitter / shape
        # The upper quartile serves where a coarse meter makes most differences zero.
        scale = max(_MAD_TO_SIGMA * np.median(ratio), np.quantile(ratio, 0.75) / 1.35, 1e-12)
        ordinary = ratio[ratio < 4 * scale]
        scale = max(float(np.sqrt(np.mean(ordinary**2))), 1e-12)
        return np.log(scale * shape).mean(), scale * floor, scale * share

    _, floor, share = min(fitted(top * mix, 1 - mix) for mix in (0.02, 0.3, 1.0))
    return floor, share


def _split(judge: _Judge) -> list[int]:
    edges, pending = [0, len(judge.value)], [(0, len(judge.value))]
    while pending:
        first, last = pending.pop()
        if last - first < 2:
            continue
        change, level, strength = judge.splits(first, last)
        worthwhile = np.abs(change) > _NEGLIGIBLE * judge.least_change(level)
        if np.any(worthwhile & (strength > _SPLIT_SIGMAS * judge.noise(level))):
            cut = first + 1 + int(np.argmax(strength))
            edges.append(cut)
            pending += pairwise((first, cut, last))
    return sorted(edges)


def _merge(judge: _Judge, edges: list[int]) -> list[int]:
    while len(edges) > 2:
        distinctness = judge.distinctness(edges)
        if distinctness.min() >= 1:
            break
        # Each pass drops the edges that are weaker than their neighbours, which do not affect one another.
        padded = np.pad(distinctness, 1, constant_values=np.inf)
        weakest = (distinctness < padded[:-2]) & (distinctness <= padded[2:]) & (distinctness < 1)
        edges = [edges[0], *np.array(edges[1:-1])[~weakest].tolist(), edges[-1]]
    return edges
