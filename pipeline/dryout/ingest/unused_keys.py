"""Keys of the rig file on reading that had no effect on a run. None is ignored in silence."""

import math
from collections.abc import Iterator, Sequence

from dryout.formats.sheet import folded
from dryout.ingest import flags
from dryout.ingest.clocks.align import Piece, Stream
from dryout.ingest.file_settings import fits
from dryout.ingest.quality.tally import Tally
from dryout.rig import Rig
from dryout.rig.clock import Clock, FileSettings

_WHY = {
    "column": "the times do not come from such a column",
    "unit": "the times do not come from a column of numbers that it describes",
    "format": "the times do not come from a column that it describes",
    "interval": "the rows have times of their own",
    "start": "the times are not elapsed ones",
    "date_order": "no date is written as text",
    "zone": "there are no local times",
    "offset": "a [files] table overrules it, or the file follows another without a date",
    "encoding": "it applies to the whole of a text file",
    "decimal": "it applies to the whole of a text file or workbook",
    "typed": "this is the run's main log",
}
_CHANGES_READINGS = ("interval", "start", "offset", "typed")

_Read = Sequence[tuple[Stream, Piece]]


def note_unused_keys(rig: Rig, streams: Sequence[Stream], tally: Tally) -> None:
    read = [(stream, piece) for stream in streams for piece in stream.pieces]
    unused = [("[time]", "", key, read) for key in _unused_of_clock(rig.time, read)]
    sensed = {folded(sensor.column or "") for sensor in rig.all_sensors().values()}
    for pattern, given in rig.files.items():
        table = f'[files."{pattern}"]'
        own = [(stream, piece) for stream, piece in read if fits(pattern, piece.part.sheet.path, piece.part.sheet.name)]
        if not own:
            tally.add(flags.UNUSED_FILE, None, f"{table} fits no file that this run reads.")
            continue
        unused += [(table, "time.", key, own) for key in _unused_of_clock(given.time or Clock(), own)]
        unused += [(table, "", key, own) for key in _unused_of_file(pattern, given, own)]
        for name in (name for name in given.columns if folded(name) not in sensed):
            tally.add(flags.IGNORED_KEY, None, f"No sensor reads the column {name!r} that {table} supplies.")
    for table, prefix, key, own in unused:
        matters = key in _CHANGES_READINGS and not (key == "interval" and all(_keeps_pace(piece) for _, piece in own))
        sentence = f"{prefix}{key} under {table} was not used: {_WHY[key]}."
        tally.add(flags.IGNORED_KEY if matters else flags.UNNEEDED_KEY, None, sentence)
    if rig.chf.mark_column and streams[0].pace != "row_per_step":
        tally.add(flags.IGNORED_KEY, None, "mark_column under [chf] was not used: the log has no row for each step.")


def _keeps_pace(piece: Piece) -> bool:
    return math.isclose(piece.recording.timeline.tick, piece.part.clock.interval or 0.0, rel_tol=0.01)


def _unused_of_clock(clock: Clock, read: _Read) -> Iterator[str]:
    for key, value in clock:
        if value and key != "row_per_step" and not any(_uses(key, value, *one) for one in read):
            yield key


def _uses(key: str, value: object, stream: Stream, piece: Piece) -> bool:
    if getattr(piece.part.clock, key) != value:
        return False
    if key == "offset":
        return piece is stream.pieces[0] or all(other.recording.zero for other in stream.pieces)
    return key in piece.recording.timeline.clock.keys_used


def _unused_of_file(pattern: str, given: FileSettings, read: _Read) -> Iterator[str]:
    whole = [piece.part.sheet for _, piece in read if fits(pattern, piece.part.sheet.path)]
    if given.encoding and not any(sheet.counted_in == "line" for sheet in whole):
        yield "encoding"
    if given.decimal and not any(sheet.counted_in == "line" or sheet.format == "Excel" for sheet in whole):
        yield "decimal"
    if given.typed and not any(stream.pace == "typed" for stream, _ in read):
        yield "typed"
