"""When the samples of a TDMS channel were taken. Any segment of the file can restate that."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from nptdms.reader import TdmsReader

from dryout.arrays import Floats

_WAVEFORM = frozenset({"wf_start_time", "wf_start_offset", "wf_increment"})
_JITTER = 0.5  # s, by which the computer's stamp on a segment may miss the sampling clock
_SECOND = np.timedelta64(1, "s")

_Statement = tuple[int, Mapping[str, Any]]
"""The index of a sample, and the waveform's properties from there on."""


class Stretch(NamedTuple):
    """Evenly spaced samples: the index of the first, its seconds from the start, and the seconds between them."""

    first: int
    seconds: float
    interval: float


@dataclass(frozen=True)
class Timing:
    start: str | None
    stretches: tuple[Stretch, ...] = ()

    @property
    def interval(self) -> float | None:
        return self.stretches[0].interval if self.stretches else None

    @property
    def is_even(self) -> bool:
        return len(self.stretches) < 2

    def seconds(self, first: int, count: int) -> Floats:
        samples = np.arange(first, first + count)
        firsts, seconds, intervals = np.array(self.stretches).T
        which = np.searchsorted(firsts, samples, "right") - 1
        return np.asarray(seconds[which] + (samples - firsts[which]) * intervals[which])


class _RecordingReader(TdmsReader):  # type: ignore[misc]
    """npTDMS keeps only the last value of a property. This keeps each, with the sample from which it holds."""

    def __init__(self, file: Any) -> None:
        super().__init__(file)
        self.statements: dict[str, list[_Statement]] = {}
        self._lengths: dict[str, int] = {}

    def _update_object_properties(self, properties: Any, *more: Any) -> None:
        super()._update_object_properties(properties, *more)
        for path, pairs in (properties or {}).items():
            if any(name in _WAVEFORM for name, _ in pairs):
                known = self.object_metadata[path].properties
                stated = {name: known[name] for name in _WAVEFORM & known.keys()}
                self.statements.setdefault(path, []).append((self._lengths.get(path, 0), stated))
        self._lengths = {path: known.num_values for path, known in self.object_metadata.items()}


def read_timings(path: Path, file: Any) -> dict[str, Timing]:
    """By each channel's path in the open `file`."""
    with path.open("rb") as stream:
        reader = _RecordingReader(stream)
        reader.read_metadata()
    timings = {}
    for group in file.groups():
        for channel in group.channels():
            statements = [one for one in reader.statements.get(channel.path, ()) if one[0] < len(channel)]
            # Some writers add the properties after the data.
            statements = statements or reader.statements.get(channel.path, [])[-1:]
            timings[channel.path] = _of_waveform(statements) or _of_group({**file.properties, **group.properties})
    return timings


def _moment(stated: Any) -> Any:
    stated = stated.as_datetime64("us") if hasattr(stated, "as_datetime64") else stated
    is_set = isinstance(stated, np.datetime64) and stated >= np.datetime64("1905")  # 1904 is LabVIEW's zero
    return stated.astype("datetime64[us]") if is_set else None


def _is_positive(value: Any) -> bool:
    return isinstance(value, int | float | np.number) and bool(0 < value < np.inf)


def _of_group(properties: Mapping[str, Any]) -> Timing:
    """DAQami states these once for all channels."""
    start, rate = _moment(properties.get("StartTime")), properties.get("ScanRate")
    stretches = (Stretch(0, 0.0, 1 / float(rate or 1)),) if _is_positive(rate) else ()
    return Timing(None if start is None else f"{start}Z", stretches)


def _of_waveform(statements: Sequence[_Statement]) -> Timing | None:
    stretches: list[Stretch] = []
    start = previous = None
    previous_index = 0
    for index, stated in dict(statements).items():  # of two statements on one sample, the later
        if not _is_positive(interval := stated.get("wf_increment", 0.0)):
            continue
        moment = _moment(stated.get("wf_start_time"))
        if moment is not None:
            moment += np.timedelta64(round(1e6 * stated.get("wf_start_offset", 0)), "us")
        if not stretches:
            start, stretches = moment, [Stretch(0, 0.0, float(interval))]
        else:
            last = stretches[-1]
            seconds = counted = last.seconds + (index - last.first) * last.interval
            if start is not None and moment is not None and moment != previous:
                # A lone sample has only its stamp, and its increment means nothing.
                slack = 1e-6 if index - previous_index == 1 else max(_JITTER, last.interval / 2)
                seconds = counted if abs((moment - start) / _SECOND - counted) <= slack else (moment - start) / _SECOND
            if seconds != counted or interval != last.interval:
                stretches.append(Stretch(index, float(seconds), float(interval)))
        previous, previous_index = moment, index
    return Timing(None if start is None else f"{start}Z", tuple(stretches)) if stretches else None
