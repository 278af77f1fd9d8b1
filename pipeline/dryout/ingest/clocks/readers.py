"""Finding a sheet's clock, and reading it as seconds."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dryout.arrays import Floats
from dryout.errors import DataError
from dryout.formats import Block, Column, Sheet
from dryout.formats.cells import sampled_numbers, to_numbers
from dryout.formats.sheet import Cells, DateOrder, folded
from dryout.formats.stamps import (
    DAY,
    ORDERS,
    Stamps,
    could_be_year_first,
    has_date,
    has_time,
    is_day_first_by_custom,
    parse_stamps,
)
from dryout.ingest.clocks.time_formats import PackedDigits, in_iso
from dryout.rig.clock import Clock, time_zone
from dryout.units import conversion, is_convertible

_TIME_NAME = re.compile(
    r"(?:elapsed|rel(?:ative)?|run|test|scan(?:sweep)?|date)?[_./]?"
    r"(?:time(?:stamps?)?|elapsed|zeit|temps|tiempo|tempo|時間|时间|x_value|(?-i:t)|date|datum)"
    r"(?:[_/]?(?P<unit>s|sec|ms|min|h))?|(?P<bare>sec(?:ond)?s?|minutes)",
    re.IGNORECASE,
)
_FRACTIONS = {"sec": 1.0, "fractionalseconds": 1.0, "ms": 1e-3, "msec": 1e-3, "millitm": 1e-3, "us": 1e-6, "μs": 1e-6}
_ZONE_IN_HEADER = re.compile(r"(?<![A-Za-z])(?:GMT|UTC)(?: ?(?P<sign>[+-])(?P<h>\d\d?)(?::?(?P<m>\d\d))?)?(?![\w+-])")
_EXCEL_1970, _LABVIEW_1970 = 25569.0, 2082844800.0
_MATLAB_AHEAD = 693960.0  # days by which its serial dates exceed a spreadsheet's
_ENOUGH_TO_TRIM = 5  # values
_AGREEMENT_OF_CLOCKS = 2.0  # s
_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Zero:
    """The moment at which a clock's seconds are 0."""

    seconds: tuple[float, ...]
    """Since 1970, or since midnight if it has no date. Several, where the date reads in several ways."""
    dated: bool = True
    utc_offset: float | None = None
    """Where this is known, `seconds` are in UTC. Else they are as the clock on the wall showed them."""
    by_custom: bool = False
    """The first reading is the customary one, and counts unless other files show otherwise."""

    @property
    def is_in_doubt(self) -> bool:
        return len(self.seconds) > 1 and not self.by_custom

    def later(self, seconds: float) -> "Zero":
        return replace(self, seconds=tuple(zero + seconds for zero in self.seconds))

    def moment(self) -> datetime | None:
        if not self.dated or self.is_in_doubt or not -3e9 < self.seconds[0] < 1e10:
            return None
        moment = _EPOCH + timedelta(seconds=self.seconds[0])
        if self.utc_offset is None:
            return moment
        return moment.replace(tzinfo=UTC).astimezone(timezone(timedelta(seconds=self.utc_offset)))


@dataclass
class ClockReader(ABC):
    """Reads one sheet's times, block after block. `zero` is known once it has read them all."""

    sheet: Sheet
    settings: Clock
    columns: tuple[int, ...] = ()
    assumes_seconds: bool = False
    _zero: Zero | None = None

    @abstractmethod
    def seconds(self, block: Block) -> Floats:
        """NaN for a row without a time."""

    def zero(self) -> Zero | None:
        """None for an elapsed clock whose start is not stated."""
        zero = self._zero
        if zero is None and (stated := self.settings.start or self.sheet.start):
            zero = _zero_of(parse_stamps(pa.array([stated])), stated, self._orders(stated))
        if zero and zero.dated and zero.utc_offset is None and self.settings.zone:
            zone = time_zone(self.settings.zone)
            shifts = [zone.utcoffset(_EPOCH + timedelta(seconds=s)) or timedelta() for s in zero.seconds]
            seconds = tuple(s - shift.total_seconds() for s, shift in zip(zero.seconds, shifts, strict=True))
            return replace(zero, seconds=seconds, utc_offset=shifts[0].total_seconds())
        return zero

    @property
    def is_on_the_wall(self) -> bool:
        """Whether the times are local ones, which daylight saving moves."""
        return self._zero is not None and self._zero.utc_offset is None

    @property
    def keys_used(self) -> set[str]:
        """Of the rig file's `[time]`, once the rows are read."""
        zero = replace(self, settings=self.settings.model_copy(update={"zone": None})).zero()
        used = {
            "column": bool(self.settings.column and self.sheet.find(self.settings.column) is not None and self.columns),
            "unit": isinstance(self, _Numeric),
            "format": isinstance(self, _Stamped),
            "interval": isinstance(self, _Counted),
            "start": self._zero is None,
            "date_order": bool(zero and zero.dated and (isinstance(self, _Stamped) or self._zero is None)),
            "zone": bool(zero and zero.utc_offset is None),
        }
        return {key for key, is_used in used.items() if is_used and getattr(self.settings, key)}

    def _orders(self, date: str) -> Sequence[DateOrder]:
        order = self.settings.date_order or self.sheet.date_order
        return [order] if order else ORDERS if could_be_year_first(date) else ORDERS[:2]


