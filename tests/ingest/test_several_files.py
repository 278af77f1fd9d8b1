from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
import scipy.io

from dryout.errors import DataError
from dryout.simulate import Excursion
from tests.formats.reading import lvm_opening, lvm_segment
from tests.ingest.logs import column, counts, in_lab_units, noisy, read, result_of, write, write_log
from tests.support import flags_of, heat_sink, water_run

START = datetime(2024, 5, 6, 10)
POWER = {"power": column("power", "W")}
WALLS = ["tc1", "tc2", "tc3", "tc4"]


def stamps(seconds, style="%Y-%m-%d %H:%M:%S", hours=0):
    return [f"{START + timedelta(seconds=float(s), hours=hours):{style}}" for s in seconds]


@pytest.fixture
def logger(tmp_path):
    return write_log(tmp_path / "logger.csv", time=stamps(range(300)), tc=noisy(80.0))


def supply(tmp_path, seconds=range(-60, 360), **style):
    """Its power counts the seconds from the logger's start, plus 1000."""
    return write_log(tmp_path / "supply.csv", time=stamps(seconds, **style), power=np.add(seconds, 1000))


@pytest.mark.slow
def test_a_run_in_three_files_gives_the_chf_of_the_same_run_in_one(tmp_path):
    excursion = Excursion(delay=4.0, duration=8.0)
    log = in_lab_units(rate=1600.0, durations=[30.0] * 10, time_constant=3.0, excursion=excursion, cooling_time=10.0)
    one = result_of(write_log(tmp_path / "one.csv", **log[::160])).point

    turns = np.cumsum(log["flow"]) / 1600 * 100  # at 100 pulses a gram
    channels = dict.fromkeys(["T_in", "T_out", "T_ambient", *WALLS], "C") | {"P_in": "bar", "pulses": "V"}
    body = log.assign(pulses=5.0 * (turns % 1 < 0.5))[["time", *channels]].round(6)
    header = lvm_opening() + lvm_segment(channels, 1 / 1600, "10:00:00")
    lvm = write(tmp_path / "daq.lvm", header + body.to_csv(sep="\t", header=False, index=False))
    watts = np.r_[np.zeros(60), log["power"][::1600]]
    records = [f"Rec:{i},{1e3 * (20 * w) ** 0.5:.0f},{1e3 * (w / 20) ** 0.5:.0f}" for i, w in enumerate(watts)]
    opening = "StartTime:May 6, 2024 9:59:00 AM\nSampling:1S\nRecord:ID,Voltage(mV),Current(mA)\n"
    psu = write(tmp_path / "supply.csv", opening + "\n".join(records) + "\n")
    sheet = write(tmp_path / "sheet.csv", "Gauges, by eye\ntime;outlet (bar)\n9:58;1,13\n10:02;1,135\n10:05;1,135\n")
    sensors = {
        "power": None,
        "voltage": column("Voltage", "mV"),
        "current": column("Current", "mA"),
        "flow": column("pulses", "V", calibration={"kind": "pulses", "k_factor": "100 pulses/g"}),
        "P_out": column("outlet", "bar"),
    }
    three = result_of(lvm, psu, sheet, rig=heat_sink(sensors=sensors)).point
    assert (three["status"], three["step"]) == (one["status"], one["step"]) == ("reached", 9)
    for name in ("q_eff", "G", "x_out", "P_out"):
        assert three[name] == pytest.approx(one[name], rel=0.005)
    assert three["q_eff"] == pytest.approx(184.48e4, rel=0.005)


@pytest.mark.parametrize(
    ("style", "settings"),
    [
        ({}, {}),
        ({"style": "%H:%M:%S"}, {}),
        ({"style": "%d/%m/%Y %H:%M:%S"}, {}),
        ({"hours": -3}, {"files": {"supply.csv": {"time": {"offset": "3 h"}}}}),
        ({"hours": -2, "style": "%Y-%m-%dT%H:%M:%SZ"}, {"time": {"zone": "Europe/Berlin"}}),
        ({"hours": -6}, {"time": {"zone": "Europe/Berlin"}, "files": {"sup*": {"time": {"zone": "America/New_York"}}}}),
    ],
)
def test_files_line_up_by_absolute_time(tmp_path, logger, style, settings):
    power = read(logger, supply(tmp_path, **style), sensors=POWER, **settings).traces["power"]
    assert len(power) == 300
    assert power.value == pytest.approx(1000 + power.time)


