"""A stream's recordings as traces on the run's clock, cut to the time that the main logger covers."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from dryout.arrays import Floats
from dryout.ingest import flags
from dryout.ingest.bins import concatenate
from dryout.ingest.calibration.electrical_power import ELECTRICAL, gaps
from dryout.ingest.clocks.align import Piece, Stream
from dryout.ingest.quality.tally import Tally
from dryout.ingest.samples import Origin, Trace


def _joined(parts: Iterable[tuple[Piece, Trace]]) -> Trace:
    return concatenate([replace(trace, time=trace.time + piece.shift) for piece, trace in parts])


def logger_clock(stream: Stream) -> Floats:
    return _joined((piece, piece.recording.lines) for piece in stream.pieces).time


def gather(stream: Stream, main: Stream, clock: Floats, end: float, tally: Tally) -> dict[str, Trace]:
    """`clock` is the main logger's, on which typed entries are held."""
    for piece in stream.pieces:
        tally.absorb(piece.recording.tally, piece.shift)
    names = stream.pieces[0].recording.traces
    traces = {name: _joined((piece, piece.recording.traces[name]) for piece in stream.pieces) for name in names}
    if stream.pace != "typed":
        return {name: trace.between(0.0, end) for name, trace in traces.items()}
    sentence = f"Each entry of {stream.first.sheet.path.name} ({', '.join(names)}) was held until the next."
    if stream.start > 1:
        sentence += f" The first came {stream.start:,.0f} s into the run, and nothing is assumed before it."
    tally.add(flags.TYPED_READINGS, None, sentence)
    for trace in (trace for name, trace in traces.items() if name in ELECTRICAL):
        if np.any((trace.time[1:] > end) & (np.diff(trace.value) > 0)):
            sentence = f"{stream.first.sheet.path.name} raises the power after the log ends. Check its last times."
            tally.add(flags.LATE_ENTRY, None, sentence)
    return {
        name: _held(_past_clock_changes(trace.time, stream, main), trace.value, clock) for name, trace in traces.items()
    }


def _past_clock_changes(time: Floats, sheet: Stream, main: Stream) -> Floats:
    """A typed sheet is too sparse to show a change of the clocks, but the logger beside it shows one."""
    if sheet.pieces[0].recording.timeline.clock.is_on_the_wall:
        for piece in main.pieces:
            for moment, jump in piece.recording.timeline.changes:
                time = time - jump * (time >= moment + piece.shift + max(jump, 0))
    return time


def _held(time: Floats, value: Floats, clock: Floats) -> Trace:
    # An entry that was typed for the very moment of a row counts from that row, despite rounding.
    latest = np.searchsorted(time, clock + 1e-6, "right") - 1
    return Trace.of(clock[latest >= 0], value[latest[latest >= 0]], held=True)


def peaks(stream: Stream, end: float) -> dict[str, Trace]:
    found = {}
    for name in stream.first.channels:
        parts = [(piece, piece.recording.peaks[name]) for piece in stream.pieces if name in piece.recording.peaks]
        if parts:
            found[name] = _joined(parts).between(0.0, end)
    return found


def note_gaps(stream: Stream, end: float, tally: Tally) -> None:
    """Also where a file starts after the main logger, or stops before it."""
    if stream.pace != "logged":
        return
    time = logger_clock(stream)
    between = gaps(time)
    between[[i for i in np.searchsorted(time, stream.seams) - 1 if 0 <= i < len(between)]] = False
    spans = [*zip(time[:-1][between], time[1:][between], strict=True)]
    slack = max(2 * stream.pieces[0].recording.timeline.tick, 1.0)
    spans += [(stream.end, end)] * (stream.end < end - slack)
    spans += [(0.0, stream.start)] * (stream.start > slack)
    inside = np.clip([span for span in spans if span[1] > 0 and span[0] < end], 0.0, end)
    if len(inside):
        sentence = (
            f"{stream.first.sheet.path.name} has {{n}} gap(s) in the run, {np.ptp(inside, axis=1).sum():,.0f} s "
            "in all. Nothing was filled in."
        )
        tally.add(flags.GAP, None, sentence, len(inside), inside)


def _from_folder(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.name


def origins(streams: Sequence[Stream], folder: Path) -> dict[str, tuple[Origin, ...]]:
    found: dict[str, tuple[Origin, ...]] = {}
    for stream in streams:
        for piece in stream.pieces:
            sheet, lines = piece.part.sheet, _joined([(piece, piece.recording.lines)])
            for name, channel in piece.part.channels.items():
                if channel.column is None:
                    continue
                time, first, last = lines.time, lines.low.astype(np.int64), lines.high.astype(np.int64)
                if stream.pace == "typed":  # each entry is the origin of every moment for which it is held
                    entries = piece.recording.traces[name].time + piece.shift
                    held = _held(entries, np.interp(entries, time, first), logger_clock(streams[0]))
                    time, first = held.time, np.rint(held.value).astype(np.int64)
                    last = first
                header = sheet.columns[channel.column].header
                column = f"{sheet.name}: {header}" if sheet.name else header
                found[name] = (
                    *found.get(name, ()),
                    Origin(_from_folder(sheet.path, folder), column, sheet.counted_in, time, first, last),
                )
    return found
