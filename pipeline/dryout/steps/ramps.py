"""Continuous ramps of power: telling them from stairs, and cutting them into time bins that serve as steps."""

from dataclasses import replace
from itertools import compress, groupby, pairwise

import numpy as np

from dryout.arrays import Bools
from dryout.steps.levels import Piece, climbs
from dryout.steps.series import Series, interval, running_median
from dryout.steps.timeline import Step, Timeline, numbered

# The share of the power that may go into warming the block while a ramp still counts as steady.
SLOW_RAMP = 0.02
_BINS = 30
_FEWEST_IN_BIN = 3
_FEWEST_PIECES = 6
_VOTERS = 7  # on either side
_LEAST_SHARE_OF_RUN = 0.1


def ramp_pieces(pieces: list[Piece], off: float, mode: str) -> Bools:
    """On a ramp, the power climbs within each piece as fast as it does from one piece to the next."""
    level = np.array([piece.level for piece in pieces])
    heated = level > off
    on_ramp = np.zeros(len(pieces), dtype=bool)
    if mode == "steps" or not heated.any():
        return on_ramp
    if mode == "ramp":
        return heated & (np.arange(len(pieces)) <= np.argmax(level))
    if len(pieces) < _FEWEST_PIECES:
        return on_ramp
    count = np.array([piece.count for piece in pieces])
    # Rounding or a few noisy readings may hide one piece's climb, so neighbours vote, by their length.
    climb = np.clip(climbs(pieces), -1, 2)
    weight = np.where(heated, count, 0)
    vote = np.convolve(weight * (climb - 0.35), np.ones(2 * _VOTERS + 1))[_VOTERS:-_VOTERS] > 0
    rising = heated & (np.diff(level, prepend=0) > -0.03 * level)
    flat = count > np.where(climb < 0.2, 3, 8) * running_median(count.astype(float), 3)
    for _, members in groupby(range(len(pieces)), key=lambda index: rising[index] and not flat[index]):
        group = np.array(list(members))
        voters = np.flatnonzero(vote[group] & rising[group] & ~flat[group])
        if len(voters) < _FEWEST_PIECES:
            continue
        ramp = group[voters[0] :]
        if count[ramp][vote[ramp]].sum() > max(count[ramp].sum() / 2, _LEAST_SHARE_OF_RUN * weight.sum()):
            # Nearby holds outvote the first pieces of a ramp, which are known by being as short as the rest.
            long = group[(group < ramp[0]) & (count[group] > 4 * np.median(count[ramp]))]
            on_ramp[group[group > long.max(initial=-1)]] = True
    # Noise can make one or two pieces in the middle of a ramp look level.
    inner = np.flatnonzero(on_ramp)
    for before, after in pairwise(inner.tolist()):
        between = slice(before + 1, after)
        on_ramp[between] = heated[between].all() and count[between].sum() < 8 * np.median(count[inner])
    return on_ramp


def time_bins(ramp: Piece, power: Series, lag: float | None, until: float | None = None) -> list[Step]:
    end = ramp.end if until is None else until
    width = max(ramp.duration / _BINS, _FEWEST_IN_BIN * interval(power.time))
    edges = np.linspace(ramp.begin, end, max(round((end - ramp.begin) / width), 1) + 1)
    logged = np.diff(np.searchsorted(power.time, edges)) > 0
    return [_bin(start, stop, ramp, power, lag) for start, stop in compress(pairwise(edges.tolist()), logged)]


def cut_ramp_at(timeline: Timeline, moment: float) -> Timeline:
    """The same run, binned so that a narrow bin ends at `moment` and one bin holds the ramp's rest."""
    ramp = next((ramp for ramp in timeline.ramps if ramp.begin < moment < ramp.end), None)
    if ramp is None:
        return timeline
    power, lag = timeline.power, timeline.time_constant
    # The last bin stands for the moment itself, so the power may change by only 1 % within it.
    one_percent = 0.01 * float(np.interp(moment, *power)) / max(_rate(moment, ramp, power), 1e-12)
    width = max(min(one_percent, ramp.duration / _BINS), 2 * interval(power.time))
    start = max(moment - width, ramp.begin)
    bins = time_bins(ramp, power, lag, until=start) if start - ramp.begin > width else []
    bins += [_bin(start, moment, ramp, power, lag), replace(_bin(moment, ramp.end, ramp, power, lag), steady=False)]

    def like_the_old(new: Step) -> Step:
        old = timeline.step_at(new.begin)
        return replace(new, changed=old.changed, levels=old.levels, test=old.test, is_dry=old.is_dry)

    others = [step for step in timeline.steps if not ramp.begin <= step.begin <= ramp.end]
    return replace(timeline, steps=numbered(sorted([*others, *map(like_the_old, bins)], key=lambda step: step.begin)))


def _bin(start: float, end: float, ramp: Piece, power: Series, lag: float | None) -> Step:
    level = float(np.interp((start + end) / 2, *power))
    stored = (lag or 0.0) * _rate(end, ramp, power) / level
    return Step(0, start, end, start, end, stored <= SLOW_RAMP, level, stored)


def _rate(moment: float, ramp: Piece, power: Series) -> float:
    around = np.clip([moment - ramp.duration / 5, moment + ramp.duration / 10], ramp.begin, ramp.end)
    return float(np.diff(np.interp(around, *power))[0] / max(np.diff(around)[0], 1e-12))