def _zero_of(stamps: Stamps, text: str, orders: Sequence[DateOrder]) -> Zero | None:
    """Of one stamp, which was read from `text`."""
    days = list(dict.fromkeys(day for order in orders if not np.isnan(day := float(stamps.days[order][0]))))
    seconds, offset = float(np.nan_to_num(stamps.seconds[0])), float(stamps.utc_offset[0])
    if not days:
        return None if np.isnan(stamps.seconds[0]) else Zero((seconds,), dated=False)
    zero = Zero(tuple(day * DAY + seconds for day in days), by_custom=is_day_first_by_custom(text))
    return replace(zero.later(-offset), utc_offset=offset) if abs(offset) < DAY else zero


@dataclass
class _Counted(ClockReader):
    """Rows at a fixed interval."""

    interval: float = 1.0
    _rows: int = 0

    def seconds(self, block: Block) -> Floats:
        self._rows += len(block.lines)
        return self.interval * np.arange(self._rows - len(block.lines), self._rows, dtype=np.float64)


@dataclass
class _Numeric(ClockReader):
    """Elapsed times, or times since a spreadsheet's, Unix's or LabVIEW's epoch."""

    unit: str = "s"
    _origin: float | None = None
    _packed: PackedDigits = field(default_factory=PackedDigits)

    def seconds(self, block: Block) -> Floats:
        index = self.columns[0]
        column = self.sheet.columns[index]
        values = to_numbers(block.cells[index], column.decimal, column.unit)[0]
        if self.assumes_seconds and (pattern := self._packed.evident_format(values)):
            raise DataError(
                f"{self.sheet.label}: column {column.header!r} seems to hold clock times without "
                f'colons. Name it as column under [time], with format = "{pattern}", or unit = "s" if it holds seconds.'
            )
        scale = DAY if self.unit == "excel" else conversion(self.unit, "s").scale
        if self._origin is None and len(known := values[np.isfinite(values)]):
            self._begin(float(known[0]), scale)
        seconds = (values - (self._origin or 0.0)) * scale
        # A spreadsheet keeps its times to the millisecond.
        return np.round(seconds, 3) if self.unit == "excel" else seconds

    def _begin(self, first: float, scale: float) -> None:
        seconds = (first % _MATLAB_AHEAD if self.unit == "excel" else first) * scale
        if self.unit == "excel" or (scale == DAY and first > _EXCEL_1970):
            dated = first >= 1
            self._zero = Zero((round(seconds - dated * _EXCEL_1970 * DAY, 3),), dated)
        elif _are_epoch_seconds(seconds):
            self._zero = Zero((seconds - _LABVIEW_1970 * (seconds > 3e9),), utc_offset=0.0)
        self._origin = first if self._zero else 0.0
        if self._zero is None and self.settings.start is None:
            self._zero = self._zero_by_dates_beside(scale)

    def _zero_by_dates_beside(self, scale: float) -> Zero | None:
        """Where a column of serial dates keeps pace with the elapsed times."""
        columns = self.sheet.columns
        own = columns[self.columns[0]]
        for column in (c for c in columns if c is not own and c.kind == "number"):
            days, elapsed = _values(column), _values(own) * scale
            if _are_serial_dates(days) and len(days) == len(elapsed):
                zeros = (days % _MATLAB_AHEAD - _EXCEL_1970) * DAY - elapsed
                if np.ptp(zeros) < _AGREEMENT_OF_CLOCKS:
                    return Zero((round(float(zeros[0]), 3),))
        return None


