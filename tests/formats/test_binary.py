"""TDMS, Excel, MATLAB and Parquet. No file here has its usual extension, since the content decides."""

from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
from nptdms import ChannelObject, TdmsWriter

from dryout.errors import DataError
from tests.formats.reading import seen
from tests.ingest.logs import celsius, column, counts, read

START = datetime(2024, 5, 6, 23, 59, 50)
WALL = 20 + np.arange(40) / 10


def waveform(name, values, unit, step=1.0, start=START, **more):
    properties = {"unit_string": unit, "wf_increment": step, "wf_start_time": np.datetime64(start, "us"), **more}
    return ChannelObject("rig", name, np.asarray(values), properties)


def tdms(path, *segments):
    with TdmsWriter(path) as writer:
        for segment in segments:
            writer.write_segment(segment)
    return path


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def assert_wall(samples):
    assert samples.traces["tc"].time == pytest.approx(np.arange(40))
    assert celsius(samples.traces["tc"]) == pytest.approx(WALL)


def test_tdms_channels_keep_their_own_starts_and_rates(tmp_path):
    power = waveform("heater", [100.0] * 10, "W", 2.0, START + timedelta(seconds=3))
    samples = read(
        tdms(tmp_path / "log", [waveform("tc", WALL, "Deg C"), power]), sensors={"power": column("heater", "W")}
    )
    assert_wall(samples)
    assert samples.traces["power"].time == pytest.approx(3 + 2 * np.arange(10))
    assert samples.start.isoformat() == "2024-05-06T23:59:50+00:00"


def test_tdms_with_a_channel_of_times(tmp_path):
    times = np.datetime64(START, "us") + np.arange(40) * np.timedelta64(1, "s")
    assert_wall(read(tdms(tmp_path / "log", [ChannelObject("rig", "Time", times), ChannelObject("rig", "tc", WALL)])))


@pytest.mark.parametrize(("kind", "works"), [("Linear", True), ("Unheard of", False)])
def test_a_tdms_scale_is_applied_or_refused(tmp_path, kind, works):
    scale = {
        "NI_Number_Of_Scales": 1,
        "NI_Scale[0]_Scale_Type": kind,
        "NI_Scale[0]_Linear_Slope": 0.1,
        "NI_Scale[0]_Linear_Y_Intercept": 20.0,
    }
    log = tdms(tmp_path / "log", [waveform("tc", np.arange(40, dtype=np.int16), "C", **scale)])
    if works:
        assert_wall(read(log))
    else:
        with pytest.raises(DataError, match="scale of channel 'tc' cannot be applied"):
            read(log)


def test_a_cut_tdms_file_does_not_read_as_zeros(tmp_path):
    log = tdms(tmp_path / "log", [waveform("tc", WALL[:20], "C")], [waveform("tc", WALL[20:], "C")])
    log.write_bytes(log.read_bytes()[:-83])
    samples = read(log)
    assert 20 <= len(samples.traces["tc"]) < 30
    assert celsius(samples.traces["tc"]) == pytest.approx(WALL[: len(samples.traces["tc"])])
    assert "cut_short" in counts(samples)


@pytest.mark.parametrize("clock", [lambda t: t, datetime.time, lambda t: t - START, lambda t: (t - START).seconds])
def test_a_workbook_with_notes_a_title_and_statistics(tmp_path, clock):
    rows = [[None, clock(START + timedelta(seconds=i)), value] for i, value in enumerate(WALL)]
    data = [["Test 4"], [], [None, "Time", "tc"], [None, None, "°C"], *rows, [], [None, "Average", 21.95]]
    assert_wall(read(workbook(tmp_path / "log", notes=[["Pump was noisy"]], data=data)))


@pytest.mark.parametrize("layout", ["vectors", "structure", "matrix"])
def test_matlab_layouts(tmp_path, layout):
    vectors = {"time": np.arange(40.0), "tc": WALL}
    variables = {
        "vectors": vectors,
        "structure": {"run": vectors},
        "matrix": {"m": np.column_stack([*vectors.values()])},
    }
    scipy.io.savemat(
        tmp_path / "log", variables[layout] | {"gain": 3.0, "who": "AB"}, appendmat=False, do_compression=True
    )
    keys = {"wall": {"tc": column(2, "degC")}, "time": column(1, "s")} if layout == "matrix" else {}
    assert_wall(read(tmp_path / "log", **keys))


@pytest.mark.parametrize("resolution", ["s", "us", "ns"])
def test_parquet(tmp_path, resolution):
    times = pd.date_range(START, periods=40, freq="s", unit=resolution)
    pd.DataFrame({"tc [degC]": WALL}, index=times).to_parquet(tmp_path / "log")
    assert_wall(read(tmp_path / "log"))
    assert seen(tmp_path / "log").start == START.isoformat()


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"MATLAB 7.3 MAT-file", "MATLAB file is damaged"), (b"\x89PNG\r\n", "not a format that dryout reads")],
)
def test_other_formats_are_refused_with_a_remedy(tmp_path, content, words):
    (tmp_path / "log").write_bytes(content)
    with pytest.raises(DataError, match=words):
        seen(tmp_path / "log")
