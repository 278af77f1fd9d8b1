"""Deciding which sheet of which file gives each sensor."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from dryout.errors import DataError, suggestion
from dryout.formats import Hints, Sheet, Source, open_sheets
from dryout.formats.cells import not_a_number
from dryout.formats.sheet import NoTableError, folded
from dryout.ingest.calibration.convert import Converter
from dryout.ingest.clocks.readers import find_clock
from dryout.ingest.file_settings import fits, settings_of
from dryout.ingest.parting import parted, row_interval
from dryout.ingest.recording import Channel, Pace
from dryout.rig import Rig
from dryout.rig.clock import Clock, FileSettings
from dryout.rig.sensors import Sensor
from dryout.units import contradicts, split_quantity

_LEAST_TYPED_INTERVAL = 15.0  # s


@dataclass(frozen=True)
class Part:
    """A sheet, how to read it, and the sensors that it gives."""

    sheet: Sheet
    settings: FileSettings
    clock: Clock
    channels: dict[str, Channel] = field(default_factory=dict)
    strays: list[str] = field(default_factory=list)
    """A sentence on each matrix that was left out for being unlike this one."""


def plan(sources: Sequence[Source], rig: Rig, converters: Mapping[str, Converter]) -> list[list[Part]]:
    """The run's streams. A stream is one sheet, or several with the same columns that follow one another."""
    parts, refusals = _open_all(sources, rig)
    for name, sensor in rig.all_sensors().items():
        if sensor.column is None:
            continue
        allowed = [part for part in parts if sensor.file is None or fits(sensor.file, part.sheet.path, part.sheet.name)]
        found = [(part, channel) for part in allowed if (channel := _channel(part, name, sensor, converters[name]))]
        if not found:
            raise _not_found(name, sensor, allowed, parts, refusals)
        for part, channel in [(part, channel) for part, channel in found if not part.sheet.hidden] or found:
            part.channels[name] = channel
    used = _without_stray_matrices([part for part in parts if part.channels], rig)
    if not used:
        raise DataError(f"{sources[0].path}: every sensor in the rig file is a constant, so nothing is read.")
    _check_clock_is_there(used, rig)
    streams: dict[frozenset[str], list[Part]] = {}
    for part in used:
        streams.setdefault(frozenset(part.channels), []).append(part)
    _check_each_sensor_has_one_stream(list(streams.values()))
    return list(streams.values())


def by_pace(streams: Sequence[Sequence[Part]], rig: Rig) -> list[tuple[Sequence[Part], Pace]]:
    """The streams with how each was recorded. The first is the main logger: the one with the most walls."""
    # A lone stream is compared with nothing.
    ticks = {id(each): row_interval(each[0].sheet, each[0].clock) if streams[1:] else 0.0 for each in streams}

    def rank(stream: Sequence[Part]) -> tuple[bool, int, float]:
        return stream[0].settings.typed is True, -len(stream[0].channels.keys() & rig.wall.keys()), ticks[id(stream)]

    main, *others = sorted(streams, key=rank)
    parts = [part for stream in streams for part in stream]
    clockless = [part for part in parts if find_clock(part.sheet, part.clock) is None]
    if clockless and len(parts) > 1:
        raise DataError(
            f"{clockless[0].sheet.label}: no column evidently holds the time, which a run in several parts needs. "
            f'Under [files."{clockless[0].sheet.path.name}"], set time.column or time.interval.'
        )
    paced: list[tuple[Sequence[Part], Pace]] = [(main, "row_per_step" if clockless else "logged")]
    for stream in others:
        first = stream[0]
        is_sparse = ticks[id(stream)] >= max(_LEAST_TYPED_INTERVAL, 2 * ticks[id(main)])
        could_be_typed = (
            first.sheet.format in ("delimited text", "Excel") and not first.channels.keys() & rig.wall.keys()
        )
        is_typed = is_sparse and could_be_typed if first.settings.typed is None else first.settings.typed
        paced.append((stream, "typed" if is_typed else "logged"))
    return paced


def _without_stray_matrices(parts: Sequence[Part], rig: Rig) -> list[Part]:
    """A saved workspace holds more than the logs, and every matrix in it has a column 1."""
    named = [sensor.file for sensor in rig.all_sensors().values() if sensor.file]
    matrices = [p for p in parts if p.sheet.format == "MATLAB" and p.sheet.columns[0].header == "1"]
    if len(matrices) < 2:
        return list(parts)
    usual = max(matrices, key=lambda part: (len(part.channels), part.sheet.least_rows))
    width, interval = len(usual.sheet.columns), row_interval(usual.sheet, usual.clock)
    strays = []
    for part in matrices:
        is_chosen = any(
            fits(name, part.sheet.path, part.sheet.name) != fits(name, usual.sheet.path, usual.sheet.name)
            for name in named
        )
        if part is usual or is_chosen or not part.channels.keys() <= usual.channels.keys():
            continue
        has_other_columns = 3 * abs(len(part.sheet.columns) - width) > width
        is_small = 4 * part.sheet.least_rows < usual.sheet.least_rows and not part.settings.columns
        if has_other_columns or (is_small and not interval / 3 <= row_interval(part.sheet, part.clock) <= 3 * interval):
            strays.append(part)
            sentence = f"{part.sheet.name} in {part.sheet.path.name} is unlike {usual.sheet.name}, and was left out."
            usual.strays.append(sentence)
    return [part for part in parts if not any(part is stray for stray in strays)]


