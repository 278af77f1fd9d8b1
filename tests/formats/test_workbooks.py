"""What a workbook shows is what is read."""

import openpyxl
import pytest

from dryout.formats import read_table
from tests.formats.reading import seen
from tests.ingest.logs import celsius, read, write

BODY = [[i / 2, 20 + i, 30 + i, 5, 7] for i in range(9)]
MEANS = [24, 34, 5, 7]


def saved(folder, rows, merged=(), change=lambda book: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    change(book)
    book.save(folder / "log.xlsx")
    return folder / "log.xlsx"


HEADERS = [
    (
        "Time (min),Temperature (°F),,Pressure (kPa),\n,Inlet,Outlet,Inlet,Outlet",
        "A1:A2 B1:C1 D1:E1",
        {"Temperature Inlet": "°F", "Temperature Outlet": "°F", "Pressure Inlet": "kPa", "Pressure Outlet": "kPa"},
    ),
    (
        "Time (min),Temperature (°F),,Heater,\n,T_in,T_wall,Volts,Amps",
        "A1:A2 B1:C1 D1:E1",
        {"T_in": "°F", "T_wall": "°F", "Heater Volts": "Volts", "Heater Amps": "Amps"},
    ),
    (
        "Time (min),Wall (°F),,Power (W),Flow (g/s)\n,TC1,TC2,,",
        "A1:A2 B1:C1 D1:D2 E1:E2",
        {"TC1": "°F", "TC2": "°F", "Power": "W", "Flow": "g/s"},
    ),
    (
        ",Wall (°F),,Pressure (kPa),\nTime (min),TC1,TC2,P1,P2",
        "B1:C1 D1:E1",
        {"TC1": "°F", "TC2": "°F", "P1": "kPa", "P2": "kPa"},
    ),
    (
        "Test 4,,,,\nTime,Wall,,Pressure,\n,top,end,top,end\nmin,°F,°F,kPa,kPa",
        "A1:E1 A2:A3 B2:C2 D2:E2",
        {"Wall top": "°F", "Wall end": "°F", "Pressure top": "kPa", "Pressure end": "kPa"},
    ),
    ("Test 4 (°C),,,,\nTime (min),a1,a2,a3,a4", "A1:E1", dict.fromkeys(["a1", "a2", "a3", "a4"])),
]


@pytest.mark.parametrize("as_text", [False, True])
@pytest.mark.parametrize(("header", "merged", "units"), HEADERS)
def test_a_header_of_several_rows(tmp_path, header, merged, units, as_text):
    rows = [*([cell or None for cell in line.split(",")] for line in header.split("\n")), *BODY]
    text = "\n".join([header, *(",".join(map(str, row)) for row in BODY), ""])
    found = seen(write(tmp_path / "log.csv", text) if as_text else saved(tmp_path, rows, merged.split()))
    assert (found.units, list(found.means.values()), found.duration) == (units, MEANS, 240)


def test_channels_numbered_under_a_merged_heading(tmp_path):
    rows = [["Time (min)", "TC (°C)"], [None, 1, 2, 3, 4], *BODY]
    assert seen(saved(tmp_path, rows, ["A1:A2", "B1:E1"])).means == {f"TC {i}": m for i, m in enumerate(MEANS, 1)}


def test_a_value_merged_over_rows_holds_for_each(tmp_path):
    table = read_table(saved(tmp_path, [["G", "q", "x"], [300, 1, 5], [None, 2, 6], [400, 3, 7]], ["A2:A3"]))
    assert table.numbers(0).tolist() == [300, 300, 400]


@pytest.mark.parametrize(
    ("header", "form", "unit", "value"),
    [("x [%]", "0%", "%", 35), ("x", "0.0 %", "%", 35), ("x [-]", "0.00%", "-", 0.35), ("x [%]", '0.00"%"', "%", 0.35)],
)
def test_a_cell_that_shows_a_percentage(tmp_path, header, form, unit, value):
    def formatted(book):
        for cell in book.active["B"][1:]:
            cell.number_format = form

    table = read_table(saved(tmp_path, [["G", header], [300, 0.35], [400, 0.35]], change=formatted))
    assert (table.units[1], table.numbers(1)) == (unit, pytest.approx([value] * 2))


def test_a_visible_worksheet_wins_over_a_hidden_one(tmp_path):
    def with_an_old_copy(book):
        old = book.create_sheet("old", 0)
        for row in [["time [s]", "tc"], [0, 99], [1, 99], [2, 99]]:
            old.append(row)
        old.sheet_state, book.active = "hidden", 1

    log = saved(tmp_path, [["time [s]", "tc"], [0, 20], [1, 20], [2, 20]], change=with_an_old_copy)
    assert read_table(log).numbers(1).tolist() == [20] * 3
    assert seen(log).means == {"tc": 20}
    assert celsius(read(log).traces["tc"]) == pytest.approx([20] * 3)


def test_times_of_day_that_run_past_midnight(tmp_path):
    def as_times(book):
        for cell in book.active["A"][1:]:
            cell.number_format = "hh:mm:ss"

    found = seen(saved(tmp_path, [["Time", "tc"], *([(1437 + i) / 1440, 20] for i in range(7))], change=as_times))
    assert (found.rows, found.duration, found.start) == (7, 360, "23:57:00")


@pytest.mark.parametrize("stray", ["BL1048576", "XFD10"])
def test_a_stray_space_far_from_the_table(tmp_path, stray):
    log = saved(tmp_path, [["time", *"abcd"], *BODY], change=lambda book: book.active.__setitem__(stray, " "))
    assert list(seen(log).means.values()) == MEANS
