"""What the operator did with the power: plateaus and ramps, with the turning of the knob left out."""

from dataclasses import dataclass
from itertools import compress, groupby, pairwise

import numpy as np

from dryout.arrays import Bools
from dryout.ingest import Trace
from dryout.rig.settings import SteadySettings
from dryout.steps.segments import segment
from dryout.steps.series import Series, interval, running_median, thinned, trend

_MOST_ENTRIES = 30_000
_HEATED_SHARE = 0.02
_KNOB_SECONDS = 15.0
_BRIEF_SHARE = 0.25
_FEWEST_FOR_A_HABIT = 5
_LONGEST_SOAK = 100  # usual holds
_FEWEST_RAMP_PIECES = 6
_VOTERS = 7  # on either side
_RAMP_SHARE_OF_RUN = 0.1


@dataclass(frozen=True)
class Stage:
    """A heated plateau or ramp, from its first sample to its last."""

    begin: float
    end: float
    power: float
    """The level of a plateau; the highest level of a ramp."""
    is_ramp: bool = False

    @property
    def duration(self) -> float:
        return self.end - self.begin


@dataclass(frozen=True)
class _Piece(Stage):
    count: int = 1
    change: float = 0.0
    """The trend of the power within the piece."""


def find_stages(trace: Trace, seams: tuple[float, ...], settings: SteadySettings) -> tuple[list[Stage], Series]:
    """The heated stages in time order, and the power without its noise."""
    time, power = thinned(trace, _MOST_ENTRIES)
    if len(time) < 2 or power.max() <= 0:
        return [], Series(time, power)
    edges = sorted({*segment(power, settings.smallest_step), *np.searchsorted(time, seams).tolist()})
    pieces = [_piece(time[a:b], power[a:b]) for a, b in pairwise(edges)]
    noise = float(np.median(np.abs(np.diff(power, 2)))) if len(power) > 10 else 0.0
    off = max(_HEATED_SHARE * float(running_median(power, 1).max()), 2 * noise)
    on_ramp = _ramp_pieces(pieces, off, settings.mode)
    stages: list[Stage] = []
    knots: list[tuple[float, float]] = []
    plateau = _plateau_pieces(pieces, off, on_ramp, interval(time))
    for is_ramp, members in groupby(range(len(pieces)), key=lambda index: bool(on_ramp[index])):
        chosen = list(members)
        group = [pieces[index] for index in chosen]
        if is_ramp:
            stages.append(Stage(group[0].begin, group[-1].end, max(p.power for p in group), is_ramp=True))
            knots += [((piece.begin + piece.end) / 2, piece.power) for piece in group]
            knots.append((group[-1].end, group[-1].power + max(group[-1].change, 0) / 2))
        else:
            knots += [(moment, piece.power) for piece in group for moment in (piece.begin, piece.end)]
            stages += _plateaus(group, plateau[chosen], seams, settings.smallest_step)
    return [stage for stage in stages if stage.power > off], Series(time, np.interp(time, *np.transpose(knots)))


def typical_duration(stages: list[Stage]) -> float:
    """The duration of the stage in which a random moment of the run most likely lies, a long soak or two aside."""
    durations = np.sort([stage.duration for stage in stages])
    if len(durations) >= _FEWEST_FOR_A_HABIT:
        durations = np.minimum(durations, max(durations[-3], durations[-1] / _LONGEST_SOAK))
    return float(durations[np.searchsorted(np.cumsum(durations), durations.sum() / 2)])


def knob_time(stages: list[Stage], power: Series) -> float:
    """The longest turn of the knob between two stages. Large steps show it whole; small ones hide its start."""
    sampling = interval(power.time)
    gaps = [after.begin - before.end - sampling for before, after in pairwise(stages)]
    return max((gap for gap in gaps if gap <= _KNOB_SECONDS), default=0.0)


def _piece(time: np.ndarray, power: np.ndarray) -> _Piece:
    change = trend(time, power).change
    return _Piece(float(time[0]), float(time[-1]), float(power.mean()), count=len(time), change=change)


