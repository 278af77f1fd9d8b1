"""Real exports, against what an editor shows of them and what other readers make of their numbers."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
from nptdms import TdmsFile

from tests.formats.reading import seen

# The rows, start and duration in s, and one channel's unit, as an editor shows them.
READ_OFF = {
    "benchlink_34972a.csv": (13, "2023-04-03T13:46:59.479000", 119.984, "121", "ADC"),
    "benchlink_open_thermocouples.csv": (27, "2023-03-06T13:06:29.213000", 103.984, "101", "C"),
    "campbell_toa5.dat": (3, "2021-06-18T21:00:00", 7200, "AirT_C(42)", "Deg C"),
    "graphtec_gl840.CSV": (1632, "2022-11-10T16:25:02", 1631, "PS01", "MPa"),
    "iso_time_units_in_header.csv": (362, "2022-09-14T14:14:11.469621", 880.833722, "Pcal", "psi"),
    "keithley_kickstart.csv": (21, None, 2.5694971, "SMU-1 Current", "A"),
    "keysight_daq970a.xlsx": (306, "2024-02-02T14:06:30.313000", 451.168, "103", "Vdc"),
    "labview_flow_loop_head.lvm": (10, "2024-11-01T14:28:02.654138", 0.00558, "Pressure Drop", "Volts"),
    "labview_multi_time_column.lvm": (3, "2016-08-23T10:45:47.035256", 3.90625e-5, "Acceleration", "g"),
    "labview_short.lvm": (10, "2013-02-19T09:51:40.727189", 9 * 3.90625e-5, "Response (Trigger)", "m/s^2"),
    "labview_with_comments.lvm": (9, "2020-08-07T09:47:02.101084", 9.723275, "Temperatura", "°C"),
    "labview_with_empty_fields.lvm": (7, "2016-08-11T15:37:48.375000", 0.006, "Dev0/Ai2", None),
    "ni_big_endian.tdms": (3500, None, 3.499, "Phase sweep", None),
    "ni_scaled.tdms": (2000, "2016-12-15T22:35:21+00:00", 0.03998, "Third Chan", "Volts"),
    "picolog.csv": (309, None, 308, "Single-ended 12 Ave.", "V"),
    "power_supply.csv": (499, "2024-07-23T15:16:03", 498, "Current", "mA"),
    "yokogawa_gp10.GTD": (36, "2025-02-07T15:02:00", 4200, "0003 Max", "°C"),
}
# The encoding, the separator, how the first row of data begins, and which fields are channels.
LAYOUTS = {
    "benchlink_34972a.csv": ("utf-16", ",", "1,3/04", range(2, 46, 2)),
    "benchlink_open_thermocouples.csv": ("utf-16", ",", "1,6/03", range(2, 42, 2)),
    "campbell_toa5.dat": ("ascii", ",", '"2021', range(2, 7)),
    "graphtec_gl840.CSV": ("cp932", ",", "1,2022", range(3, 41)),
    "iso_time_units_in_header.csv": ("ascii", ",", "2022", range(1, 29)),
    "keithley_kickstart.csv": ("utf-8", ",", '"1"', range(2, 4)),
    "labview_flow_loop_head.lvm": ("latin-1", "\t", "0.000000", range(1, 8)),
    "labview_multi_time_column.lvm": ("latin-1", "\t", "0.000000", (1, 3)),
    "labview_short.lvm": ("latin-1", "\t", "\t0,", (1, 2)),
    "labview_with_comments.lvm": ("latin-1", "\t", "0.000000", (1, 2, 3)),
    "labview_with_empty_fields.lvm": ("latin-1", "\t", "0.000000", range(1, 8)),
    "picolog.csv": ("utf-8", ",", '"00:00:00', range(1, 10)),
    "power_supply.csv": ("ascii", ",", "Rec:0", (1, 2)),
    "yokogawa_gp10.GTD": ("utf-8", "\t", "2025/", range(1, 33)),
}


def assert_channels(found, columns):
    valid = [values[np.abs(values) < 1e30] for values in (np.asarray(column, float) for column in columns)]
    assert [channel.count for channel in found.channels] == [len(values) for values in valid]
    means = [values.mean() if len(values) else np.nan for values in valid]
    assert np.array([c.mean for c in found.channels], float) == pytest.approx(means, rel=1e-9, abs=1e-15, nan_ok=True)


@pytest.mark.parametrize("name", READ_OFF)
def test_rows_start_duration_and_units(reference_data, name):
    rows, start, duration, channel, unit = READ_OFF[name]
    found = seen(reference_data / "formats" / name)
    assert (found.rows, found.start, found.units[channel]) == (rows, start, unit)
    assert found.duration == pytest.approx(duration, rel=1e-7)


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_channel_of_a_text_export(reference_data, name):
    path, (encoding, separator, opening, fields) = reference_data / "formats" / name, LAYOUTS[name]
    lines = path.read_text(encoding=encoding).splitlines()
    first = next(i for i, line in enumerate(lines) if line.startswith(opening))
    rows = [line.replace('"', "").split(separator) for line in lines[first:][: READ_OFF[name][0]]]
    assert_channels(seen(path), [[float(row[i].replace(",", ".") or "nan") for row in rows] for i in fields])


@pytest.mark.slow
def test_every_channel_of_the_workbook(reference_data):
    path = reference_data / "formats" / "keysight_daq970a.xlsx"
    table = pd.DataFrame(list(openpyxl.load_workbook(path).active.values)[68:])
    assert_channels(seen(path), [table[i] for i in range(3, 66, 2)])


@pytest.mark.parametrize("name", ["ni_scaled.tdms", "ni_big_endian.tdms"])
def test_every_channel_of_a_tdms_file(reference_data, name):
    path = reference_data / "formats" / name
    assert_channels(seen(path), [channel[:] for channel in TdmsFile.read(path).groups()[0].channels()])


def test_every_matrix_of_the_matlab_file(reference_data):
    path = reference_data / "formats" / "matlab_steps.mat"
    matrices = [value for name, value in scipy.io.loadmat(path).items() if name.startswith("V")]
    found = seen(path)
    assert (found.rows, found.start) == (825 + 809 + 447 + 427 + 326, None)
    assert found.duration == pytest.approx(sum(np.ptp(matrix[:, 0]) for matrix in matrices))
    assert_channels(found, [column for matrix in matrices for column in matrix.T[1:]])


def test_the_layouts_of_field_files(cli, reference_data):
    for _, expected in pd.read_csv(reference_data / "field_files.expected.csv", dtype={"channel": str}).iterrows():
        said = cli("inspect", reference_data / "field_files" / expected["file"], "--json")
        found = json.loads(said.out)
        means = [channel["mean"] for channel in found["channels"] if channel["name"] == expected["channel"]]
        assert (found["rows"], means) == (expected["rows"], [pytest.approx(expected["mean"])]), expected["file"]
        if expected["file"] == "putty_millis.log":  # nothing in it says that its first column is milliseconds
            assert "column or interval under [time]" in said.err
        else:
            assert found["duration_s"] == expected["duration [s]"], expected["file"]
