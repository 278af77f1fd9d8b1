"""Putting a run's recordings on one clock."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import pairwise, product

from dryout.errors import DataError
from dryout.formats.stamps import DAY
from dryout.ingest import flags
from dryout.ingest.clocks.readers import Zero
from dryout.ingest.clocks.time_order import HOUR
from dryout.ingest.plan import Part, in_two_places
from dryout.ingest.quality.tally import Tally
from dryout.ingest.recording import Pace, Recording
from dryout.rig.clock import time_zone

_TICKS_IN_A_PAUSE = 5


@dataclass(frozen=True)
class Piece:
    """A recording, and the seconds to add to its times."""

    part: Part
    recording: Recording
    shift: float = 0.0

    @property
    def start(self) -> float:
        return self.recording.span[0] + self.shift

    @property
    def end(self) -> float:
        return self.recording.span[1] + self.shift


@dataclass(frozen=True)
class Stream:
    """Recordings of the same sensors, one after another."""

    pieces: Sequence[Piece]
    pace: Pace
    zero: Zero | None
    seams: tuple[float, ...]

    @property
    def start(self) -> float:
        return self.pieces[0].start

    @property
    def end(self) -> float:
        return self.pieces[-1].end

    @property
    def first(self) -> Part:
        return self.pieces[0].part

    def later(self, seconds: float) -> "Stream":
        """With its times raised, so that its zero is earlier."""
        pieces = [replace(piece, shift=piece.shift + seconds) for piece in self.pieces]
        seams = tuple(seam + seconds for seam in self.seams)
        return Stream(pieces, self.pace, self.zero and self.zero.later(-seconds), seams)


def join(pieces: Sequence[Piece], pace: Pace, tally: Tally) -> Stream:
    """By their dates where they have them; else end to end, in the order given."""
    zeros = [piece.recording.zero for piece in pieces]
    known = [zero for zero in zeros if zero]
    zero, offsets = zeros[0], [piece.part.clock.offset or 0.0 for piece in pieces]
    if len(pieces) > 1 and len(known) == len(pieces):
        closest = readings_together(known)
        zero = replace(known[0], seconds=tuple(moments[0] for moments in closest))
        shifts = [moment - closest[0][0] + late - offsets[0] for moment, late in zip(closest[0], offsets, strict=True)]
        shifts = shifts if known[0].dated else [_within_half_a_day(shift) for shift in shifts]
        placed = sorted((replace(p, shift=s) for p, s in zip(pieces, shifts, strict=True)), key=lambda p: p.start)
    else:
        placed = list(pieces[:1])
        for piece in pieces[1:]:
            follows = placed[-1].end + placed[-1].recording.timeline.tick - piece.start
            placed.append(replace(piece, shift=follows if piece.start <= placed[-1].end else 0.0))
    seams = [seam + piece.shift for piece in placed for seam in piece.recording.timeline.seams]
    for earlier, later in pairwise(placed):
        if later.start <= earlier.end:
            raise in_two_places(next(iter(later.part.channels)), earlier.part, later.part)
        is_pause = later.start - earlier.end > _TICKS_IN_A_PAUSE * earlier.recording.timeline.tick
        seams += [later.start] * bool(is_pause or (later.shift and len(known) < len(pieces)))
    if len(placed) > 1:
        names = ", ".join(piece.part.sheet.name or piece.part.sheet.path.name for piece in placed)
        tally.add(flags.JOINED, None, f"Joined in this order: {names}.")
    stream = Stream(placed, pace, zero, tuple(sorted(seams)))
    return replace(stream.later(offsets[0]), zero=zero)


def readings_together(zeros: Sequence[Zero]) -> list[list[float]]:
    """Of the ways to read the dates of these zeros, those that keep them closest together."""
    readings = [[_nearest(zero, first) for zero in zeros] for first in zeros[0].seconds]
    least = min(max(moments) - min(moments) for moments in readings)
    return [moments for moments in readings if max(moments) - min(moments) <= least + HOUR]


def _nearest(zero: Zero, moment: float) -> float:
    return min(zero.seconds, key=lambda seconds: abs(seconds - moment))


def _within_half_a_day(seconds: float) -> float:
    return (seconds + DAY / 2) % DAY - DAY / 2


def align(main: Stream, other: Stream, tally: Tally) -> Stream:
    """`other` on the clock of `main`."""
    names = f"{other.first.sheet.label} and {main.first.sheet.label}"
    if main.zero is None or other.zero is None:
        shifts = [_without_a_start(main, other, tally)]
    else:
        shifts = _shifts(main.zero, other.zero, main, other)
    # A typed entry from before the logger started still holds.
    lead = HOUR if other.pace == "typed" else 0.0
    fitting = [s for s in shifts if other.start + s < main.end and other.end + s + lead > main.start]
    if not fitting:
        apart = min(max(other.start + s - main.end, main.start - other.end - s) for s in shifts)
        raise DataError(
            f"{names} do not overlap in time: they are {apart:,.0f} s apart. If they are of one run, set that "
            f'clock right under [files."{other.first.sheet.path.name}"], like time.offset = "-60 min", '
            "or with time.zone or time.date_order."
        )
    return other.later(fitting[0])


def _without_a_start(main: Stream, other: Stream, tally: Tally) -> float:
    if main.zero or other.zero:
        elapsed, timed = (other, main) if main.zero else (main, other)
        raise DataError(
            f"{elapsed.first.sheet.label} has elapsed times alone, so it cannot be lined up with "
            f'{timed.first.sheet.label}. In the run\'s .toml file, under [files."{elapsed.first.sheet.path.name}"], '
            'say when it began, like time.start = "2024-07-23 15:16:03".'
        )
    if other.first.sheet.path != main.first.sheet.path and other.first.clock.offset is None:
        sentence = (
            f"{other.first.sheet.path.name} and {main.first.sheet.path.name} have elapsed times alone, and were "
            "taken to share their zero. State time.offset for the first under [files], even if it is 0 s."
        )
        tally.add(flags.ASSUMED_ALIGNMENT, None, sentence)
    return 0.0


def _shifts(main_zero: Zero, zero: Zero, main: Stream, other: Stream) -> list[float]:
    """The seconds from the main logger's zero to the other's, for each way to read their dates."""
    main_is_utc = main_zero.utc_offset is not None
    if main_is_utc != (zero.utc_offset is not None):
        local, universal = (other, main_zero) if main_is_utc else (main, zero)
        # A time with an offset of its own also tells what the clock on the wall showed.
        wall_offset = universal.utc_offset or _offset_of_zone(local, universal)
        main_zero, zero = (z.later(wall_offset) if z is universal else z for z in (main_zero, zero))
    shifts = [theirs - ours for ours, theirs in product(main_zero.seconds, zero.seconds)]
    if main_zero.dated and zero.dated:
        return sorted(shifts, key=abs)
    middle = (main.start + main.end - other.start - other.end) / 2
    return [middle + _within_half_a_day(shifts[0] - middle)]


def _offset_of_zone(local: Stream, universal: Zero) -> float:
    moment, zone = universal.moment(), local.first.clock.zone
    if zone is None or moment is None:
        raise DataError(
            f"{local.first.sheet.label} has local times, and another file of the run has UTC. Say where the "
            'rig stands, like zone = "Europe/Berlin" under [time].'
        )
    return (moment.astimezone(time_zone(zone)).utcoffset() or timedelta()).total_seconds()
