"""What loggers say about their table in the rows above it. Each dialect amends a sheet, or leaves it be."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from dryout.errors import UnitError
from dryout.formats.headers import Row
from dryout.formats.sheet import Block, Column, Sheet, folded
from dryout.formats.stamps import has_date, has_time
from dryout.units import is_convertible, parse_quantity, split_quantity

_SETTING = r"[#\s]*(?:{})\s*[:=,;\s]\s*(.+?)[,;\s]*"
_START = re.compile(
    _SETTING.format(
        r"(?:log |acquisition )?start(?:ed)?(?:[ _]?(?:date[ /]?)?time| at)?|trigger time|開始時刻|トリガ時刻"
    ),
    re.IGNORECASE,
)
_INTERVAL = re.compile(
    _SETTING.format(r"sampl(?:e|ing)(?:[ _]?(?:interval|period|rate))?|(?:scan )?interval|測定間隔"),
    re.IGNORECASE,
)
_TAG = "^[A-Za-z]+:"


def apply_dialects(sheet: Sheet, above: Sequence[Row]) -> Sheet:
    """`above` holds every row before the first of the data."""
    above = [row for row in above if any(row)]
    for dialect in _DIALECTS if above else ():
        sheet = dialect(sheet, above)
    return sheet


def _cell(row: Row, index: int) -> str:
    return row[index] if index < len(row) else ""


def _stated_clock(sheet: Sheet, above: Sequence[Row]) -> Sheet:
    """A start time and a sampling interval among the settings."""
    for line in (" ".join(filter(None, row))[:200] for row in above):
        if (start := _START.fullmatch(line)) and has_date(start[1]) and has_time(start[1]):
            sheet = replace(sheet, start=start[1])
        elif interval := _INTERVAL.fullmatch(line):
            sheet = replace(sheet, interval=_seconds(interval[1].lower().replace(",", ".")) or sheet.interval)
    return sheet


def _seconds(text: str) -> float | None:
    try:
        is_rate = is_convertible(split_quantity(text)[1].replace("khz", "kHz"), "Hz")
        value = parse_quantity(text.replace("khz", "kHz"), "Hz" if is_rate else "s")
    except UnitError:
        return None
    return None if value <= 0 else 1 / value if is_rate else value


def _numbered_records(sheet: Sheet, above: Sequence[Row]) -> Sheet:
    """Power supplies whose rows begin `Rec:0`, `Rec:1`: the time is that number of intervals."""
    first, interval = sheet.columns[0], sheet.interval
    tagged = sum(bool(re.fullmatch(rf"{_TAG} ?[0-9]+", cell)) for cell in first.sample)
    if interval is None or 2 * tagged <= len(first.sample):
        return sheet

    def blocks(wanted: Sequence[int]) -> Iterator[Block]:
        for block in sheet.blocks(wanted):
            if 0 in block.cells:
                digits = pc.extract_regex(block.cells[0], rf"{_TAG} ?(?P<n>[0-9]+)\s*$")
                seconds = pc.multiply(pc.struct_field(digits, "n").cast(pa.float64()), interval)
                block = replace(block, cells={**block.cells, 0: seconds})
            yield block

    clock = Column(first.header, first.name, "s")
    return replace(sheet, format="power supply log", columns=(clock, *sheet.columns[1:]), blocks=blocks, clock=0)


def _benchlink(sheet: Sheet, above: Sequence[Row]) -> Sheet:
    """Headers are like `101 <inlet> (C)`. The title has the date month first, the rows as Windows likes."""
    if not any(row[0].startswith("Total Channels") for row in above):
        return sheet
    columns = []
    for column in sheet.columns:
        named = re.fullmatch(r"(\d+) *<(.+)>", column.name)
        columns.append(replace(column, aliases=named.groups()) if named else column)
    sheet = replace(sheet, format="Keysight BenchLink", columns=tuple(columns))
    date = re.compile(r"(\d\d?)[/-](\d\d?)[/-]\d{4}")
    titled = date.search(_cell(above[0], 1)) if _cell(above[0], 1).startswith("Data ") else None
    logged = next((date.match(c.sample[0]) for c in columns if c.kind == "time"), None)
    if titled and logged:
        month_and_day = int(titled[1]), int(titled[2])
        if month_and_day == (int(logged[1]), int(logged[2])):
            return replace(sheet, date_order="month_first")
        if month_and_day == (int(logged[2]), int(logged[1])):
            return replace(sheet, date_order="day_first")
    return sheet


def _benchvue(sheet: Sheet, above: Sequence[Row]) -> Sheet:
    """Headers are like `101 (°C)- inlet`. A column of times is labelled Sec, even if it holds Excel's days."""
    if not sheet.columns[0].header.startswith("Scan Sweep Time"):
        return sheet
    columns = []
    for column in sheet.columns:
        if named := re.fullmatch(r"(\d+) *\(([^()]+)\) *- *(.+)", column.header):
            columns.append(replace(column, name=named[3], unit=named[2], aliases=(named[1],)))
        else:
            is_serial = column.header.endswith("Time (Sec)") and re.match(r"[3-6]\d{4}\b", "".join(column.sample[:1]))
            columns.append(replace(column, unit=None) if is_serial else column)
    return replace(sheet, columns=tuple(columns))