@pytest.mark.parametrize(
    ("style", "words"),
    [({"hours": 2}, "do not overlap.*time.offset"), ({"style": "%Y-%m-%dT%H:%M:%SZ"}, "local times.*zone = ")],
)
def test_clocks_that_do_not_fit_are_refused_with_the_key_that_settles_it(tmp_path, logger, style, words):
    with pytest.raises(DataError, match=words):
        read(logger, supply(tmp_path, **style), sensors=POWER)


def test_an_elapsed_clock_needs_its_start(tmp_path, logger):
    elapsed = write_log(tmp_path / "supply.csv", power=np.arange(940, 1400))
    with pytest.raises(DataError, match=r"time\.start"):
        read(logger, elapsed, sensors=POWER)
    files = {"supply.csv": {"time": {"start": "2024-05-06 09:59:00"}}}
    assert read(logger, elapsed, sensors=POWER, files=files).traces["power"].value[0] == 1000


def test_a_gap_in_the_current_is_not_bridged_in_the_power(tmp_path):
    logger = write_log(tmp_path / "logger.csv", time=stamps(range(300)), tc=noisy(80.0), u=[10] * 300)
    clamp = write_log(tmp_path / "clamp.csv", time=stamps(np.r_[0:100, 200:300]), i=[2] * 200)
    samples = read(logger, clamp, sensors={"power": None, "voltage": column("u", "V"), "current": column("i", "A")})
    assert samples.traces["power"].time.tolist() == [*range(100), *range(200, 300)]
    assert counts(samples) == {"gap": 1}


def test_typed_readings_hold_until_the_next_entry(tmp_path, logger):
    sheet = write(tmp_path / "sheet.csv", "time,power,remark\n9:55,100,\n10:02,200,knob\n10:03,,noisy\n10:04:30,300,\n")
    samples = read(logger, sheet, sensors=POWER)
    assert samples.traces["power"].value.tolist() == [100] * 120 + [200] * 150 + [300] * 30
    assert samples.origins["power"][0].lines(130, 260) == (3, 3)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("10:02,2OO", "line 3.*not a number"),
        ("9:02,200", "line 2.*out of order"),
        ("10.02h,200", "line 3"),
        ("10;02,200", "line 3.*time cannot be read"),
        ("10:02,200,5", "line 3.*decimal comma"),
        ("~10:02,200 CHF!", "line 3.*not a number"),
    ],
)
def test_a_slip_on_a_typed_sheet_is_an_error(tmp_path, logger, row, words):
    sheet = write(tmp_path / "sheet.csv", f"time,power\n9:55,100\n{row}\n10:03,300\n10:04,400\n10:05,500\n")
    with pytest.raises(DataError, match=words):
        read(logger, sheet, sensors=POWER)


def test_a_column_in_two_files_must_be_told_apart(tmp_path, logger):
    other = write_log(tmp_path / "other.csv", time=stamps(range(300)), tc=noisy(50.0))
    with pytest.raises(DataError, match="in both"):
        read(logger, other)
    samples = read(logger, other, wall={"tc": column("tc", "degC", file="other.csv")})
    assert samples.traces["tc"].mean() == pytest.approx(323.15, abs=0.1)
    assert counts(samples) == {"unused_file": 0}


def each_step(log):
    for number in range(1, 11):
        part = log[log["time"].between(150 * number - 97, 150 * number + 49)]
        yield number, part.assign(time=part["time"] - part["time"].iloc[0])


def test_one_file_for_each_step(tmp_path):
    files = [write_log(tmp_path / f"step{n}.csv", **part) for n, part in each_step(in_lab_units(cooling_time=0.0))]
    result = result_of(*sorted(files))
    assert (len(result.steps), result.point["step"]) == (10, 9)
    assert result.point["q_eff"] == pytest.approx(184.48e4, rel=0.003)


