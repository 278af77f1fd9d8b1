"""Cutting the power trace into pieces of one level each, by binary segmentation."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dryout.arrays import Floats

_SPLIT_SIGMAS = 3.0
_KEEP_SIGMAS = 3.6
# A piece in which nothing changes by this share of the smallest step needs no further look.
_NEGLIGIBLE = 0.6
# Operators go up in small steps and down in large ones, so a small fall is the mains or a warming heater.
_FALL_FACTOR = 1.8
# Below this share of the highest power, a meter's zero drift matters more than the mains.
_LOW_POWER = 0.2
_MAD_TO_SIGMA = 1.4826


@dataclass(frozen=True)
class _Judge:
    """Decides whether two levels differ by more than noise and wander."""

    power: Floats
    smallest_step: float
    top: float
    noise_floor: float
    noise_share: float

    def noise(self, level: Floats) -> Floats:
        return np.maximum(self.noise_floor + self.noise_share * np.abs(level), 1e-9 * self.top)

    def least_change(self, level: Floats) -> Floats:
        return self.smallest_step * np.maximum(level, _LOW_POWER * self.top)

    def splits(self, first: int, last: int) -> tuple[Floats, Floats, Floats]:
        """For each place to cut: the change of mean, the lower mean, and the change's size in noise units."""
        values = self.power[first:last]
        before = np.arange(1, len(values))
        after = len(values) - before
        sums = np.cumsum(values)[:-1]
        left, right = sums / before, (values.sum() - sums) / after
        return right - left, np.minimum(left, right), np.abs(right - left) / np.sqrt(1 / before + 1 / after)

    def distinctness(self, edges: list[int]) -> Floats:
        """For each inner edge, above 1 if it is a real change of power."""
        cuts, sums = np.array(edges), np.concatenate([[0.0], np.cumsum(self.power)])
        counts = np.diff(cuts)
        levels = np.diff(sums[cuts]) / counts
        change, level = np.diff(levels), np.minimum(levels[:-1], levels[1:])
        least = self.least_change(level) * np.where(change < 0, _FALL_FACTOR, 1.0)
        significance = np.abs(change) / (self.noise(level) * np.sqrt(1 / counts[:-1] + 1 / counts[1:]))
        # Wander is gradual and a step is not, so the change must also show close to the edge.
        enough = np.ceil((5 * self.noise(level) / least) ** 2).astype(int)
        left, right = (np.minimum(n, np.maximum(n // 6, enough)) for n in (counts[:-1], counts[1:]))
        inner = cuts[1:-1]
        near = (sums[inner + right] - sums[inner]) / right - (sums[inner] - sums[inner - left]) / left
        size = np.minimum(np.abs(change + near) / 2.4, np.abs(change)) / least
        return np.asarray(np.minimum(size, significance / _KEEP_SIGMAS))


def segment(power: Floats, smallest_step: float) -> list[int]:
    """The indices at which pieces start, and the length of the trace at the end."""
    top = float(np.max(power))
    judge = _Judge(power, smallest_step, top, *_noise_model(power, top))
    edges = _merge(judge, _split(judge))
    for index in range(1, len(edges) - 1):
        first, last = edges[index - 1], edges[index + 1]
        edges[index] = first + 1 + int(np.argmax(judge.splits(first, last)[2]))
    return _merge(judge, edges)


def _noise_model(power: Floats, top: float) -> tuple[float, float]:
    """Noise as floor + share * power, from the differences between neighbours at low and at high power."""
    level, jitter = (power[1:] + power[:-1]) / 2, np.abs(np.diff(power)) / np.sqrt(2)
    heated = level > 0.05 * top
    if heated.sum() < 4:
        return 0.0, 0.0
    level, jitter = level[heated], jitter[heated]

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
    edges, pending = [0, len(judge.power)], [(0, len(judge.power))]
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
