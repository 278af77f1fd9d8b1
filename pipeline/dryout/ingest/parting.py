"""Parting a sheet whose channels do not share their rows into sheets whose channels do."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from dryout.arrays import Floats
from dryout.formats import Block, Sheet
from dryout.ingest.clocks.readers import find_clock, time_columns
from dryout.ingest.long_format import by_channel
from dryout.rig.clock import Clock


def parted(sheet: Sheet) -> list[Sheet]:
    return by_channel(sheet) or _by_clock(sheet)


def row_interval(sheet: Sheet, settings: Clock) -> float:
    """The usual seconds between the first rows."""
    return _tick(_first_times(sheet, settings))


def _by_clock(sheet: Sheet) -> list[Sheet]:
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
