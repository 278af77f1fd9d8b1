import numpy as np
import pytest

from tests.support import analysed, flags_of, heat_sink, simulated, water_run

RIG = heat_sink()


@pytest.mark.parametrize("cooling_time", [0.0, 60.0])
def test_backflow_steps_take_the_inlet_temperature_of_the_steps_before(cooling_time):
    run = simulated(RIG, water_run(backflow=(2.0, 6.0, 12.0, 17.0), cooling_time=cooling_time))
    result = analysed(run.log, RIG)
    assert result.steps["flags"].str.contains("vapour_backflow").tolist() == [False] * 6 + [True] * 4
    assert result.point["T_in"] == pytest.approx(303.8, abs=0.05)
    assert result.point["T_in_measured"] == pytest.approx(303.8 + 12, abs=0.5)
    assert result.point["x_out"] == pytest.approx(run.truth["x_out"][8], abs=0.002)


@pytest.mark.parametrize("cooling_time", [0.0, 60.0])
@pytest.mark.parametrize(
    "warming",
    [
        pytest.param(lambda time: time / 150, id="warms throughout"),
        pytest.param(lambda time: np.maximum(time - 1000, 0) / 60, id="starts to warm late"),
        pytest.param(lambda time: 8 * (1 - np.exp(-np.maximum(time - 1110, 0) / 20)), id="reset two steps before"),
        pytest.param(lambda time: 8 * (1 - np.exp(-np.maximum(time - 1260, 0) / 20)), id="reset in the CHF step"),
    ],
)
def test_an_inlet_that_really_warmed_keeps_its_reading(warming, cooling_time):
    run = simulated(RIG, water_run(cooling_time=cooling_time))
    run.log["T_in"] += warming(run.log["time"])
    result = analysed(run.log, RIG)
    assert result.point["status"] == "reached"
    assert "vapour_backflow" not in flags_of(result)
    assert result.point["T_in"] > 303.8 + 5


def test_after_an_early_reset_only_the_later_level_is_the_reference():
    run = simulated(RIG, water_run(backflow=(2.0, 6.0, 12.0, 17.0)))
    run.log["T_in"] += 10 * (run.log["time"] > run.truth["begin"][2])
    assert analysed(run.log, RIG).point["T_in"] == pytest.approx(313.8, abs=0.05)


def test_backflow_is_known_behind_a_bath_that_wanders():
    run = simulated(RIG, water_run(backflow=(1.0, 2.0, 3.5, 5.0)))
    wander = np.array([0, 0.15, -0.1, 0.15, -0.1, 0.1, 0, 0, 0, 0])
    run.log["T_in"] += wander[np.searchsorted(run.truth["begin"], run.log["time"]) - 1]
    assert analysed(run.log, RIG).point["T_in"] == pytest.approx(303.8, abs=0.1)
