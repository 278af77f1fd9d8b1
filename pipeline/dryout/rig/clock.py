"""How to read a log's clock and its text: the `[time]` table, and `[files]` for single files."""

import codecs
import datetime
import re
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import BeforeValidator, field_validator, model_validator

from dryout.rig.fields import ColumnName, Duration, Seconds, Table
from dryout.units import conversion, split_quantity

PLACEHOLDER = re.compile(r"\{([A-Za-z_][A-Za-z0-9_]*)\}")


def time_zone(name: str) -> datetime.tzinfo:
    try:
        if name[:1] in "+-":
            return datetime.timezone(datetime.datetime.strptime(name, "%z").utcoffset() or datetime.timedelta())
        return ZoneInfo(name)
    except (ValueError, KeyError, OSError) as error:
        raise ValueError(f'\'{name}\' is not a time zone. Write it like "Europe/Berlin" or "+01:00".') from error


def _as_text(given: object) -> object:
    return given.isoformat() if isinstance(given, datetime.datetime | datetime.time) else given


class Clock(Table):
    column: ColumnName | None = None
    """Needed only where the file has no evident clock, or several."""
    unit: str | None = None
    """Of a column of numbers: a unit of time, or "excel" for a spreadsheet's serial dates."""
    format: str | None = None
    """Of a column whose times dryout cannot read by itself, in the codes of strptime, like "%H%M%S"."""
    interval: Duration | None = None
    """The time from row to row, for a log without a column of times."""
    start: Annotated[str, BeforeValidator(_as_text)] | None = None
    """When an elapsed clock read zero, like "2024-07-23 15:16:03" or "15:16:03"."""
    date_order: Literal["day_first", "month_first", "year_first"] | None = None
    """How to read a date such as 03/04/05."""
    zone: str | None = None
    """Of times that state none, like "Europe/Berlin" or "+01:00"."""
    offset: Seconds | None = None
    """Added to the file's times, to correct a clock that is behind."""
    row_per_step: bool = False
    """Each row is one steady step, whatever times stand beside it."""

    @field_validator("unit")
    @classmethod
    def _measures_time(cls, unit: str | None) -> str | None:
        if unit is not None and unit.casefold() != "excel":
            conversion(unit, "s")
        return unit

    @field_validator("format")
    @classmethod
    def _is_a_format(cls, pattern: str | None) -> str | None:
        if pattern is None:
            return None
        try:
            datetime.datetime.strptime(datetime.datetime(2000, 1, 2, tzinfo=datetime.UTC).strftime(pattern), pattern)
        except (ValueError, re.error) as error:
            raise ValueError(f"'{pattern}' is not a format of times ({error}).") from error
        if "%M" not in pattern:
            raise ValueError(f"'{pattern}' has no minutes. Write it like \"%d.%m.%Y %H:%M:%S\".")
        if ("%I" in pattern) != ("%p" in pattern):
            raise ValueError(f"'{pattern}' needs both %I and %p for a 12-hour clock, or else %H alone.")
        if re.search("%[Yy]", pattern) and not ("%j" in pattern or ("%d" in pattern and re.search("%[mbB]", pattern))):
            raise ValueError(f"'{pattern}' has a year, but no month and day. Write it like \"%d.%m.%Y %H:%M:%S\".")
        return pattern

    @model_validator(mode="after")
    def _format_has_a_column(self) -> Self:
        if self.format and (self.unit or not self.column):
            raise ValueError("format goes with the column that it describes, and without a unit.")
        return self

    @field_validator("zone")
    @classmethod
    def _is_a_zone(cls, zone: str | None) -> str | None:
        if zone is not None:
            time_zone(zone)
        return zone

    @field_validator("start")
    @classmethod
    def _is_a_time(cls, start: str | None) -> str | None:
        try:
            if start is not None:
                (datetime.time if ":" in start[:3] else datetime.datetime).fromisoformat(start)
        except ValueError as error:
            raise ValueError(f"'{start}' is not a time. Write it like \"2024-07-23 15:16:03\".") from error
        return start


class FileSettings(Table):
    """For the files, worksheets or matrices whose name fits the key. In it, * stands for any text.

    A word in braces stands for a number, which `columns` can use.
    """

    time: Clock | None = None
    """Laid over the rig's `[time]`."""
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    typed: bool | None = None
    """Each entry holds until the next. By default dryout tells from how sparse the entries are."""
    columns: dict[str, str] = {}  # noqa: RUF012  (pydantic copies defaults)
    """Constant columns that the file lacks, like heater = "130 V" for the file of one step.

    Under the key "V{volts}", heater = "{volts} V" takes the number from the name.
    """

    @field_validator("encoding")
    @classmethod
    def _is_an_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "ascii")
        except LookupError as error:
            raise ValueError(f"'{encoding}' is not an encoding. Write it like \"cp1250\".") from error
        return encoding and codecs.lookup(encoding).name

    @field_validator("columns")
    @classmethod
    def _are_quantities(cls, columns: dict[str, str]) -> dict[str, str]:
        for text in columns.values():
            split_quantity(PLACEHOLDER.sub("1", text))
        return columns
