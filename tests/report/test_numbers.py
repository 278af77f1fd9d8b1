import numpy as np
import pandas as pd
import pytest

from dryout.ingest import Trace
from dryout.report.numbers import Display, rounded_pair
from dryout.report.paper import latex_table
from dryout.report.traces import decimated
from dryout.rig.settings import DisplayUnits


@pytest.mark.parametrize(
    ("value", "uncertainty", "shown"),
    [
        (184.4832, 0.9224, ("184.48", "0.92")),
        (184.4832, 0.996, ("184.5", "1.0")),
        (18448.3, 922.4, ("18450", "920")),
        (-0.0123456, 0.0011, ("−0.0123", "0.0011")),
        (-0.00004, 0.012, ("0.000", "0.012")),
        (184.4832, np.nan, ("184.5", "")),
    ],
)
def test_digits_follow_the_uncertainty(value, uncertainty, shown):
    assert rounded_pair(value, uncertainty) == shown


def test_an_uncertainty_is_converted_as_a_difference():
    display = Display(DisplayUnits(temperature="degF"))
    assert display.in_full({"T_in": 373.15, "U_T_in": 0.5}, "T_in") == "212.00 ± 0.90 °F"


def test_a_column_has_one_decimal_place():
    steps = pd.DataFrame({"power": [50.123, 400.456, np.nan, 826.789], "U_power": [0.25, 2.0, np.nan, 4.1]})
    assert Display(DisplayUnits()).column(steps, "power") == ["50.1", "400.5", "–", "826.8"]


def test_decimation_keeps_peaks_and_shows_gaps():
    time, value = np.r_[0:50_000, 60_000:100_000], np.zeros(90_000)
    value[[12_345, 77_777]] = 60, -40
    drawn_time, drawn = decimated(Trace.of(time, value))
    assert len(drawn) < 1500
    assert (drawn_time[drawn == 60].tolist(), drawn_time[drawn == -40].tolist()) == ([12_345], [87_777])
    assert drawn_time[np.isnan(drawn)].tolist() == [60_000]


def test_a_papers_table_gives_the_inlet_quality_and_no_bracket_at_a_held_power():
    point = {"run": "a", "synthetic": True, "flags": "", "q_eff": 20e4, "q_eff_next": 21e4, "approach": "power"}
    rows = [point | {"x_in": -0.1}, point | {"run": "b", "x_in": 0.25, "q_eff_next": 20e4, "approach": "flow"}]
    lines = latex_table("", rows, Display(DisplayUnits())).decode().splitlines()
    a, b = (line.removesuffix(r" \\").split(" & ") for line in lines if line.startswith(("    a &", "    b &")))
    assert [a[-1], b[-1], b[3]] == ["$21.00$", "--", "$0.2500$"]
    assert "x_" + r"\mathrm{in}" not in latex_table("", rows[:1], Display(DisplayUnits())).decode()
