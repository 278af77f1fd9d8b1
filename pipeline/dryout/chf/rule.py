"""The rule for CHF: what it means that a wall is above the ceiling of its wet curve.

Three sizes of excess matter, all set by `chf.rise` (5 K by default):

- Up to half of it, the wall is **wet**, and the step extends its curve. Thermocouples and boiling wander that much.
- Beyond it, the wall has **left** its curve. That is CHF if the wall runs away, or goes further with each step.
- Beyond three times it, the excess is **plain**. No wet wall jumps so far, so that is CHF however it looks.

A departure that ends while the load is still up was no CHF, and one that follows an upset of the loop proves nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from dryout.chf.context import Context
from dryout.chf.rise import Rise, measure_rise
from dryout.chf.upsets import find_upset
from dryout.chf.wet_curve import Track

Mode = Literal["runaway", "gradual", "intermittent"]
Meaning = Literal["crisis", "upset", "doubt", "harmless"]

WET, PLAIN = 0.5, 3.0  # times chf.rise
# Settling for two time constants leaves 0.15 of a rise to its last third, and a straight line 0.33.
_STILL_RISING = 0.2
_SAME_EXCESS = 1.0  # K; an excess that grows less from step to step is an offset, since a dry patch spreads
_LARGEST_OFFSET = 1.5  # times chf.rise; a change of flow pattern shifts a wet wall no further
_LARGEST_GRADUAL = 35.0  # K in one step; a wall that settles higher has gone over to film boiling


@dataclass(frozen=True)
class Departure:
    meaning: Meaning
    rise: Rise
    step: int
    """The first step in which the wall was off its curve."""
    how: str
    """Completes a sentence that begins with the thermocouple's name."""
    mode: Mode | None = None


def is_wet(track: Track, off: Sequence[Track], context: Context) -> bool:
    """`off` are the tracks just before this one in which the wall was off its curve."""
    least = context.settings.rise
    top = max(off, key=lambda old: old.peak, default=None)
    # The margin grows with each step, but a wall that was plainly dry is wet only once it has come down.
    if top and top.peak > PLAIN * least:
        lowest = min(float(later.reading[-1]) for later in (*off, track) if later.step.number >= top.step.number)
        if lowest > top.reading.max() - top.peak / 2:
            return False
    return track.peak <= WET * least or (track.step.steady and not track.is_superheated)


def judge_departure(
    tracks: Sequence[Track], wet_before: Sequence[Track], neighbours: Sequence[Track], context: Context
) -> Departure | None:
    """Of a wall that was off its curve in all these steps, until the operator backed off or the log ended.

    `neighbours` are the other walls in the last step. None if the wall never got further than `chf.rise`.
    """
    least = context.settings.rise
    start = _end_of_offset(tracks, _LARGEST_OFFSET * least)
    offset = tracks[start - 1].peak if start else 0.0
    earlier, tracks = [*wet_before, *tracks[:start]], tracks[start:]
    if max(track.peak for track in tracks) <= least:
        return None
    rises = _rises(tracks, earlier, context)
    top = max(tracks, key=lambda track: track.peak)
    whole = replace(rises[0], peak_time=float(top.time[np.argmax(top.excess)]), peak=float(top.reading.max()))
    whole = replace(whole, size=whole.peak - (rises[0].peak - rises[0].size))
    how = f"rose by {whole.size:.0f} K"

    def found(meaning: Meaning, ending: str, mode: Mode | None = None) -> Departure:
        return Departure(meaning, whole, tracks[0].step.number, f"{how}{ending}", mode)

    for count, (track, rise) in enumerate(zip(tracks, rises, strict=True), start=1):
        if upset := find_upset(rise, track.step, context):
            return replace(found("upset", f" after {upset}"), step=track.step.number)
        if not _is_crisis(tracks[:count], rise, offset, context):
            continue
        if not top.is_superheated:
            return found("doubt", " but stayed below saturation; check the fluid and the pressure")
        mode = _mode(tracks, rises, context)
        return found("crisis", _ENDINGS[mode] if rises[-1].late_share > 0 or mode != "runaway" else "", mode)
    if neighbours and top.peak - min(other.peak for other in neighbours) < least:
        return found("harmless", ", as did every other wall, so the loop moved them")
    return found("doubt", " and came down again" if _rewettings(top, least) else ", which may or may not be dryout")


_ENDINGS: dict[Mode, str] = {
    "runaway": " and did not come back",
    "gradual": ", settling further above its wet curve with each step",
    "intermittent": ", drying and rewetting in turn",
}


def _end_of_offset(tracks: Sequence[Track], largest: float) -> int:
    """How many of the first steps only carry on an old, small shift of the wall."""
    peaks = [track.peak for track in tracks]
    small = next((index for index, peak in enumerate(peaks) if peak > largest), len(peaks) - 1)
    level = [index for index in range(1, small) if peaks[index] < peaks[index - 1] + _SAME_EXCESS]
    return level[-1] + 1 if level else 0


def _rises(tracks: Sequence[Track], earlier: Sequence[Track], context: Context) -> list[Rise]:
    return [measure_rise(track, [*earlier[-8:], *tracks[:index]], context) for index, track in enumerate(tracks)]


def _is_crisis(tracks: Sequence[Track], rise: Rise, offset: float, context: Context) -> bool:
    least, last = context.settings.rise, tracks[-1]
    excess = last.peak - offset
    is_lone_spell = len(tracks) == 1 and _rewettings(last, least) == 1 and last.excess[-1] < last.peak / 2
    if excess <= least or is_lone_spell:
        return False
    grows = last.peak > tracks[0].peak + WET * least
    # At this pace the excess would be plain within one more step. A slower climb is a drift.
    is_quick = excess * context.hold_time > PLAIN * least * (rise.peak_time - rise.onset)
    return excess > PLAIN * least or grows or (rise.late_share > _STILL_RISING and is_quick)


def _rewettings(track: Track, least: float) -> int:
    """How often the wall came most of the way back from a dry spell."""
    is_dry, is_back = track.excess > max(least, 0.6 * track.peak), track.excess < 0.35 * track.peak
    states = is_dry[is_dry | is_back]
    return int(np.sum(states[:-1] & ~states[1:]))


def _mode(tracks: Sequence[Track], rises: Sequence[Rise], context: Context) -> Mode:
    least = context.settings.rise
    if any(_rewettings(track, least) > 1 for track in tracks):
        return "intermittent"
    if tracks[0].step.on_ramp:
        return "gradual" if tracks[0].peak < PLAIN * least and len(tracks) > 3 else "runaway"
    first = next(index for index, track in enumerate(tracks) if track.peak > least)
    settles = rises[first].late_share <= _STILL_RISING
    return "gradual" if settles and tracks[first].peak < _LARGEST_GRADUAL else "runaway"
