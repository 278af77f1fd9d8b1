"""Logs with a row for each reading."""

import numpy as np
import pytest

from tests.formats.reading import seen
from tests.ingest.logs import celsius, column, read, write

READINGS = [(i, name, level + i / 100) for i in range(250) for name, level in (("tc", 60), ("heater", 100))]


@pytest.mark.parametrize("lag", [0, 0.4])
@pytest.mark.parametrize(
    ("header", "row", "is_sorted"),
    [
        ("time,sensor_id,value", "{t},{name},{value}", False),
        ("time,sensor_id,value", "{t},{name},{value}", True),
        ("time,location,value", "{t},{name},{value} {unit}", True),
        ("time,what,y", "{t},{name},{value}", False),
        ("Tag;Time;Value;Unit;Quality", "{name};{t};{value};{unit};192", False),
        ("time,device,field,reading", "{t},rig,{name},{value}", False),
    ],
)
def test_each_sensor_gets_its_own_readings_and_times(tmp_path, header, row, is_sorted, lag):
    readings = sorted(READINGS, key=lambda reading: reading[1]) if is_sorted else READINGS
    units = {"tc": "C", "heater": "W"}
    rows = [row.format(t=t + lag * (n == "heater"), name=n, value=v, unit=units[n]) for t, n, v in readings]
    log = write(tmp_path / "log.csv", "\n".join([header, *rows, ""]))
    traces = read(log, sensors={"power": column("heater", "W")}).traces
    assert celsius(traces["tc"]) == pytest.approx(60 + np.arange(250) / 100)
    assert traces["power"].value[:249] == pytest.approx(100 + np.arange(249) / 100)
    assert traces["power"].time[:249] == pytest.approx(np.arange(249) + lag)
    assert seen(log).rows == 250


def test_numbered_channels_with_several_quantities(tmp_path):
    rows = "".join(f"{i},{channel},{channel}.5,{2 * channel}\n" for i in range(20) for channel in (101, 102))
    found = seen(write(tmp_path / "log.csv", f"time,channel,T (C),P (kPa)\n{rows}"))
    assert found.means == {"101 T": 101.5, "101 P": 202, "102 T": 102.5, "102 P": 204}


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("relay", lambda i: ("open", "shut")[i % 2]),
        ("phase", lambda i: ("warming", "steady")[i // 20]),
        ("sensor", lambda i: 512 + i * i % 7 % 3 + (i > 30)),
        ("name", lambda i: "run A"),
        ("label", lambda i: ("warming", "steady")[i // 20]),
    ],
)
def test_a_wide_log_stays_whole(tmp_path, name, cell):
    rows = "".join(f"{i},{cell(i)},{20 + i}\n" for i in range(40))
    assert seen(write(tmp_path / "log.csv", f"time,{name},tc\n{rows}")).means["tc"] == 39.5
