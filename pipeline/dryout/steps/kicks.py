"""Power that a temperature controller sets. It opens each set point with a kick, falls, and hunts for its level."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dryout.steps.levels import Piece, spanning

KNOB_TIME = 15.0  # s; no variac takes longer to turn
_KICK = 0.15  # of the power, up at once and then down again
_FEWEST_FALLING = 8  # pieces


def set_points(pieces: Sequence[Piece], top: float, off: float, seams: Sequence[float]) -> list[Piece]:
    """One piece for each set point, from its kick to the next, at the level that the controller came to."""
    jumps = [
        index
        for index, (old, new) in enumerate(pairwise(pieces), start=1)
        if new.level - old.level > _KICK * max(old.level, top / 5)
        or new.level <= off
        or any(old.end < seam <= new.begin for seam in seams)
    ]
    found = []
    for first, stop in pairwise([0, *jumps, len(pieces)]):
        stretch = pieces[first:stop]
        if fall := _fall_time(stretch):
            # Once the power stays put for longer than the kick took, any further change is the operator's.
            last = next((index for index, piece in enumerate(stretch) if piece.duration > fall), len(stretch))
            found.append(spanning(stretch[: last + 1]))
    return found


def _fall_time(pieces: Sequence[Piece]) -> float:
    """How long the power fell from a peak at the start, if it never halted and took longer than a hand would."""
    levels = np.array([piece.level for piece in pieces])
    peak = int(np.argmax(levels))
    count = int(np.argmax(np.append(np.diff(levels[peak:]) > 0, True))) + 1
    falling = pieces[peak : peak + count]
    took = falling[-1].begin - falling[0].end
    is_kick = (
        count >= _FEWEST_FALLING
        and falling[-1].level < (1 - _KICK) * falling[0].level
        and took > max(KNOB_TIME, falling[0].end - pieces[0].begin)
        and np.median([piece.duration for piece in falling]) < KNOB_TIME
    )
    return took if is_kick else 0.0
