import numpy as np
import pytest

from dryout.steps import find_steps
from tests.support import heat_sink, samples_of, simulated, water_run

RIG = heat_sink()
WALLS = list(RIG.wall)


def timeline_of(log, rig=RIG):
    return find_steps(samples_of(log, rig), rig)


@pytest.mark.parametrize(("time_constant", "rate"), [(2.0, 20.0), (12.0, 1.0), (90.0, 0.2)])
def test_steps_and_the_time_constant_are_found_at_any_time_scale(time_constant, rate):
    scenario = water_run(excursion=None, time_constant=time_constant, rate=rate, durations=[12 * time_constant] * 10)
    run = simulated(RIG, scenario)
    timeline = timeline_of(run.log)
    assert [step.power for step in timeline.steps] == pytest.approx(scenario.powers, rel=0.004)
    assert all(step.steady for step in timeline.steps)
    assert timeline.time_constant == pytest.approx(time_constant, rel=0.35)
    for step, begin in zip(timeline.steps, run.truth["begin"], strict=True):
        assert begin + 5 * time_constant < step.t_start < step.t_end < begin + 12 * time_constant


def test_an_overshoot_of_the_knob_and_a_glitch_of_the_meter_are_not_steps():
    run = simulated(RIG, water_run(excursion=None))
    time = run.log["time"]
    run.log.loc[time.between(run.truth["begin"][4] + 3, run.truth["begin"][4] + 8), "power"] *= 1.06
    run.log.loc[time.between(1000, 1002), "power"] *= 1.1
    assert len(timeline_of(run.log).steps) == 10


def test_a_step_cut_short_is_kept_as_unsteady():
    durations = [150.0] * 10
    durations[3] = 25.0
    timeline = timeline_of(simulated(RIG, water_run(excursion=None, durations=durations)).log)
    assert [step.steady for step in timeline.steps] == [True] * 3 + [False] + [True] * 6


def test_a_drifting_wall_is_unsteady_and_an_oscillating_one_is_steady():
    run = simulated(RIG, water_run(excursion=None))
    time = run.log["time"].to_numpy()
    run.log[WALLS] += np.interp(time, run.truth["begin"][5:7], [0, 5])[:, None]
    run.log[WALLS] += (4 * np.sin(time / 5) * (time > run.truth["begin"][7]))[:, None]
    assert [step.steady for step in timeline_of(run.log).steps] == [True] * 5 + [False] + [True] * 4


def test_steps_down_and_a_second_sweep_are_steps_too():
    powers = [200.0, 500.0, 300.0, 0.0, 400.0, 600.0]
    timeline = timeline_of(simulated(RIG, water_run(excursion=None, powers=powers, durations=[150.0] * 6)).log)
    assert [step.power for step in timeline.steps] == pytest.approx([200, 500, 300, 400, 600], rel=0.004)


def test_a_stated_window_is_used():
    rig = heat_sink(steady={"window": "20 s"})
    timeline = timeline_of(simulated(rig, water_run(excursion=None)).log, rig)
    assert [step.t_end - step.t_start for step in timeline.steps] == pytest.approx([20] * 10)
