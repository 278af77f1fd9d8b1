"""What a file says of its own clock, and the keys of the rig file that had no say."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from nptdms import ChannelObject, GroupObject

from dryout.errors import DataError
from tests.formats.reading import lvm_opening, lvm_segment, seen
from tests.formats.test_binary import START, WALL, tdms, waveform
from tests.ingest.logs import counts, read, write, write_log


def stamped(path, form, start, rows=40):
    return write_log(
        path, tc=np.full(rows, 20.0), time=[f"{start + timedelta(seconds=30 * i):{form}}" for i in range(rows)]
    )


@pytest.mark.parametrize(
    "date", ["%y-%m-%d ", "%y/%m/%d ", "%y.%m.%d ", "%d-%m-%y ", "%m/%d/%y ", "%d/%m/%Y-", "%y-%b-%d "]
)
@pytest.mark.parametrize("day", [datetime(2024, 5, 14), datetime(2011, 3, 9), datetime(2023, 12, 31)])
def test_midnight_settles_how_a_date_reads(tmp_path, date, day):
    start = day + timedelta(hours=23, minutes=50)
    found = seen(stamped(tmp_path / "log.csv", f"{date}%H:%M:%S", start))
    assert (found.start, found.duration) == (start.isoformat(), 39 * 30)


def test_a_date_that_reads_two_ways_is_not_stated(tmp_path):
    log = stamped(tmp_path / "log.csv", "%y-%m-%d %H:%M:%S", noon := datetime(2024, 5, 14, 12))
    assert (read(log).start, "ambiguous_date" in counts(read(log))) == (None, True)
    assert read(log, time={"date_order": "year_first"}).start == noon


def test_files_of_successive_days_settle_it_too(tmp_path):
    starts = datetime(2024, 5, 14, 23, 40), datetime(2024, 5, 15)
    samples = read(*(stamped(tmp_path / f"{i}.csv", "%y.%m.%d %H:%M:%S", start) for i, start in enumerate(starts)))
    assert (samples.start, samples.traces["tc"].time[-1]) == (starts[0], 79 * 30)


@pytest.mark.parametrize(
    ("opening", "row", "start", "units"),
    [
        (",tc\n", lambda i: 1715688000 + i, "2024-05-14T12:00:00+00:00", {"tc": None}),
        ("", lambda i: 3798532800.5 + i, "2024-05-14T12:00:00.500000+00:00", {"2": None}),
        (
            "Time (s),Date/Time,tc\n",
            lambda i: f"{500 + i},{45426.5 + i / 86400:.6f}",
            "2024-05-14T12:00:00",
            {"tc": None},
        ),
        (
            '"File name","A.CSV"\n"Trigger Time","\'24-05-14 12:00:00"\n"Ch","Mode","Comment"\n"CH-1","Tc","wall"\n'
            '"Time","CH-1[C]"\n',
            lambda i: i,
            "2024-05-14T12:00:00",
            {"CH-1": "C"},
        ),
        (
            '"Plot Title: a"\n"#","Date Time, GMT-05:00","Temp, °F (LGR S/N: 7, SEN S/N: 8)"\n',
            lambda i: f"{i + 1},05/14/24 12:00:{i:02} PM",
            "2024-05-14T12:00:00-05:00",
            {"Temp": "°F"},
        ),
        ("Time ms,Temp. Deg C\n", lambda i: 1000 * i, None, {"Temp.": "Deg C"}),
        ("time [s],Flow mL/min\n", lambda i: i, None, {"Flow": "mL/min"}),
        ("time [s],Sensor C\n", lambda i: i, None, {"Sensor C": None}),
        ("time [s],Copper bar\n", lambda i: i, None, {"Copper bar": None}),
        ("time [s],Pressure bar\n", lambda i: i, None, {"Pressure": "bar"}),
        ("time [s],T min\n", lambda i: i, None, {"T min": None}),
    ],
)
def test_starts_and_units_that_a_file_states(tmp_path, opening, row, start, units):
    found = seen(write(tmp_path / "log.csv", opening + "".join(f"{row(i)},20.5\n" for i in range(40))))
    assert (found.start, found.duration, found.units) == (start, 39, units)


def test_an_unnamed_counter_is_not_taken_for_the_time(tmp_path):
    found = seen(write(tmp_path / "log.txt", "".join(f"{5021 + 500 * i},20.5\n" for i in range(60))))
    assert (found.duration, found.means["2"]) == (None, 20.5)


@pytest.mark.parametrize(("restated", "pause"), [(0, 0), (20, 0), (20.01, 0), (80, 60)])
def test_a_tdms_start_that_a_later_segment_restates(tmp_path, restated, pause):
    later = waveform("tc", WALL[20:], "C", start=START + timedelta(seconds=restated))
    samples = read(tdms(tmp_path / "log", [waveform("tc", WALL[:20], "C")], [later]))
    assert samples.start.replace(tzinfo=None) == START
    assert samples.traces["tc"].time == pytest.approx(np.arange(40) + pause * (np.arange(40) >= 20))


def test_tdms_with_the_start_in_its_group_and_a_preview(tmp_path):
    groups = GroupObject("rig", {"StartTime": np.datetime64(START, "us")}), GroupObject("few", {"DecimationLevel": 1})
    channels = [("rig", "TimeStamps", np.arange(40.0)), ("rig", "tc", WALL), ("few", "tc", WALL[::10])]
    found = seen(tdms(tmp_path / "log", [*groups, *(ChannelObject(*channel) for channel in channels)]))
    assert (found.start, found.rows, found.duration) == ("2024-05-06T23:59:50+00:00", 40, 39)


def test_an_lvm_file_written_a_row_for_each_call(tmp_path):
    header = lvm_segment({"tc": "C"}, 0.001).replace("Date", "Samples\t1\nDate")
    log = write(tmp_path / "log.lvm", lvm_opening("No") + header + "\t20.5\n" * 300)
    with pytest.raises(DataError, match="state the time between rows"):
        read(log)
    samples = read(log, time={"interval": "2 s"})
    assert (samples.traces["tc"].time[-1], counts(samples)) == (598, {})


@pytest.mark.parametrize(
    ("keys", "flag", "words"),
    [
        ({"time": {"interval": "1 s"}}, "ignored_key", "interval under [time]"),
        ({"time": {"interval": "30 s"}}, "unneeded_key", "interval under [time]"),
        ({"time": {"start": "10:00:00"}}, "ignored_key", "start under [time]"),
        ({"time": {"unit": "min"}}, "unneeded_key", "unit under [time]"),
        ({"time": {"zone": "+02:00"}}, "unneeded_key", "zone under [time]"),
        ({"files": {"log": {"time": {"interval": "1 s"}}}}, "ignored_key", 'time.interval under [files."log"]'),
        ({"files": {"log": {"typed": True}}}, "ignored_key", "typed under"),
        ({"files": {"log": {"columns": {"heater": "5 V"}}}}, "ignored_key", "column 'heater'"),
        ({"chf": {"mark_column": "tc"}}, "ignored_key", "mark_column"),
    ],
)
def test_a_key_without_effect_is_named(tmp_path, keys, flag, words):
    (finding,) = read(stamped(tmp_path / "log.csv", "%Y-%m-%dT%H:%M:%SZ", START), **keys).findings
    assert finding.flag.name == flag
    assert words in finding.message


def test_keys_that_took_effect_are_not_named(tmp_path):
    keys = {"column": "time", "unit": "s", "start": "2024-05-14 10:00:00", "zone": "+02:00", "offset": "3 s"}
    assert not read(write_log(tmp_path / "log.csv", tc=WALL), time=keys).findings
