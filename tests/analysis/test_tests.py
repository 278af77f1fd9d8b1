"""A run of several tests: its tables, and the decisions about them."""

import numpy as np
import pytest

from dryout.errors import DataError
from dryout.fluids import get_fluid
from dryout.simulate import simulate
from tests.support import analysed, heat_sink, water_run

POWERS = [200.0, 400.0, 600.0, 620.0, 640.0]


@pytest.fixture(scope="module")
def day():
    """Five steps each: short of CHF at G = 300, then to CHF at 228 and at 150."""
    tests = [water_run(powers=POWERS, durations=[150.0] * 5, G=G) for G in (228.0, 150.0)]
    short = water_run(powers=POWERS, durations=[150.0] * 5, G=300.0, excursion=None)
    return simulate(heat_sink(), get_fluid("Water"), short, *tests)


def decided(day, *decisions):
    return analysed(day.log, heat_sink(decision=[{"by": "your name", "reason": "see notebook"} | d for d in decisions]))


def within(day, step):
    return f"{day.truth['begin'][step - 1] + 30} s"


def test_the_first_test_with_a_point_stands_for_the_run(day):
    result = decided(day)
    assert result.tests[["status", "step"]].to_numpy().tolist() == [["not_reached", 5], ["reached", 9], ["reached", 14]]
    assert result.steps["test"].tolist() == day.truth["test"].tolist()
    assert result.steps["changed"].tolist()[4:7] == ["power", "power;flow", "power"]
    assert (result.point["test"], result.point["G"]) == (2, pytest.approx(228, rel=0.01))
    assert "several_tests" in result.point["flags"]


def test_an_excluded_test_gives_way_to_the_next(day):
    result = decided(day, {"action": "exclude_test", "at": within(day, 7)})
    assert result.tests["status"].tolist() == ["not_reached", "inconclusive", "reached"]
    assert result.steps["excluded"].tolist() == [False] * 5 + [True] * 5 + [False] * 5
    assert result.point["test"] == 3


def test_each_test_may_have_its_chf_step_set(day):
    result = decided(day, *({"action": "set_chf_step", "at": within(day, step)} for step in (8, 13)))
    assert result.tests["step"].tolist() == [5, 8, 13]
    assert result.tests["flags"].str.contains("decided").tolist() == [False, True, True]


def test_a_test_may_be_split_or_joined(day):
    split = decided(day, {"action": "start_test", "at": within(day, 3)})
    assert split.steps["test"].tolist() == [1] * 2 + [2] * 3 + [3] * 5 + [4] * 5
    joined = decided(day, {"action": "join_tests", "at": within(day, 13)})
    assert joined.steps["test"].tolist() == [1] * 5 + [2] * 10
    assert joined.tests["step"].tolist() == [5, 9]


def test_a_cut_log_keeps_its_clock(day):
    start = day.truth["begin"][10] - 10
    result = decided(day, {"action": "cut_log", "start": f"{start} s"})
    assert (len(result.tests), result.point["step"]) == (1, 4)
    assert result.point["G"] == pytest.approx(150, rel=0.01)
    assert np.all(result.steps["t_start"] > start)


@pytest.mark.parametrize(
    ("decision", "message"),
    [
        ({"action": "join_tests", "step": 2}, "first test"),
        ({"action": "exclude_step", "at": "5 s"}, "no step holds"),
        ({"action": "cut_log", "start": "10 h"}, "leaves nothing"),
    ],
)
def test_a_decision_that_does_not_fit_is_refused(day, decision, message):
    with pytest.raises(DataError, match=message):
        decided(day, decision)
