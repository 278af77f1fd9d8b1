"""Less usual ways to write the time."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from pydantic import ValidationError

from dryout.errors import DataError
from tests.formats.reading import seen
from tests.ingest.logs import celsius, read, small_rig, write

START = datetime(2024, 2, 29, 23, 57, 30)
SECONDS = np.arange(0, 800, 2)


def log_of(folder, times):
    rows = [f"{time};{20 + row / 100:.2f}\n" for row, time in enumerate(times)]
    return write(folder / "log.csv", "Time;tc\n" + "".join(rows))


def stamped(pattern, seconds=SECONDS, start=START):
    return [(start + timedelta(seconds=float(second))).strftime(pattern) for second in seconds]


def assert_read(samples, seconds=SECONDS):
    assert samples.traces["tc"].time == pytest.approx(seconds, abs=1e-5)
    assert celsius(samples.traces["tc"]) == pytest.approx(20 + np.arange(len(seconds)) / 100)


@pytest.mark.parametrize("pattern", ["%Y%m%d_%H%M%S", "%Y%m%dT%H%M%S.%f", "%Y-%m-%d_%H-%M-%S", "%a %b %d %H:%M:%S %Y"])
def test_forms_that_need_no_key(tmp_path, pattern):
    path = log_of(tmp_path, stamped(pattern))
    assert_read(read(path))
    assert seen(path).start == "2024-02-29T23:57:30"


@pytest.mark.parametrize("days", [" days ", "d "])
def test_elapsed_days(tmp_path, days):
    elapsed = [timedelta(seconds=86000 + int(second)) for second in SECONDS]
    assert_read(read(log_of(tmp_path, [f"{t.days}{days}{timedelta(seconds=t.seconds)}" for t in elapsed])))


@pytest.mark.parametrize(
    "pattern", ["%H%M%S", "%Y%m%d%H%M%S", "%d%m%y%H%M%S", "%y-%m-%d %Hh%Mm%Ss", "%d.%m. %p %I:%M:%S", "%Y/%j %H:%M:%S"]
)
def test_a_stated_format_across_midnight(tmp_path, pattern):
    assert_read(read(log_of(tmp_path, stamped(pattern)), time={"column": "Time", "format": pattern}))


def test_digits_with_a_fraction_and_without_their_leading_zeros(tmp_path):
    seconds = SECONDS / 4
    times = [str(float(time)).replace(".", ",") for time in stamped("%H%M%S.%f", seconds)]
    assert_read(read(log_of(tmp_path, times), time={"column": "Time", "format": "%H%M%S"}), seconds)


def test_a_stopwatch(tmp_path):
    path = log_of(tmp_path, stamped("%M:%S", start=datetime(2024, 1, 1)))
    assert_read(read(path, time={"column": "Time", "format": "%M:%S"}))


@pytest.mark.parametrize("pattern", ["%H%M%S", "%Y%m%d%H%M%S"])
def test_clock_times_without_colons_do_not_pass_for_seconds(tmp_path, pattern):
    with pytest.raises(DataError, match=f'format = "{pattern}"'):
        read(log_of(tmp_path, stamped(pattern, start=datetime(2024, 7, 23, 14))))


@pytest.mark.parametrize("step", [0.1, 1, 30, 50, 100])
def test_seconds_do_not_pass_for_clock_times(tmp_path, step):
    assert_read(read(log_of(tmp_path, 140000 + step * np.arange(40))), step * np.arange(40))


def test_a_format_that_does_not_fit_is_named(tmp_path):
    with pytest.raises(DataError, match="'60' in column 'Time' does not fit '%H%M%S'"):
        read(log_of(tmp_path, SECONDS), time={"column": "Time", "format": "%H%M%S"})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"format": "hhmmss"}, "has no minutes"),
        ({"format": "%M:%M"}, "not a format of times"),
        ({"format": "%I:%M"}, "both %I and %p"),
        ({"format": "%Y %H:%M"}, "no month and day"),
        ({"format": "%H%M", "unit": "s"}, "without a unit"),
        ({"format": "%H%M", "column": None}, "goes with the column"),
    ],
)
def test_wrong_keys(keys, words):
    with pytest.raises(ValidationError, match=words):
        small_rig(time={"column": "Time"} | keys)
