"""MATLAB workspaces that hold more than the log."""

import io
import struct

import numpy as np
import pandas as pd
import pytest
import scipy.io
from matio import save_to_mat

from dryout.errors import DataError, UsageError
from dryout.formats import Hints
from dryout.survey.sheets import survey
from tests.formats.reading import seen
from tests.ingest.logs import column, counts, read

TIME, WALL = np.arange(60.0), 20 + np.arange(60) / 10
DATES = np.datetime64("2024-05-14T12:00:00", "ms") + np.arange(60) * np.timedelta64(1000, "ms")


def element(kind, content):
    return struct.pack("<II", kind, len(content)) + content + b"\0" * (-len(content) % 8)


def matrix(value):
    scipy.io.savemat(sink := io.BytesIO(), {"x": value})
    return sink.getvalue()[128:]


def opaque(name, kind):
    texts = b"".join(element(1, text.encode()) for text in (name, "MCOS", kind))
    return element(14, element(6, struct.pack("<II", 17, 0)) + texts + matrix(np.arange(6, dtype=np.uint32)))


def function_handle(name):
    opening = element(6, struct.pack("<II", 16, 0)) + element(5, struct.pack("<ii", 1, 1)) + element(1, name.encode())
    return element(14, opening + matrix({"function_handle": {"function": "@(x)x", "grid": np.arange(3.0)}}))


def test_arrays_are_read_beside_objects_and_the_objects_are_named(tmp_path):
    scipy.io.savemat(sink := io.BytesIO(), {"time": TIME, "tc": WALL})
    others = opaque("note", "string") + function_handle("curve") + opaque("results", "table")
    (tmp_path / "log.mat").write_bytes(sink.getvalue() + others)
    (found,) = survey(tmp_path / "log.mat", Hints())
    assert [channel.mean for channel in found.channels] == pytest.approx([22.95])
    assert "note (string), results (table). Save" in found.notes[0]


@pytest.mark.parametrize("version", ["v7", "v7.3"])
@pytest.mark.parametrize(
    ("variables", "start"),
    [
        ({"log": pd.DataFrame({"time": TIME, "tc": WALL})}, None),
        ({"log": pd.DataFrame({"tc": WALL}, index=pd.Index(DATES, name="Time"))}, "2024-05-14T12:00:00"),
        ({"log": pd.DataFrame({"tc": WALL}, index=pd.Index(TIME.astype("timedelta64[s]"), name="Time"))}, None),
        ({"run": {"log": pd.DataFrame({"time": TIME, "tc": WALL})}}, None),
        ({"when": DATES.reshape(-1, 1), "tc": WALL.reshape(-1, 1)}, "2024-05-14T12:00:00"),
    ],
)
def test_tables_timetables_and_dates(tmp_path, variables, start, version):
    save_to_mat(str(tmp_path / "log.mat"), variables, version)
    found = seen(tmp_path / "log.mat")
    assert (found.means, found.duration, found.start) == ({"tc": pytest.approx(22.95)}, 59, start)


def read_steps(folder, key="V{volts}", **more):
    step = np.column_stack([TIME, WALL, WALL])
    scipy.io.savemat(folder / "log.mat", {"V90": step, "V112p5": step, **more})
    return read(
        folder / "log.mat",
        sensors={"power": None, "voltage": column("heater", "V"), "resistance": {"value": "10 ohm"}},
        wall={"tc": column(2, "degC")},
        time=column(1, "s"),
        files={key: {"columns": {"heater": "{volts} V"}}},
    )


def test_one_pattern_takes_a_value_from_each_name(tmp_path):
    assert read_steps(tmp_path).traces["voltage"].value.tolist() == [90] * 60 + [112.5] * 60
    with pytest.raises(UsageError, match=r"needs \{volts\} in that key"):
        read_steps(tmp_path, "V*")


@pytest.mark.parametrize("stray", [np.eye(2), np.ones((200, 9)), np.array([[90, 50, 3], [110, 60, 4], [130, 70, 5]])])
def test_a_stray_matrix_is_named_and_left_out(tmp_path, stray):
    samples = read_steps(tmp_path, summary=stray)
    assert len(samples.traces["tc"]) == 120
    assert "stray_matrix" in counts(samples)


def test_a_step_that_no_pattern_fits_is_no_stray(tmp_path):
    with pytest.raises(DataError, match=r"log.mat \(last\)"):
        read_steps(tmp_path, last=np.column_stack([TIME, WALL, WALL]))
