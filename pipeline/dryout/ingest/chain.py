"""The stages of ingest, from a run's files to its samples."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from dryout.errors import DataError
from dryout.formats import Source
from dryout.ingest import flags
from dryout.ingest.bins import MOST_ENTRIES, insert
from dryout.ingest.calibration.convert import Converter, converter
from dryout.ingest.calibration.electrical_power import ELECTRICAL, electrical_power
from dryout.ingest.clocks.align import Piece, Stream, align, join
from dryout.ingest.clocks.readers import count_rows, find_clock
from dryout.ingest.clocks.time_order import MINUTE
from dryout.ingest.gather import gather, logger_clock, note_gaps, origins, peaks
from dryout.ingest.marked_row import MOST_STEPS, marked_time
from dryout.ingest.plan import Part, by_pace, in_two_places, plan
from dryout.ingest.quality.bad_readings import possible_range
from dryout.ingest.quality.tally import Tally
from dryout.ingest.quality.thermocouples import before_power_cut, without_faults
from dryout.ingest.recording import SPIKES, Pace, Recorder
from dryout.ingest.samples import Samples, Trace
from dryout.ingest.unused_keys import note_unused_keys
from dryout.rig import Rig
from dryout.rig.sensors import INDISPENSABLE, PREHEATER, Sensor
from dryout.units import parse_quantity, split_quantity

Recorded = Sequence[tuple[Sequence[Piece], Pace]]
"""The recordings of each stream, with how it was logged. The first is the main logger's."""


def read_run(files: Sequence[Path], rig: Rig, folder: Path) -> Samples:
    """A run's checked traces in SI. `folder` is the rig file's, where its relative paths start."""
    return Reading(files, rig, folder, {}).finish()


class Reading:
    """`read_run` in two halves. Between them a long text file is parsed on other threads, while the caller is free."""

    def __init__(self, files: Sequence[Path], rig: Rig, folder: Path, digests: Mapping[Path, Future[str]]) -> None:
        """`digests` has those that are being worked out already."""
        if not files:
            raise DataError("The run's folder holds no files. Put its logs there.")
        self._files, self._rig, self._folder = files, rig, folder
        self._sources = {path: Source(path, digests.get(path)) for path in files}
        self._converters = converters_of(rig, folder)
        planned = by_pace(plan(list(self._sources.values()), rig, self._converters), rig)
        self._recorded = [(list[Piece](), pace) for _, pace in planned]
        self._blocks = chain.from_iterable(
            _record(parts, pace, self._sources, into=pieces)
            for (parts, pace), (pieces, _) in zip(planned, self._recorded, strict=True)
        )
        next(self._blocks, None)

    def finish(self) -> Samples:
        for _ in self._blocks:
            pass
        samples = assemble(self._recorded, self._files, self._rig, self._converters, self._folder)
        return replace(samples, digests={str(path): source.digest() for path, source in self._sources.items()})


def converters_of(rig: Rig, folder: Path) -> dict[str, Converter]:
    return {name: converter(name, sensor, rig.barometer, folder) for name, sensor in rig.all_sensors().items()}


def assemble(
    recorded: Recorded, files: Sequence[Path], rig: Rig, converters: Mapping[str, Converter], folder: Path
) -> Samples:
    """The stages after reading: the recordings are put on one clock, and checked against each other."""
    from dryout.ingest.quality.validation import validate_traces  # reading need not wait for pandera

    tally, sensors = Tally(), rig.all_sensors()
    streams = _on_one_clock(recorded, tally)
    main = streams[0]
    end = max(stream.end for stream in streams if stream is main or stream.first.channels.keys() & rig.wall.keys())
    clock = logger_clock(main)

    traces: dict[str, Trace] = {}
    for stream in streams:
        traces |= gather(stream, main, clock, end, tally)
        note_gaps(stream, end, tally)
    for name, sensor in sensors.items():
        if sensor.value is not None:
            value = _constant(name, sensor, converters[name], tally)
            traces[name] = Trace.of(clock, np.full(len(clock), value), held=True)
    heaters = ["", PREHEATER] if rig.preheater else [""]
    for heater in (heater for heater in heaters if f"{heater}power" not in traces):
        traces[f"{heater}power"] = electrical_power(traces, heater)
    if main.pace == "logged":
        traces |= _sound_temperatures(traces, streams, rig, end, tally)
    _note_dead_sensors(traces, tally, main.first.sheet.label)
    _check_pace(main, traces["power"], rig)
    validate_traces(traces, main.first.sheet.label)

    _note_what_was_not_used(files, streams, rig, tally)
    if main.zero and main.zero.is_in_doubt:
        sentence = f"The dates in {main.first.sheet.path.name} read in more than one way. Set date_order under [time]."
        tally.add(flags.AMBIGUOUS_DATE, None, sentence)
    return Samples(
        traces={name: traces[name] for name in dict.fromkeys([*sensors, *(f"{heater}power" for heater in heaters)])},
        findings=tuple(tally.findings()),
        origins=origins(streams, folder),
        start=main.zero.moment() if main.zero else None,
        seams=tuple(sorted({seam for stream in streams for seam in stream.seams if 0 < seam <= end})),
        power_slack=MINUTE / 2 * any(_has_power_in_minutes(stream) for stream in streams),
        row_per_step=main.pace == "row_per_step",
        marked_row=_marked_row(main, rig),
    )


