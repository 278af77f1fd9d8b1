import numpy as np
import pytest

from dryout.errors import DataError
from tests.support import analysed, heat_sink, simulated, water_run


@pytest.fixture(scope="module")
def run():
    return simulated(heat_sink(), water_run())


def decided(log, *decisions):
    return analysed(log, heat_sink(decision=[{"by": "your name", "reason": "see notebook"} | d for d in decisions]))


def test_setting_the_chf_step_keeps_what_dryout_found_beside_it(run):
    result = decided(run.log, {"action": "set_chf_step", "step": 8})
    assert (result.point["step"], result.automatic.point["step"]) == (8, 9)
    assert result.point["q_eff"] == pytest.approx(run.truth["q_eff"][7], rel=0.003)
    assert result.point["q_eff_next"] == pytest.approx(run.truth["q_eff"][8], rel=0.003)
    assert "see notebook" in result.point["reason"]
    assert "decided" in result.point["flags"]


def test_an_excluded_step_stays_in_the_table_but_cannot_be_chf(run):
    result = decided(run.log, {"action": "exclude_step", "step": 9})
    assert result.point["step"] == 8
    assert result.steps["excluded"].tolist() == [False] * 8 + [True, False]


def test_excluding_the_step_of_the_excursion_leaves_no_chf(run):
    assert decided(run.log, {"action": "exclude_step", "step": 10}).point["status"] == "not_reached"


def test_an_excluded_sensor_is_not_used(run):
    log = run.log.assign(tc2=run.log["tc2"] + np.clip(run.log["time"] - 860, 0, 60))
    result = decided(log, {"action": "exclude_sensor", "sensor": "tc2"})
    assert result.steps["T_w_tc2"].isna().all()
    assert (result.point["step"], result.automatic.point["step"]) == (9, 5)


def test_a_moved_window_is_averaged(run):
    point = decided(run.log, {"action": "move_window", "step": 9, "start": "1300 s", "end": "22 min"}).point
    assert point["power"] == pytest.approx(run.log["power"][run.log["time"].between(1300, 1320)].mean())


def test_an_excluded_run_is_inconclusive(run):
    result = decided(run.log, {"action": "exclude_run"})
    assert (result.point["status"], result.automatic.point["status"]) == ("inconclusive", "reached")
    assert np.isnan(result.point["q_eff"])
    # Nothing that spans a campaign takes an excluded step.
    assert result.steps["excluded"].all()
    assert result.steps["loss_measured"].isna().all()


@pytest.mark.parametrize(
    ("decision", "message"),
    [
        ({"action": "set_chf_step", "step": 11}, "no step 11"),
        ({"action": "exclude_step", "step": 11}, "no step 11"),
        ({"action": "move_window", "step": 9, "start": "0 s", "end": "1320 s"}, "within that step"),
        ({"action": "move_window", "step": 9, "start": "1300.2 s", "end": "1300.4 s"}, "no reading"),
    ],
)
def test_a_decision_that_does_not_fit_the_run_is_refused(run, decision, message):
    with pytest.raises(DataError, match=message):
        decided(run.log, decision)