def _graphtec(sheet: Sheet, above: Sequence[Row]) -> Sheet:
    """The amplifier settings name each channel. The row of units is the last above the data."""
    if "GRAPHTEC" not in _cell(above[0], 1).upper() or len(above) < 3 or not above[-1][0].upper().startswith("NO"):
        return sheet
    names = {row[0]: _cell(row, 1) for row in above if re.fullmatch(r"CH\d+", row[0])}
    columns = []
    for index, column in enumerate(sheet.columns):
        header = _cell(above[-2], index) or column.header
        name = names.get(header, "")
        is_unique = name and list(names.values()).count(name) == 1
        unit = _cell(above[-1], index) if header.startswith(("CH", "Pulse")) else ""
        columns.append(replace(column, header=header, name=name if is_unique else header, unit=unit or None))
    return replace(sheet, format="Graphtec", columns=tuple(columns))


def _yokogawa(sheet: Sheet, above: Sequence[Row]) -> Sheet:
    """Labelled rows give each column's channel, tag and unit, and whether it is a minimum or a maximum."""
    labelled = {folded(next(filter(None, row))).rstrip("."): row for row in above}
    if not labelled.keys() >= {"ch", "unit"} or not (above[0][0] == "YREC" or "tag" in labelled):
        return sheet
    first_channel = 1 + next(index for index, cell in enumerate(labelled["ch"]) if cell)
    columns = []
    for index, column in enumerate(sheet.columns):
        channel, tag, unit, kind = (_cell(labelled.get(key, ()), index) for key in ("ch", "tag", "unit", "kind"))
        suffix = f" {kind}" if kind in ("Min", "Max") else ""
        if index < first_channel:
            header = "Time" if first_channel == 1 else _cell(above[-1], index)
            columns.append(replace(column, header=header, name=header, unit=None))
        elif channel:
            name = (tag or channel) + suffix
            columns.append(replace(column, header=channel + suffix, name=name, unit=unit or None))
        else:
            columns.append(column)
    return replace(sheet, format="Yokogawa", columns=tuple(columns))


def _campbell(sheet: Sheet, above: Sequence[Row]) -> Sheet:
    """Four header rows: the station, the names, the units, and how each value was worked out."""
    if above[0][0] != "TOA5" or len(above) < 3:
        return sheet
    columns = tuple(
        replace(column, header=_cell(above[1], i), name=_cell(above[1], i), unit=_cell(above[2], i) or None)
        for i, column in enumerate(sheet.columns)
    )
    return replace(sheet, format="Campbell TOA5", columns=columns)


def _hioki(sheet: Sheet, above: Sequence[Row]) -> Sheet:
    """Dates have the year first, and times are in seconds. A table of settings has a comment on each channel."""
    if above[0][0] not in ("File name", "ファイル名") or not sheet.start:
        return sheet
    at = next((list(row).index("Comment") for row in above if row[0] == "Ch" and "Comment" in row), None)
    comments = {row[0]: _cell(row, at) for row in above} if at else {}
    clock, *channels = sheet.columns
    channels = [replace(c, aliases=(comments[c.name],)) if comments.get(c.name) else c for c in channels]
    clock = replace(clock, unit=clock.unit or "s") if clock.kind == "number" else clock
    return replace(sheet, format="Hioki", columns=(clock, *channels), date_order="year_first")


def _hobo(sheet: Sheet, above: Sequence[Row]) -> Sheet:
    """Headers are like `Temp, °F (LGR S/N: 1, SEN S/N: 2, LBL: wall)`."""
    pattern = re.compile(r"(?P<name>[^,]+?)(?:, (?P<unit>.+?))? \(LGR S/N:.*?(?:, LBL: (?P<label>.+))?\)")
    found = [pattern.fullmatch(column.header) for column in sheet.columns]
    if not any(found):
        return sheet
    names = [match and (match["label"] or match["name"]) for match in found]
    columns = [
        replace(column, name=name if name and names.count(name) == 1 else column.header, unit=match["unit"])
        if match
        else column
        for column, match, name in zip(sheet.columns, found, names, strict=True)
    ]
    if columns[0].header == "1":  # headed #
        columns[0] = replace(columns[0], name="Record")
    return replace(sheet, format="HOBO", columns=tuple(columns))


_DIALECTS: tuple[Callable[[Sheet, Sequence[Row]], Sheet], ...] = (
    _stated_clock,
    _numbered_records,
    _benchlink,
    _benchvue,
    _graphtec,
    _yokogawa,
    _campbell,
    _hioki,
    _hobo,
)