def in_natural_order(path: Path) -> list[tuple[float, str]]:
    """Sorts step2 before step10."""
    words = re.findall(r"([0-9]+(?:\.[0-9]+)?)|([^0-9]+)", path.as_posix().casefold())
    return [(float(number), "") if number else (-1.0, text) for number, text in words]


def _unnumbered(source: Source) -> str:
    return re.sub("[0-9]+", "", source.path.name)


def _open_all(sources: Sequence[Source], rig: Rig) -> tuple[list[Part], list[DataError]]:
    parts, refusals = [], []
    for source in sorted(sources, key=lambda source: in_natural_order(source.path)):
        settings, _ = settings_of(rig, source.path)
        try:
            sheets = open_sheets(source, Hints(settings.encoding, settings.decimal))
        except DataError as error:
            # A damaged file of one step among others must not go missing. A note or a photograph may.
            has_siblings = sum(other.path.suffix == source.path.suffix for other in sources) > 1
            is_numbered = sum(_unnumbered(other) == _unnumbered(source) for other in sources) > 1
            if len(sources) == 1 or is_numbered or (has_siblings and not isinstance(error, NoTableError)):
                raise
            refusals.append(error)
            continue
        parts += [Part(own, *settings_of(rig, source.path, own.name)) for sheet in sheets for own in parted(sheet)]
    return parts, refusals


def _channel(part: Part, name: str, sensor: Sensor, convert: Converter) -> Channel | None:
    wanted, unit, sheet = sensor.column or "", sensor.unit or "", part.sheet
    supplied = {folded(key): split_quantity(text) for key, text in part.settings.columns.items()}
    if folded(wanted) in supplied:
        (constant, stated), index = supplied[folded(wanted)], None
    elif (index := sheet.find(wanted)) is not None and sheet.columns[index].header:
        column = sheet.columns[index]
        constant, stated = np.nan, column.unit or ""
        if column.kind in ("text", "time") and any(re.search("[0-9]", cell) for cell in column.sample):
            raise not_a_number(sheet.label, column, next(filter(None, column.sample)))
    else:
        return None
    if contradicts(stated, unit) and not sensor.file_unit_is_wrong:
        raise DataError(
            f"{sheet.label}: column {wanted!r} is in '{stated}', but the rig file gives {name} in '{unit}'. "
            "Correct its unit there; or, if the logger's label is wrong, add file_unit_is_wrong = true."
        )
    return Channel(name, sensor.si_unit, unit, convert, index, constant)


def _not_found(
    name: str, sensor: Sensor, allowed: Sequence[Part], parts: Sequence[Part], refusals: Sequence[DataError]
) -> DataError:
    unread = "".join(f"\n  Not read: {error}" for error in refusals)
    unread += "".join(dict.fromkeys(f"\n  {note}" for part in parts for note in part.sheet.notes))
    if not allowed:
        there = ", ".join(dict.fromkeys(part.sheet.label for part in parts)) or "no table"
        cause = f"file = {sensor.file!r} fits nothing" if sensor.file else "no file can be read"
        return DataError(f"{name}: {cause}. The run has {there}.{unread}")
    return DataError(_lacks(allowed, sensor.column or "", name) + unread)


def _lacks(parts: Sequence[Part], column: str, key: str) -> str:
    names = list(dict.fromkeys(c.name for part in parts for c in part.sheet.columns if c.name))
    files = ", ".join(dict.fromkeys(str(part.sheet.path) for part in parts))
    listed = ", ".join(map(repr, names[:30])) + (", ..." if len(names) > 30 else "")
    return (
        f"{files}: there is no column {column!r}, which the rig file gives for {key}."
        f"{suggestion(column, filter(str.isprintable, names))} The columns are {listed}."
    )


def _check_clock_is_there(parts: Sequence[Part], rig: Rig) -> None:
    """The rig's column of times may be missing from some of a run's files, which then need an evident clock."""
    is_timed_by_format = all(part.sheet.clock is not None or part.sheet.interval for part in parts)
    if rig.time.column and not is_timed_by_format and all(p.sheet.find(p.clock.column or "") is None for p in parts):
        raise DataError(_lacks(parts, rig.time.column, "the time"))
    for part in parts:
        own = part.settings.time and part.settings.time.column
        if own and part.sheet.find(own) is None:
            raise DataError(_lacks([part], own, "the time"))


def _check_each_sensor_has_one_stream(streams: Sequence[Sequence[Part]]) -> None:
    seen: dict[str, Part] = {}
    for stream in streams:
        for part in stream[1:]:
            # A logger may gain or lose a spare channel between two steps.
            if 3 * len(_headers(part) ^ _headers(stream[0])) > len(_headers(stream[0])):
                raise in_two_places(next(iter(part.channels)), stream[0], part)
        for name in stream[0].channels:
            if seen.setdefault(name, stream[0]) is not stream[0]:
                raise in_two_places(name, seen[name], stream[0])


def _headers(part: Part) -> set[str]:
    return {folded(column.name) for column in part.sheet.columns if column.kind == "number"} | {
        folded(part.sheet.columns[c.column].name) for c in part.channels.values() if c.column is not None
    }


def in_two_places(sensor: str, one: Part, other: Part) -> DataError:
    return DataError(
        f"The column of {sensor} is in both {one.sheet.label} and {other.sheet.label}, which are not successive "
        f'parts of one log. Say which is meant, like file = "{one.sheet.name or one.sheet.path.name}".'
    )
