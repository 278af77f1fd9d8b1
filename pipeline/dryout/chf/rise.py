"""When a wall left its wet curve, and the shape of its rise."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dryout.arrays import Floats
from dryout.chf.context import Context
from dryout.chf.wet_curve import Track
from dryout.steps.series import interval

_FOOT = 10.0  # K; only so much of a rise is fitted for its onset, as its later shape varies
_UNMISTAKABLE = 2.0  # K above the level before
_MOST_TRIALS = 200


@dataclass(frozen=True)
class Rise:
    """One wall's rise in one step. Temperatures are in K."""

    thermocouple: str
    onset: float
    plain_time: float
    """From when the rise is beyond doubt. It is later than `onset`, but needs no fit."""
    peak_time: float
    peak: float
    """The reading there."""
    size: float
    """From the reading at the onset to the peak."""
    late_share: float
    """The share of the rise that came in the last third of its time: 1/3 if it is linear, near 0 if it settled."""


def measure_rise(track: Track, earlier: Sequence[Track], context: Context) -> Rise:
    """`earlier` are the wall's tracks before this one. On a ramp, the onset may lie in them."""
    tracks = [*(old for old in earlier[-8:] if track.step.on_ramp and old.step.on_ramp), track]
    time, reading, excess = (
        np.concatenate([getattr(t, name) for t in tracks]) for name in ("time", "reading", "excess")
    )
    start = len(time) - len(track.time)
    crest = start + int(np.argmax(track.excess))
    # An excess that stood before the rise is no part of it.
    standing = float(np.clip(np.quantile(excess[: crest + 1], 0.3), 0, min(_FOOT / 2, track.peak / 4)))
    foot = standing + min((track.peak - standing) / 2, _FOOT)
    top = start + int(np.argmax(track.excess >= min(foot, track.peak)))

    def last_under(level: float) -> int:
        return int(np.flatnonzero(excess[: top + 1] <= level).max(initial=0))

    left = last_under(standing)
    reach = max(6 * (time[top] - time[left]), 8 * interval(time), 1.5 * track.step.duration * track.step.on_ramp)
    first = int(np.searchsorted(time, time[top] - reach))
    onset = float(time[left])
    if top - first >= 5:
        elapsed = time[first : top + 1] - time[first]
        has_settled = track.step.on_ramp or time[first] > track.step.begin + 2 * context.lag
        course = [elapsed] if has_settled else [elapsed, np.exp(-elapsed / context.lag)]
        # The rise began before it crossed the ceiling, but not by much more than it then took to get clear of it.
        earliest = 0.0 if track.step.on_ramp else max(time[left] - time[first] - reach / 4, 0.0)
        onset = min(onset, float(time[first]) + _knee(elapsed, reading[first : top + 1], course, earliest))
    before = float(np.interp(onset, time, reading))
    two_thirds = float(np.interp(time[-1] - (time[-1] - onset) / 3, time, reading))
    size = float(reading[crest] - before)
    return Rise(
        thermocouple=track.thermocouple,
        onset=onset if track.step.on_ramp else max(onset, track.step.begin),
        plain_time=max(onset, float(time[min(last_under(standing + _UNMISTAKABLE) + 1, top)])),
        peak_time=float(time[crest]),
        peak=float(reading[crest]),
        size=size,
        late_share=float(reading[-1] - two_thirds) / size if size > 0 else 0.0,
    )


def _knee(time: Floats, value: Floats, course: list[Floats], earliest: float) -> float:
    """Where a power law, added to the wall's ordinary course, best starts."""
    basis, _ = np.linalg.qr(np.column_stack([np.ones(len(time)), *course]))
    residual = value - basis @ (basis.T @ value)
    best = (0.0, earliest)
    low, high = earliest, float(time[-2])
    for _ in range(2):  # a coarse search, then a fine one around its answer
        knees = np.linspace(low, high, _MOST_TRIALS)
        for exponent in (1.0, 1.5, 2.0):
            shapes = np.maximum(time[:, None] - knees, 0) ** exponent
            shapes -= basis @ (basis.T @ shapes)
            gain = residual @ shapes / np.maximum(np.linalg.norm(shapes, axis=0), 1e-9)
            best = max(best, (float(gain.max()), float(knees[np.argmax(gain)])))
        spacing = 2 * (high - low) / _MOST_TRIALS
        low, high = max(best[1] - spacing, earliest), min(best[1] + spacing, float(time[-2]))
    return best[1]
