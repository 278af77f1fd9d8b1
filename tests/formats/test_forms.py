"""A log gives the same numbers however it was saved."""

import gzip
import io
import random
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest

from tests.ingest.logs import celsius, column, read, small_rig

RIG = small_rig({"power": column("Heater power", "W"), "P_out": column("P_out", "kPa")})
UNITS = {"tc": "°C", "Heater power": "W", "P_out": "kPa"}
CLOCKS = {
    "iso": "%Y-%m-%dT%H:%M:%S",
    "iso_fraction": "%Y-%m-%d %H:%M:%S.%f",
    "day_first": "%d/%m/%Y %H:%M:%S",
    "dotted": "%d.%m.%Y %H:%M:%S",
    "month_first": "%m/%d/%Y %I:%M:%S %p",
    "month_name": "%d-%b-%Y %H:%M:%S",
    "year_first": "%y-%m-%d %H:%M:%S",
    "dashed": "%d/%m/%Y-%H:%M:%S",
    "time_of_day": "%H:%M:%S",
}


def times(pick, seconds, decimal):
    """The cells of a column of times, and its unit. Some logs cross midnight, or the change to summer time."""
    kind = pick.choice([*CLOCKS, "excel", "seconds", "minutes", "stopwatch"])
    start = pick.choice([datetime(2024, 3, 4, 9, 15), datetime(2023, 12, 31, 23, 59), datetime(2024, 3, 31, 1, 59)])
    moments = [start + timedelta(seconds=s) for s in seconds]
    if kind in CLOCKS:
        summer = datetime(2024, 3, 31, 2)
        return [(m + timedelta(hours=m >= summer)).strftime(CLOCKS[kind]) for m in moments], None
    if kind == "stopwatch":
        return [f"{s // 3600:02}:{s // 60 % 60:02}:{s % 60:02}" for s in seconds], None
    days = [(moment - datetime(1899, 12, 30)) / timedelta(days=1) for moment in moments]
    numbers, unit = {"excel": (days, None), "seconds": (seconds, "s"), "minutes": ([s / 60 for s in seconds], "min")}[
        kind
    ]
    return [f"{number:.10f}".replace(".", decimal) for number in numbers], unit


def saved(pick, seconds, values):
    """The file's bytes, and whether its last line is cut short."""
    separator = pick.choice([",", ";", "\t", "   ", ", "])
    decimal = "." if "," in separator else pick.choice(".,")
    encoding = pick.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp932"])
    clock, clock_unit = times(pick, seconds, decimal)
    units = {"Time": clock_unit, "tc": pick.choice(["°C", "degC", "C"]), "Heater power": "W", "P_out": "kPa"}
    cells = {"Time": clock} | {n: [f"{v:.2f}".replace(".", decimal) for v in column] for n, column in values.items()}
    if separator != "   " and pick.random() < 0.15:
        cells["Heater power"] = [f"{cell} W" for cell in cells["Heater power"]]
    names = ["Time", *pick.sample(list(values), 3)] if separator == "   " else pick.sample(list(cells), 4)
    spelt = [pick.choice([str, str.upper, str.lower, " {} ".format])(name) for name in names]
    style = pick.choice(
        ["{} [{}]", "{} ({})", "{}({})", *["{0}"] * (clock_unit != "min"), *["row"] * (separator != "   ")]
    )
    if style == "row":
        header = [spelt, [units[name] or "" for name in names]]
    else:
        header = [[style.format(s.strip(), units[n]) if units[n] else s for s, n in zip(spelt, names, strict=True)]]
    quote = '"{}"'.format if pick.random() < 0.25 else str
    ending = separator if pick.random() < 0.15 else ""
    lines = [
        separator.join(map(quote, row)) + ending for row in [*header, *zip(*(cells[n] for n in names), strict=True)]
    ]
    is_cut = pick.random() < 0.25
    for _ in range(pick.choice([0, 0, 3])):
        lines.insert(pick.randrange(len(header), len(lines)), pick.choice(["", separator * 3]))
    title = pick.choice([[], ["Boiling test 7, rig B"], ["Run 12", f"Operator{separator}AB", f"Gain{separator}10", ""]])
    footer = [] if is_cut else pick.choice([[], [""], ["", "End of log", ""]])
    if is_cut:
        lines[-1] = lines[-1][: pick.randrange(2, len(lines[-1].rstrip(separator + '"')) - 1)]
    content = pick.choice(["\n", "\r\n", "\r"]).join(title + lines + footer).encode(encoding)
    return gzip.compress(content) if pick.random() < 0.15 else content, is_cut