@dataclass
class _Stamped(ClockReader):
    """Dates and times in text, in one column or spread over several."""

    fraction: int | None = None
    """A column of fractions of a second."""
    _first: Stamps | None = None
    _first_text: str = ""
    _possible: list[DateOrder] = field(default_factory=list)
    _day: float = 0.0

    def seconds(self, block: Block) -> Floats:
        text = self._text(block)
        stamps = parse_stamps(text)
        if (offset := self._offset_in_header()) is not None:
            np.nan_to_num(stamps.utc_offset, copy=False, nan=offset)
        if self.fraction is not None:
            scale = _FRACTIONS[folded(self.sheet.columns[self.fraction].header)]
            stamps.seconds[:] += np.nan_to_num(to_numbers(block.cells[self.fraction], ".")[0]) * scale
        if self._first is None:
            timed = np.flatnonzero(~np.isnan(stamps.seconds))
            if not len(timed):
                return stamps.seconds
            self._first, self._first_text = stamps.row(int(timed[0])), " ".join(text[timed[0]].as_py().split())
            self._possible = [o for o in self._orders(self._first_text) if not np.isnan(self._first.days[o][0])]
            if not self._possible and has_date(self._first_text):
                raise DataError(
                    f"{self.sheet.label}, {self.sheet.counted_in} {block.lines[timed[0]]}: the date in "
                    f"{self._first_text!r} does not exist. Check date_order under [time]."
                )
        seconds = stamps.seconds - np.nan_to_num(stamps.utc_offset - self._first.utc_offset)
        if self._possible:
            seconds = self._with_days(stamps, seconds, self._first)
        # A logger that counts from 00:00:00 shows elapsed time.
        is_elapsed = not self._possible and (self._first.seconds[0] < 1 or self.settings.start is not None)
        self._zero = None if is_elapsed else _zero_of(self._first, self._first_text, self._possible)
        return seconds - (0.0 if is_elapsed else float(self._first.seconds[0]))

    def _offset_in_header(self) -> float | None:
        """From UTC, in s, under a header such as `Date Time, GMT-05:00`."""
        zone = _ZONE_IN_HEADER.search(" ".join(self.sheet.columns[i].header for i in self.columns))
        if not zone:
            return None
        return (3600.0 * int(zone["h"] or 0) + 60 * int(zone["m"] or 0)) * (-1 if zone["sign"] == "-" else 1)

    def _text(self, block: Block) -> Cells:
        if self.settings.format:
            return in_iso(block.cells[self.columns[0]], self.sheet.columns[self.columns[0]], self.settings.format)
        parts = [block.cells[i].cast(pa.string()) for i in self.columns if i != self.fraction]
        return pc.binary_join_element_wise(*map(pc.utf8_trim_whitespace, parts), " ") if parts[1:] else parts[0]

    def _with_days(self, stamps: Stamps, seconds: Floats, first: Stamps) -> Floats:
        elapsed = {order: stamps.days[order] - first.days[order][0] for order in self._possible}
        # A run lasts hours, not months, so a change of date settles which number is the day, and which the year.
        span = {order: np.nan_to_num(np.abs(days), nan=1e5).sum() for order, days in elapsed.items()}
        self._possible = [order for order in span if span[order] == min(span.values())]
        days = elapsed[self._possible[0]]
        dated = ~np.isnan(days)
        if not dated.all():  # on a typed sheet, only a day's first row may have the date
            days = np.append(self._day, days)[np.maximum.accumulate(np.where(dated, np.arange(len(days)) + 1, 0))]
        self._day = float(days[-1]) if len(days) else self._day
        # A spreadsheet writes midnight as the date alone.
        return np.asarray(np.where(dated & np.isnan(seconds), 0.0, seconds) + days * DAY)


def find_clock(sheet: Sheet, settings: Clock) -> ClockReader | None:
    """The clock that the rig file names, else the evident one. None if the sheet has none."""
    if settings.row_per_step:
        return None
    named = sheet.find(settings.column) if settings.column else None
    if named is None and settings.column:
        settings = settings.model_copy(update={"unit": None, "format": None})  # they are that column's, in another file
    if named is None and settings.interval and not time_columns(sheet):
        return _Counted(sheet, settings, interval=settings.interval)
    index = named if named is not None else next(iter(time_columns(sheet)), None)
    if index is None:
        return _Counted(sheet, settings, interval=sheet.interval) if sheet.interval else None
    column = sheet.columns[index]
    if settings.format:
        _check_format(sheet, column, settings.format)
        return _Stamped(sheet, settings, (index,))
    if column.kind == "time":
        return _stamped(sheet, settings, index)
    if column.kind != "number":
        raise DataError(
            f"{sheet.label}: column {column.header!r} holds no times that dryout can read, but "
            f"{next(filter(None, column.sample), '')[:40]!r}. Under [time], state its format or name another column."
        )
    unit = _unit_of_times(sheet, column, settings.unit)
    return _Numeric(sheet, settings, (index,), assumes_seconds=unit is None, unit=unit or "s")


def count_rows(sheet: Sheet) -> ClockReader:
    """For a sheet without a clock: the time of each row is its index."""
    return _Counted(replace(sheet, start=None), Clock())


def seconds_assumed(clock: ClockReader) -> str:
    """What to tell the user of a clock that `assumes_seconds`."""
    header = clock.sheet.columns[clock.columns[0]].header
    return f"Column {header!r} was read as seconds. If it is not, set unit under [time]."