def _ramp_pieces(pieces: list[_Piece], off: float, mode: str) -> Bools:
    """On a ramp, the power climbs within each piece as fast as it does from one piece to the next."""
    level = np.array([piece.power for piece in pieces])
    heated = level > off
    on_ramp = np.zeros(len(pieces), dtype=bool)
    if mode == "steps" or not heated.any():
        return on_ramp
    if mode == "ramp":
        return heated & (np.arange(len(pieces)) <= np.argmax(level))
    if len(pieces) < _FEWEST_RAMP_PIECES:
        return on_ramp
    count = np.array([piece.count for piece in pieces])
    # Rounding or a few noisy readings may hide one piece's climb, so neighbours vote, by their length.
    climb = np.clip(_climb(pieces), -1, 2)
    weight = np.where(heated, count, 0)
    vote = np.convolve(weight * (climb - 0.35), np.ones(2 * _VOTERS + 1))[_VOTERS:-_VOTERS] > 0
    rising = heated & (np.diff(level, prepend=0) > -0.03 * level)
    flat = count > np.where(climb < 0.2, 3, 8) * running_median(count.astype(float), 3)
    for _, members in groupby(range(len(pieces)), key=lambda index: rising[index] and not flat[index]):
        group = np.array(list(members))
        voters = np.flatnonzero(vote[group] & rising[group] & ~flat[group])
        if len(voters) < _FEWEST_RAMP_PIECES:
            continue
        ramp = group[voters[0] :]
        if count[ramp][vote[ramp]].sum() > max(count[ramp].sum() / 2, _RAMP_SHARE_OF_RUN * weight.sum()):
            # Nearby plateaus outvote the first pieces of a ramp, which are known by being as short as the rest.
            long = group[(group < ramp[0]) & (count[group] > 4 * np.median(count[ramp]))]
            on_ramp[group[group > long.max(initial=-1)]] = True
    # Noise can make one or two pieces in the middle of a ramp look level.
    inner = np.flatnonzero(on_ramp)
    for before, after in pairwise(inner.tolist()):
        between = slice(before + 1, after)
        on_ramp[between] = heated[between].all() and count[between].sum() < 8 * np.median(count[inner])
    return on_ramp


def _climb(pieces: list[_Piece]) -> np.ndarray:
    """Each piece's own change of power, as a share of the smaller change to a neighbour."""
    gaps = np.abs(np.diff([piece.power for piece in pieces]))
    nearest = np.minimum(np.append(gaps, np.inf), np.insert(gaps, 0, np.inf))
    return np.asarray(np.array([piece.change for piece in pieces]) / np.maximum(nearest, 1e-12))


def _plateau_pieces(pieces: list[_Piece], off: float, on_ramp: Bools, sampling: float) -> Bools:
    """Which pieces were held, and not just passed through while the knob turned."""
    unheated = np.array([piece.power <= off for piece in pieces])
    if (unheated | on_ramp).all():
        return np.ones(len(pieces), dtype=bool)
    duration = np.array([piece.duration + sampling for piece in pieces])
    count = np.array([piece.count for piece in pieces])
    turning, heated = (count <= 3) | (np.abs(_climb(pieces)) > 0.5), ~unheated & ~on_ramp
    level = list[Stage](compress(pieces, heated & ~turning)) or list[Stage](compress(pieces, heated))
    brief = duration < _BRIEF_SHARE * typical_duration(level)
    return np.asarray(~(brief & (turning | (duration <= _KNOB_SECONDS))) | unheated)


def _plateaus(pieces: list[_Piece], held: Bools, seams: tuple[float, ...], smallest: float) -> list[Stage]:
    stages: list[Stage] = []
    passing: list[_Piece] = []
    for piece, is_held in zip(pieces, held, strict=True):
        if not is_held:
            passing.append(piece)
            continue
        last = stages[-1] if stages else None
        if last and piece.power < last.power * (1 - smallest):
            stages += _last_push(passing, last, smallest)
        same = last and abs(piece.power - last.power) < smallest * last.power
        if last and same and not any(last.end < seam <= piece.begin for seam in seams):
            level = np.average([last.power, piece.power], weights=[last.duration + 1e-9, piece.duration])
            stages[-1] = Stage(last.begin, piece.end, float(level))
        else:
            stages.append(Stage(piece.begin, piece.end, piece.power))
        passing = []
    return stages + (_last_push(passing, stages[-1], smallest) if stages else [])


def _last_push(passing: list[_Piece], before: Stage, smallest: float) -> list[Stage]:
    """The step that causes CHF may last only a moment before the power is cut or the log ends."""
    higher = [piece for piece in passing if piece.power > before.power * (1 + smallest)]
    if not higher:
        return []
    return [Stage(higher[0].begin, higher[-1].end, max(higher, key=lambda piece: piece.count).power)]