def captured(pick, seconds, values):
    """As a terminal saves what a serial port sends."""
    form = pick.choice(["%H:%M:%S.123 -> ", "%Y-%m-%d %H:%M:%S\t", "[%H:%M:%S] "])
    stamps = [f"{datetime(2024, 3, 4, 23, 59) + timedelta(seconds=s):{form}}" for s in seconds]
    joint, cell = pick.choice([",", ", ", ";"]), pick.choice(["{1:.2f}", "{0}: {1:.2f}", "{0}={1:.2f} {2}"])
    rows = zip(*([cell.format(name, v, UNITS[name]) for v in column] for name, column in values.items()), strict=True)
    header = [stamps[0] + joint.join(values)] * ("{0}" not in cell)
    lines = [*header, *(stamp + joint.join(row) for stamp, row in zip(stamps, rows, strict=True))]
    return "\r\n".join([*lines, ""]).encode(), False


def in_long_format(pick, seconds, values):
    clock, unit = times(pick, seconds, ".")
    rows = [(time, name, f"{values[name][i]:.2f}", UNITS[name]) for i, time in enumerate(clock) for name in values]
    rows = sorted(rows, key=lambda row: row[1]) if pick.random() < 0.3 else rows
    header = (f"Time [{unit}]" if unit else "Time", pick.choice(["Channel", "sensor_id"]), "Value", "Unit")
    separator, order = pick.choice(",;\t"), pick.sample(range(4), 4)
    return "".join(separator.join(row[i] for i in order) + "\n" for row in [header, *rows]).encode(), False


def in_a_workbook(pick, seconds, values):
    """With a merged header, and a hidden copy that is out of date."""
    clock, unit = times(pick, seconds, ".")
    book = openpyxl.Workbook()
    book.active.sheet_state, sheet = "hidden", book.create_sheet("log")
    for row in [["Time", *values], *([i, 1, 1, 1] for i in range(5))]:
        book.active.append(row)
    sheet.append([f"Time ({unit})" if unit else "Time", "Wall (°C)", None, "Heater power (W)", "P_out (kPa)"])
    sheet.append([None, "spare", "tc"])
    for time, *row in zip(clock, *values.values(), strict=True):
        sheet.append([time, 20, *row])
    for cells in ("A1:A2", "B1:C1", "D1:D2", "E1:E2"):
        sheet.merge_cells(cells)
    book.active = 1
    book.save(sink := io.BytesIO())
    return sink.getvalue(), False


def check(seed, path, layout):
    pick, noise = random.Random(seed), np.random.default_rng(seed)
    length, tick = pick.choice([40, 150, 700]), pick.choice([1, 2, 5])
    seconds = [tick * i for i in range(length)]
    levels = {"tc": 80, "Heater power": 1200, "P_out": 150}
    values = {name: np.round(level + noise.uniform(-0.3, 0.3, length), 2) for name, level in levels.items()}
    content, is_cut = layout(pick, seconds, values)
    path.write_bytes(content)
    traces, whole = read(path, rig=RIG).traces, slice(length - is_cut)
    assert traces["tc"].time == pytest.approx(seconds[whole], abs=1e-3)
    assert celsius(traces["tc"]) == pytest.approx(values["tc"][whole])
    assert traces["power"].value == pytest.approx(values["Heater power"][whole])
    assert traces["P_out"].value == pytest.approx(1e3 * values["P_out"][whole])


@pytest.mark.parametrize("seed", [*range(10), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(10, 300))])
def test_any_combination_of_forms_reads_back_the_same(tmp_path, seed):
    check(seed, tmp_path / "log.txt", saved)


@pytest.mark.parametrize("layout", [captured, in_long_format, in_a_workbook])
@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 40))])
def test_any_other_layout_reads_back_the_same(tmp_path, seed, layout):
    check(seed, tmp_path / "log.txt", layout)