def _record(parts: Sequence[Part], pace: Pace, sources: Mapping[Path, Source], into: list[Piece]) -> Iterator[None]:
    """Pauses after each block of rows."""
    seen = dict[tuple[str, str], Part]()
    for part in parts:
        clock = find_clock(part.sheet, part.clock) or count_rows(part.sheet)
        recorder = Recorder(clock, part.channels, pace, limit=max(MOST_ENTRIES // len(parts), 4096))
        yield from recorder.read_by_block()
        into.append(Piece(part, recorder.finish()))
        twin = seen.setdefault((sources[part.sheet.path].digest(), part.sheet.name), part)
        if twin is not part:
            raise in_two_places(next(iter(part.channels)), twin, part)


def _on_one_clock(recorded: Recorded, tally: Tally) -> list[Stream]:
    """The main logger first, with the run starting at its first row."""
    streams = [join(pieces, pace, tally) for pieces, pace in recorded]
    main = streams[0].later(-streams[0].start)
    if main.pace == "row_per_step":
        _check_row_per_step(main, tally)
    # Elapsed clocks share the zero that the main logger had before it was moved.
    moved = 0.0 if main.zero else -streams[0].start
    return [main, *(align(main, stream.later(moved), tally) for stream in streams[1:])]


def _note_what_was_not_used(files: Sequence[Path], streams: Sequence[Stream], rig: Rig, tally: Tally) -> None:
    used = {piece.part.sheet.path for stream in streams for piece in stream.pieces}
    for path in sorted(set(files) - used):
        tally.add(flags.UNUSED_FILE, None, f"No sensor reads {path.name}.")
    for sentence in (stray for stream in streams for piece in stream.pieces for stray in piece.part.strays):
        tally.add(flags.STRAY_MATRIX, None, sentence)
    note_unused_keys(rig, streams, tally)


def _check_row_per_step(main: Stream, tally: Tally) -> None:
    name, rows = main.first.sheet.path.name, len(main.pieces[0].recording.lines)
    if rows > MOST_STEPS and not main.first.clock.row_per_step:
        raise _no_clock(main)
    sentence = f"Each of the {rows} rows of {name} was taken for one steady step. If not, fill in [time]."
    tally.add(flags.ROW_PER_STEP, None, sentence)


def _check_pace(main: Stream, power: Trace, rig: Rig) -> None:
    """In a time series most rows repeat the power before. With a row for each step, hardly any do."""
    if len(power) < 4 or power.held:
        return
    changes = np.mean(np.abs(np.diff(power.value)) > rig.steady.smallest_step * np.abs(power.value[1:]))
    if main.pace == "row_per_step" and not main.first.clock.row_per_step and len(power) > 30 and changes < 0.4:
        raise _no_clock(main)
    is_sparse = len(power) <= MOST_STEPS and main.pieces[0].recording.timeline.tick >= MINUTE
    if main.pace == "logged" and is_sparse and changes > 0.7 and rig.steady.mode == "auto":
        raise DataError(
            f"{main.first.sheet.label}: the power changes with nearly every row. If each row is one steady step, set "
            'row_per_step = true under [time]. If this is a ramp, set mode = "ramp" under [steady].'
        )


def _no_clock(main: Stream) -> DataError:
    return DataError(
        f"{main.first.sheet.label}: no column evidently holds the time. Under [time], name it as column, or "
        'state the time between rows, like interval = "1 s".'
    )


def _has_power_in_minutes(stream: Stream) -> bool:
    return stream.pieces[0].recording.timeline.in_minutes and not ELECTRICAL.isdisjoint(stream.first.channels)


def _marked_row(main: Stream, rig: Rig) -> int | None:
    if main.pace != "row_per_step":
        return None
    time = marked_time(main.first.sheet, rig.chf.mark_column, main.pieces[0].recording.lines)
    return None if time is None else round(time + main.pieces[0].shift)


def _constant(name: str, sensor: Sensor, convert: Converter, tally: Tally) -> float:
    text = sensor.value or ""
    if sensor.calibration is None:
        reading = split_quantity(text)[0]
    else:
        reading = parse_quantity(text, sensor.unit or "", barometer=0.0)
    if convert.calibrated and not convert.calibrated[0] <= reading <= convert.calibrated[1]:
        tally.add(flags.OUTSIDE_CALIBRATION, name, f"{name} = {text} lies beyond its table.")
    value = float(convert(np.zeros(1), np.array([reading]))[0])
    low, high = possible_range(name, sensor.si_unit)
    if not low < value < high:
        raise DataError(f"{name}: value = {text!r} is impossible. Check the number and its unit.")
    return value


def _sound_temperatures(
    traces: Mapping[str, Trace], streams: Sequence[Stream], rig: Rig, end: float, tally: Tally
) -> dict[str, Trace]:
    """These checks need the power, which may come from another file."""
    temperatures = {name: traces[name] for name, sensor in rig.all_sensors().items() if sensor.si_unit == "K"}
    for stream in streams:
        for name, found in peaks(stream, end).items():
            is_real = before_power_cut(found.time, stream.pieces[0].recording.timeline.tick, traces["power"])
            is_real &= name in rig.wall
            if is_real.any():
                temperatures[name] = insert(temperatures[name], found.time[is_real], found.value[is_real])
            if len(spikes := found.time[~is_real]):
                tally.add(flags.SPIKE, name, f"{name} has {SPIKES}.", len(spikes), np.column_stack([spikes, spikes]))
    return without_faults(temperatures, list(rig.wall), traces["power"], tally)


def _note_dead_sensors(traces: Mapping[str, Trace], tally: Tally, where: str) -> None:
    for name in [name for name in dict.fromkeys([*INDISPENSABLE, *traces]) if name in traces and not len(traces[name])]:
        if name in INDISPENSABLE:
            causes = " ".join(finding.message for finding in tally.findings() if finding.sensor == name)
            raise DataError(
                f"{where}: {name} has no valid reading, and no result is possible without it. {causes} Check its "
                "column and unit, or give it a constant value in the run's .toml file."
            )
        tally.add(flags.DEAD_SENSOR, name, f"{name} has no valid reading.")
