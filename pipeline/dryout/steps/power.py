"""The levels at which the heater was held, and its ramps. The turning of the knob belongs to neither."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, groupby, pairwise

import numpy as np

from dryout.arrays import Bools
from dryout.ingest import Trace
from dryout.rig.settings import SteadySettings
from dryout.steps.kicks import KNOB_TIME, set_points
from dryout.steps.levels import Piece, climbs, find_pieces, spanning, typical_duration
from dryout.steps.ramps import ramp_pieces
from dryout.steps.series import Series, interval, running_median, thinned

_MOST_ENTRIES = 30_000
# Operators go up in small steps and down in large ones, so a small fall is the mains or a warming heater.
_FALL_FACTOR = 1.8
# A controller's kicks are over in this share of the heated time, so the highest level lies above the rest.
_KICK_SHARE = 0.05
_OFF_SHARE = 0.01  # of the highest level; less is a meter's zero error
_BRIEF_SHARE = 0.25  # of the usual hold
_SLOPING = 0.5  # half way from a stair to a slope: see `climbs`
_DRIFT = 0.06  # as far as the mains and a warming heater move the power by themselves


@dataclass(frozen=True)
class Heating:
    holds: tuple[Piece, ...]
    ramps: tuple[Piece, ...]
    """The level of a ramp is its highest."""
    pauses: tuple[Piece, ...]
    """Where the heater is off."""
    power: Series
    """The power without its noise."""

    @property
    def heated(self) -> list[Piece]:
        return sorted([*self.holds, *self.ramps], key=lambda piece: piece.begin)

    @property
    def knob_time(self) -> float:
        """The longest turn of the knob. Large steps show it whole; small ones hide its start."""
        sampling = interval(self.power.time)
        gaps = [after.begin - before.end - sampling for before, after in pairwise(self.heated)]
        return max((gap for gap in gaps if gap <= KNOB_TIME), default=0.0)


def find_heating(trace: Trace, seams: Sequence[float], settings: SteadySettings) -> Heating:
    series = time, power = thinned(trace, _MOST_ENTRIES)
    noise = float(np.median(np.abs(np.diff(power, 2)))) if len(power) > 10 else 0.0
    smooth = running_median(power, 1) if len(power) else power
    if len(time) < 2 or not np.any(is_on := smooth > max(2 * noise, 1e-3 * smooth.max())):
        return Heating((), (), (Piece(float(time[0]), float(time[-1]), 0.0),) if len(time) else (), series)
    top = float(np.quantile(smooth[is_on], 1 - _KICK_SHARE))
    off = max(_OFF_SHARE * top, 2 * noise)
    pieces = find_pieces(series, settings.smallest_step, _FALL_FACTOR * settings.smallest_step, top, seams)
    controlled = set_points(pieces, top, off, seams)
    others = [piece for piece in pieces if not any(whole.begin <= piece.begin <= whole.end for whole in controlled)]
    pieces = sorted([*others, *controlled], key=lambda piece: piece.begin)
    on_ramp = ramp_pieces(pieces, off, settings.mode)
    is_held = _held(pieces, off, on_ramp, interval(time))
    holds, ramps, knots = list[Piece](), list[Piece](), list[tuple[float, float]]()
    for is_ramp, members in groupby(range(len(pieces)), key=lambda index: bool(on_ramp[index])):
        chosen = list(members)
        group = [pieces[index] for index in chosen]
        if is_ramp:
            ramps.append(Piece(group[0].begin, group[-1].end, max(piece.level for piece in group)))
            knots += [((piece.begin + piece.end) / 2, piece.level) for piece in group]
            knots.append((group[-1].end, group[-1].level + max(group[-1].change, 0) / 2))
        else:
            knots += [(moment, piece.level) for piece in group for moment in (piece.begin, piece.end)]
            holds += _holds(group, is_held[chosen], seams, settings.smallest_step, off)
    course = np.interp(time, *np.transpose(knots))
    for whole in controlled:
        inside = (time >= whole.begin) & (time <= whole.end)
        course[inside] = smooth[inside]
    unheated = [list(group) for is_off, group in groupby(pieces, key=lambda piece: piece.level <= off) if is_off]
    return Heating(
        holds=tuple(hold for hold in holds if hold.level > off),
        ramps=tuple(ramps),
        pauses=tuple(Piece(group[0].begin, group[-1].end, 0.0) for group in unheated),
        power=Series(time, course),
    )


def _held(pieces: list[Piece], off: float, on_ramp: Bools, sampling: float) -> Bools:
    """Which pieces were held, and not passed through while a knob turned or a controller sought its level."""
    unheated = np.array([piece.level <= off for piece in pieces])
    if (unheated | on_ramp).all():
        return np.ones(len(pieces), dtype=bool)
    duration = np.array([piece.duration + sampling for piece in pieces])
    moving = np.array([piece.count <= 3 for piece in pieces]) | (np.abs(climbs(pieces)) > _SLOPING)
    glides = np.array([piece.glides_in for piece in pieces])
    moving |= glides & np.append(glides[1:], False)
    heated = ~unheated & ~on_ramp
    level = list(compress(pieces, heated & ~moving)) or list(compress(pieces, heated))
    brief = duration < _BRIEF_SHARE * typical_duration(level)
    return np.asarray(~(brief & (moving | (duration <= KNOB_TIME))) | unheated)


def _holds(pieces: list[Piece], is_held: Bools, seams: Sequence[float], smallest: float, off: float) -> list[Piece]:
    chains: list[list[Piece]] = []
    passing: list[Piece] = []
    for piece, held in zip(pieces, is_held, strict=True):
        if not held:
            passing.append(piece)
            continue
        chain = chains[-1] if chains else []
        is_joined = chain and not any(chain[-1].end < seam <= piece.begin for seam in seams)
        if is_joined and piece.level > off and _goes_on(chain, passing, piece, smallest):
            chain.append(piece)
        else:
            if chain and piece.level < chain[-1].level * (1 - smallest):
                chains += _last_push(passing, chain[-1], smallest)
            chains.append([piece])
        passing = []
    chains += _last_push(passing, chains[-1][-1], smallest) if chains else []
    return [hold for chain in chains for hold in _levels(chain)]


def _goes_on(chain: list[Piece], passing: list[Piece], piece: Piece, smallest: float) -> bool:
    """Whether the power reached `piece` with no hand on the knob."""
    change = abs(piece.level / chain[-1].level - 1) if chain[-1].level > 0 else np.inf
    return change < smallest or (piece.glides_in and not passing)


def _levels(chain: list[Piece]) -> list[Piece]:
    """One hold, unless a knob was turned so slowly that the power glided from one held level to another."""
    longest = max(piece.duration for piece in chain)
    levels: list[list[Piece]] = []
    for piece in chain:
        if piece.duration >= longest / 2 and abs(piece.change) < _DRIFT / 3 * piece.level:
            is_drift = levels and abs(piece.level / levels[-1][0].level - 1) < _DRIFT
            levels[-1:] = [[*levels[-1], piece]] if is_drift else [*levels[-1:], [piece]]
    return [spanning(level) for level in levels] if len(levels) > 1 else [spanning(chain)]


def _last_push(passing: list[Piece], before: Piece, smallest: float) -> list[list[Piece]]:
    """The step that causes CHF may last only a moment before the power is cut or the log ends."""
    higher = [piece for piece in passing if piece.level > before.level * (1 + smallest)]
    if not higher:
        return []
    return [[Piece(higher[0].begin, higher[-1].end, max(higher, key=lambda piece: piece.count).level)]]
