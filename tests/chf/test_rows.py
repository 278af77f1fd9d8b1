from dataclasses import replace

import pandas as pd
import pytest

from dryout.analysis import analyse
from dryout.fluids import get_fluid
from tests.support import heat_sink, samples_of

RIG = heat_sink(wall={"tc1": None, "tc2": None, "tc3": None}, sensors=dict.fromkeys(["T_out", "T_ambient", "P_in"]))


def judged(walls, marked_row=None, flow=8e-4):
    rows = {"power": [0, 200, 400, 600, 700, 730, 760], "tc4": [303, 350, 390, *walls], "flow": flow}
    log = pd.DataFrame(rows | {"time": range(7), "T_in": 303.0, "P_out": 1.13e5})
    samples = replace(samples_of(log, RIG), row_per_step=True, marked_row=marked_row)
    return analyse("run", samples, RIG, get_fluid("Water")).point


def test_a_break_in_the_boiling_curve_puts_chf_at_the_row_before():
    point = judged([400, 404, 406, 440])
    assert (point["status"], point["step"]) == ("reached", 5)
    assert point["q_eff"] == pytest.approx(730 / 4.48e-4)
    assert point["q_eff_next"] == pytest.approx(760 / 4.48e-4)
    assert "breaks" in point["reason"]


def test_the_operators_mark_comes_first():
    point = judged([400, 404, 406, 440], marked_row=4)
    assert (point["status"], point["step"]) == ("reached", 4)
    assert "operator marked" in point["reason"]


def test_a_mark_on_the_row_that_broke_is_questioned():
    assert "unexplained_rise" in judged([400, 404, 406, 440], marked_row=6)["flags"]


@pytest.mark.parametrize("walls", [[400, 404, 406, 407], [400, 440, 406, 407]], ids=["smooth", "one typo"])
def test_a_curve_without_a_lasting_break_has_no_chf(walls):
    assert judged(walls)["status"] == "not_reached"


def test_a_break_with_a_loss_of_flow_is_inconclusive():
    assert judged([400, 404, 406, 440], flow=[8e-4] * 6 + [2e-4])["status"] == "inconclusive"
