"""NI TDMS files. The channels of a group that share a clock form a sheet."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
from nptdms import TdmsFile

from dryout.errors import DataError
from dryout.formats.headers import split_header
from dryout.formats.sheet import Block, Cells, Column, Hints, Sheet, check_width
from dryout.formats.source import Source
from dryout.formats.tdms_clocks import Timing, read_timings

# npTDMS reads a whole segment's worth of a channel for any part of it, so few large blocks are best.
_BLOCK_ROWS = 1 << 18
_LOGGERS = [f"nptdms.{name}" for name in ("scaling", "reader", "tdms_segment", "base_segment", "types")]


@contextmanager
def _opened(source: Source) -> Iterator[tuple[Any, list[str]]]:
    """The file, and the warnings that npTDMS would print about it."""
    warnings: list[str] = []

    def keep(record: logging.LogRecord) -> bool:
        warnings.append(record.getMessage())
        return False

    for name in _LOGGERS:
        logging.getLogger(name).addFilter(keep)
    try:
        # Given a file object, npTDMS does not trust an index file, which would make a cut file read as zeros.
        with source.path.open("rb") as file:
            yield TdmsFile.open(file), warnings
    except Exception as error:  # the reader fails with many unrelated types
        if isinstance(error, DataError) or (isinstance(error, OSError) and error.errno not in (None, 22)):
            raise
        raise DataError(f"{source.path}: this TDMS file is damaged ({error}). Copy it again.") from error
    finally:
        for name in _LOGGERS:
            logging.getLogger(name).removeFilter(keep)


def read_tdms(source: Source, hints: Hints) -> list[Sheet]:
    sheets = []
    with _opened(source) as (file, warnings):
        is_cut = file.file_status.incomplete_final_segment or any("segment" in text for text in warnings)
        timings = read_timings(source.path, file)
        # SignalExpress keeps thinned copies of the data, to draw from.
        groups = [group for group in file.groups() if not group.properties.get("DecimationLevel")] or file.groups()
        previews = len(file.groups()) - len(groups)
        notes = (f"{source.path.name} has {previews} thinned preview{'s' * (previews > 1)} of its data, left out.",)
        for group in groups:
            check_width(len(group), source.path)
            by_clock: dict[Timing, list[Any]] = {}
            for channel in group.channels():
                if len(channel):
                    by_clock.setdefault(timings[channel.path], []).append(channel)
            for timing, channels in by_clock.items():
                columns = tuple(map(_column, channels))
                sheets.append(
                    Sheet(
                        source.path,
                        "NI TDMS",
                        columns if timing.is_even else (*columns, Column("wf_start_time", "wf_start_time", "s")),
                        partial(_blocks, source, group.name, [channel.name for channel in channels], timing),
                        group.name,
                        "sample",
                        clock=None if timing.is_even else len(columns),
                        start=timing.start,
                        interval=timing.interval,
                        cut_short=is_cut,
                        least_rows=min(map(len, channels)),
                        notes=notes if previews else (),
                    )
                )
    return sheets


def _cells(values: Any) -> Cells:
    if values.dtype.kind == "M":
        return pa.array(values.astype("datetime64[us]"), pa.timestamp("us", "UTC")).cast(pa.string())
    return pa.array(values.astype(np.float64, copy=False) if values.dtype.kind in "fiub" else values.astype(str))


def _column(channel: Any) -> Column:
    name, unit = split_header(channel.name)
    unit = str(channel.properties.get("unit_string") or "").strip() or unit
    sample = tuple(_cells(channel.read_data(0, 200)).cast(pa.string()).to_pylist())
    kind = channel.dtype.kind
    return Column(
        channel.name, name, unit, "number" if kind in "fiub" else "time" if kind == "M" else "text", sample=sample
    )


def _blocks(source: Source, group: str, names: Sequence[str], timing: Timing, wanted: Sequence[int]) -> Iterator[Block]:
    with _opened(source) as (file, warnings):
        channels = {index: file[group][names[index]] for index in wanted if index < len(names)}
        length = max(len(file[group][name]) for name in names)
        for first in range(0, length, _BLOCK_ROWS):
            count = min(_BLOCK_ROWS, length - first)
            cells = {len(names): pa.array(timing.seconds(first, count))} if len(names) in wanted else {}
            for index, channel in channels.items():
                read = _cells(channel.read_data(min(first, len(channel)), count))
                if unscaled := next((text for text in warnings if "scale" in text), None):
                    raise DataError(
                        f"{source.path}: the scale of channel {channel.name!r} cannot be applied ({unscaled}). "
                        "Export the scaled values."
                    )
                is_short = len(read) < count
                cells[index] = pa.concat_arrays([read, pa.nulls(count - len(read), read.type)]) if is_short else read
            yield Block(np.arange(first + 1, first + count + 1), cells)
