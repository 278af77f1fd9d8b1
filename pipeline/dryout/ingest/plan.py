"""Deciding which sheet of which file gives each sensor."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import pyarrow as pa

from dryout.arrays import Floats
from dryout.errors import DataError, suggestion
from dryout.formats import Block, Hints, Sheet, Source, open_sheets
from dryout.formats.cells import not_a_number
from dryout.formats.sheet import NoTableError, folded
from dryout.ingest.calibration.convert import Converter
from dryout.ingest.clocks.readers import find_clock, time_columns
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


def plan(sources: Sequence[Source], rig: Rig, converters: Mapping[str, Converter]) -> list[list[Part]]:
    """The run's streams. A stream is one sheet, or several with the same columns that follow one another."""
    parts, refusals = _open_all(sources, rig)
    for name, sensor in rig.all_sensors().items():
        if sensor.column is None:
            continue
        allowed = [
            part for part in parts if sensor.file is None or _fits(sensor.file, part.sheet.path, part.sheet.name)
        ]
        found = [(part, channel) for part in allowed if (channel := _channel(part, name, sensor, converters[name]))]
        if not found:
            raise _not_found(name, sensor, allowed, parts, refusals)
        for part, channel in found:
            part.channels[name] = channel
    used = [part for part in parts if part.channels]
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
    ticks = {id(stream): _tick(_first_times(stream[0].sheet, stream[0].clock)) for stream in streams}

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


def _fits(pattern: str, path: Path, sheet: str = "") -> bool:
    names = [path.name, path.stem, f"{path.parent.name}/{path.name}", *([sheet] if sheet else [])]
    return any(folded(name) == folded(pattern) or fnmatchcase(folded(name), folded(pattern)) for name in names)


def unused_patterns(rig: Rig, parts: Sequence[Part]) -> list[str]:
    return [key for key in rig.files if not any(_fits(key, part.sheet.path, part.sheet.name) for part in parts)]


def _settings(rig: Rig, path: Path, sheet: str = "") -> tuple[FileSettings, Clock]:
    settings, clock = FileSettings(), rig.time
    for pattern, given in rig.files.items():
        if _fits(pattern, path, sheet):
            stated = {key: value for key, value in given if value not in (None, {})}
            settings = settings.model_copy(update=stated | {"columns": settings.columns | given.columns})
            if given.time is not None:
                own = {key: value for key, value in given.time if value not in (None, False) or key == "offset"}
                outdated = {"unit": None, "format": None} if given.time.column or given.time.unit else {}
                clock = clock.model_copy(update=outdated | own)
    return settings, clock


def _in_natural_order(source: Source) -> list[tuple[float, str]]:
    """Sorts step2 before step10."""
    words = re.findall(r"([0-9]+(?:\.[0-9]+)?)|([^0-9]+)", source.path.as_posix().casefold())
    return [(float(number), "") if number else (-1.0, text) for number, text in words]


def _unnumbered(source: Source) -> str:
    return re.sub("[0-9]+", "", source.path.name)


def _open_all(sources: Sequence[Source], rig: Rig) -> tuple[list[Part], list[DataError]]:
    parts, refusals = [], []
    for source in sorted(sources, key=_in_natural_order):
        settings, _ = _settings(rig, source.path)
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
        parts += [Part(own, *_settings(rig, source.path, own.name)) for sheet in sheets for own in by_clock(sheet)]
    return parts, refusals


def by_clock(sheet: Sheet) -> list[Sheet]:
    """A sheet with a column of times before each channel, parted if those clocks differ by more than a row."""
    clocks = [i for i in sorted(time_columns(sheet)) if i + 1 < len(sheet.columns)]
    clocks = [i for i in clocks if i + 1 not in clocks and sheet.columns[i + 1].kind == "number"]
    if len(clocks) < 2 or len({(sheet.columns[i].kind, sheet.columns[i].unit) for i in clocks}) > 1:
        return [sheet]
    times = [_first_times(replace(sheet, clock=index), Clock()) for index in clocks]
    if not np.any(np.abs(np.array(times) - times[0]) > _tick(times[0])):
        return [sheet]
    sheets = []
    for first, stop in zip(clocks, [*clocks[1:], len(sheet.columns)], strict=True):
        own = [
            c if first <= i < stop else replace(c, header="", name="", kind="blank")
            for i, c in enumerate(sheet.columns)
        ]
        sheets.append(replace(sheet, columns=tuple(own), clock=first))
    return sheets


def _tick(times: Floats) -> float:
    """The usual interval, which repeated times shorten."""
    steps = np.diff(times)
    return float(np.median(steps[steps >= 0])) if np.any(steps >= 0) else np.inf


def _first_times(sheet: Sheet, settings: Clock) -> Floats:
    clock = find_clock(sheet, settings)
    if clock is None or not clock.columns or not sheet.columns[clock.columns[0]].sample:
        return np.array([0.0, settings.interval or sheet.interval or 0.0])
    cells = {index: pa.array(sheet.columns[index].sample, pa.string()) for index in clock.columns}
    seconds = clock.seconds(Block(np.arange(len(cells[clock.columns[0]])), cells))
    zero = clock.zero()
    return seconds + (zero.seconds[0] if zero else 0.0)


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