def time_columns(sheet: Sheet) -> list[int]:
    """The columns that evidently hold times, the likeliest first."""
    if sheet.clock is not None:
        return [sheet.clock]
    stamped = [i for i, column in enumerate(sheet.columns) if column.kind == "time" and _shows(column, has_time)]
    stamped.sort(key=lambda i: not _shows(sheet.columns[i], has_date))
    numeric = [i for i, column in enumerate(sheet.columns) if column.kind == "number" and _rises(column)]
    named = [i for i in numeric if _is_called_time(sheet.columns[i])]
    named.sort(key=lambda i: _TIME_NAME.fullmatch(folded(sheet.columns[i].name)) is None)
    return stamped + named or ([0] if 0 in numeric and not sheet.interval and _is_bare_clock(sheet.columns[0]) else [])


def _is_bare_clock(column: Column) -> bool:
    """Whether a rising first column without a name holds times: they count from 0, or they are dates."""
    values = _values(column)
    if column.header != "1" or len(values) < 2:
        return False
    return bool(
        (values[0] == 0 and len(column.sample) > 50) or _are_epoch_seconds(values[0]) or _are_serial_dates(values)
    )


def _are_epoch_seconds(seconds: float) -> bool:
    """Unix's from 2001 on, or LabVIEW's."""
    return 1e9 < seconds < 5e9


def _are_serial_dates(values: Floats) -> bool:
    """Days from 1990 to 2100 that creep forward. Seconds would make this a logger of over 200 Hz."""
    if len(values) < 2:
        return False
    if len(values) >= _ENOUGH_TO_TRIM:  # a last line that was cut short, or a total, is no date
        values = np.sort(values)[1:-1]
    return bool(32874 < values[0] % _MATLAB_AHEAD < 73051 and 0 < np.ptp(values) / (len(values) - 1) < 0.005)


def _is_called_time(column: Column) -> bool:
    if column.unit and is_convertible(column.unit, "s"):
        return True
    return bool(_TIME_NAME.fullmatch(column.name.replace(" ", ""))) and column.unit in (None, "-")


def _shows(column: Column, test: Callable[[str], bool]) -> bool:
    return any(map(test, column.sample[:5]))


def _values(column: Column) -> Floats:
    values = sampled_numbers(column)
    return values[np.isfinite(values)]


def _rises(column: Column) -> bool:
    steps = np.diff(_values(column))
    return not len(steps) or bool(np.sum(steps > 0) > 4 * np.sum(steps < 0))


def _stamped(sheet: Sheet, settings: Clock, index: int) -> ClockReader:
    columns = sheet.columns
    stamped = [i for i, column in enumerate(columns) if column.kind == "time"]
    dates = [i for i in stamped if not _shows(columns[i], has_time)]
    times = [i for i in stamped if not _shows(columns[i], has_date)]
    parts = [index]
    if index in dates and times:
        parts = [index, times[0]]
    elif index in times and dates:
        parts = [dates[0], index]
    beside = [i for i in (parts[-1] + 1, parts[-1] - 1) if 0 <= i < len(columns)]
    parts += [i for i in beside if columns[i].sample[:1] in (("AM",), ("PM",), ("am",), ("pm",))]
    fraction = [i for i in beside if _holds_fractions(columns[i])][:1]
    return _Stamped(sheet, settings, (*parts, *fraction), fraction=next(iter(fraction), None))


def _check_format(sheet: Sheet, column: Column, pattern: str) -> None:
    cells = [cell for cell in column.sample if cell]
    times = in_iso(pa.array(cells, pa.string()), column, pattern).to_pylist()
    misfits = [cell for cell, time in zip(cells, times, strict=True) if not time]
    # A tenth allows for a footer, and still catches seconds that were taken for hours, minutes and seconds.
    if len(misfits) > len(cells) / 10:
        raise DataError(
            f"{sheet.label}: {misfits[0][:40]!r} in column {column.header!r} does not fit {pattern!r}. "
            "Correct format under [time]."
        )


def _holds_fractions(column: Column) -> bool:
    """Of a second. Under the same header, an elapsed time would pass one."""
    scale = _FRACTIONS.get(folded(column.header))
    return scale is not None and column.kind == "number" and bool(np.all(_values(column) * scale < 1))


def _unit_of_times(sheet: Sheet, column: Column, stated: str | None) -> str | None:
    name = _TIME_NAME.fullmatch(column.name.replace(" ", ""))
    own = column.unit if column.unit and is_convertible(column.unit, "s") else None
    own = own or (name and (name["unit"] or name["bare"]))
    if stated and stated.casefold() == "excel":
        return "excel"
    if stated and own and not np.isclose(conversion(stated, "s").scale, conversion(own, "s").scale):
        raise DataError(
            f"{sheet.label}: column {column.header!r} is in '{own}', but time.unit in the rig file is "
            f"'{stated}'. Correct the rig file."
        )
    return stated or own or ("excel" if _are_serial_dates(_values(column)) else None)