def test_one_matrix_for_each_step_with_the_power_in_the_rig_file(tmp_path):
    names = ["time", "flow", "T_in", "P_out", "tc4"]
    parts = {f"S{number}": part[names].to_numpy() for number, part in each_step(in_lab_units(cooling_time=0.0))}
    scipy.io.savemat(tmp_path / "run.mat", parts)
    rig = heat_sink(
        time={"column": 1, "unit": "s"},
        sensors={"flow": column(2, "g/s"), "T_in": column(3, "degC"), "P_out": column(4, "bar")}
        | dict.fromkeys(["T_out", "T_ambient", "P_in"]),
        wall=dict.fromkeys(WALLS) | {"tc4": column(5, "degC")},
        files={
            name: {"columns": {"power": f"{watts} W"}} for name, watts in zip(parts, water_run().powers, strict=True)
        },
    )
    point = result_of(tmp_path / "run.mat", rig=rig).point
    assert (point["step"], point["q_eff"]) == (9, pytest.approx(184.48e4, rel=1e-4))


@pytest.mark.parametrize(
    ("marks", "step", "words"), [({}, 9, "breaks"), ({"CHF": [""] * 7 + ["x", "", ""]}, 8, "marked")]
)
def test_a_log_with_a_row_for_each_step(tmp_path, marks, step, words):
    rows = pd.DataFrame([part.iloc[-1] for _, part in each_step(in_lab_units(cooling_time=0.0))])
    rows.drop(columns="time").assign(**marks).to_csv(tmp_path / "rows.csv", index=False)
    point = result_of(tmp_path / "rows.csv").point
    assert (point["status"], point["step"]) == ("reached", step)
    assert words in point["reason"]


def test_a_typed_voltage_without_its_current_is_an_error(tmp_path, logger):
    sheet = write(tmp_path / "sheet.csv", "time,u,i\n10:00,10,1\n10:02,12,\n10:04,14,1.4\n")
    with pytest.raises(DataError, match="line 3: this row has only one"):
        read(logger, sheet, sensors={"power": None, "voltage": column("u", "V"), "current": column("i", "A")})


def test_a_power_that_is_typed_after_the_log_ends_is_flagged(tmp_path, logger):
    sheet = write(tmp_path / "sheet.csv", "time,power\n10:00,100\n10:02,200\n11:04,300\n")
    assert "late_entry" in counts(read(logger, sheet, sensors=POWER))


@pytest.mark.parametrize(("second", "rounded"), [(10, np.floor), (55, np.floor), (35, np.round), (50, np.round)])
def test_power_that_is_typed_to_the_minute(tmp_path, second, rounded):
    """The knob is turned at this second of every fourth minute, and the power is cut a minute after the last turn."""
    log = in_lab_units(durations=[240.0] * 10)
    seconds = log.pop("time") - 80 + 120 + second
    logger = write_log(tmp_path / "logger.csv", time=stamps(seconds), **log.drop(columns="power"))
    minutes = rounded((120 + second + np.append(240 * np.arange(10), 2220)) / 60)
    sheet = write_log(tmp_path / "sheet.csv", time=stamps(60 * minutes, "%H:%M"), power=[*water_run().powers, 0])
    point = result_of(logger, sheet).point
    assert (point["status"], point["q_eff"]) == ("reached", pytest.approx(184.48e4, rel=1e-4))


@pytest.mark.parametrize("skew", [0, 40, 145])
def test_a_supply_whose_clock_is_ahead_is_noticed(tmp_path, skew):
    log = in_lab_units()
    seconds = log.pop("time")
    psu = write_log(tmp_path / "supply.csv", time=stamps(seconds + skew), power=log.pop("power"))
    result = result_of(write_log(tmp_path / "logger.csv", time=stamps(seconds), **log), psu)
    assert ("clock_skew" in flags_of(result)) == bool(skew)


def test_an_empty_file_among_the_steps_is_an_error(tmp_path):
    files = [write_log(tmp_path / f"step{n}.csv", tc=noisy(80.0, seed=n)) for n in (1, 2)]
    with pytest.raises(DataError, match=r"step3\.csv: it is empty"):
        read(*files, write(tmp_path / "step3.csv", ""))


def test_a_time_series_and_a_row_for_each_step_are_not_taken_for_each_other(tmp_path):
    series = write(tmp_path / "series.csv", "power,tc\n" + "100,50\n" * 40 + "200,70\n" * 40)
    with pytest.raises(DataError, match="no column evidently holds the time"):
        read(series, sensors=POWER)
    rows = write_log(tmp_path / "rows.csv", time=stamps(range(0, 1500, 300)), power=[1, 2, 3, 4, 5], tc=[5, 6, 7, 8, 9])
    with pytest.raises(DataError, match="row_per_step = true"):
        read(rows, sensors=POWER)
    assert read(rows, sensors=POWER, time={"row_per_step": True}).row_per_step
