import numpy as np
import pytest

from dryout.errors import DataError
from dryout.simulate import Excursion
from tests.support import analysed, flags_of, heat_sink, simulated, water_run

RIG = heat_sink()
WALLS = list(RIG.wall)


@pytest.fixture
def chf_run():
    return simulated(RIG, water_run())


@pytest.fixture
def quiet_run():
    return simulated(RIG, water_run(excursion=None))


def test_chf_is_the_step_before_the_excursion_and_the_next_step_bounds_it(chf_run):
    result = analysed(chf_run.log, RIG)
    assert (result.point["status"], result.point["step"]) == ("reached", 9)
    assert result.point["q_eff"] == pytest.approx(184.48e4, rel=0.003)
    assert result.point["q_eff_next"] == pytest.approx(1.03 * 184.48e4, rel=0.003)
    assert result.steps["steady"].tolist() == [True] * 9 + [False]
    assert "tc4" in result.point["reason"]
    assert result.verdict.rise.onset == pytest.approx(chf_run.onset, abs=5)


def test_without_chf_the_highest_steady_step_is_a_lower_bound(quiet_run):
    point = analysed(quiet_run.log, RIG).point
    assert (point["status"], point["step"]) == ("not_reached", 10)
    assert np.isnan(point["q_eff_next"])


def test_a_fall_in_flow_that_the_excursion_causes_does_not_undo_it(chf_run):
    chf_run.log.loc[chf_run.log["time"] > chf_run.onset + 25, "flow"] *= 0.5
    assert analysed(chf_run.log, RIG).point["status"] == "reached"


def test_a_fall_in_flow_before_the_rise_is_named_as_its_cause(chf_run):
    chf_run.log.loc[chf_run.log["time"] > chf_run.onset - 2, "flow"] *= 0.5
    point = analysed(chf_run.log, RIG).point
    assert (point["status"], point["step"]) == ("inconclusive", 9)
    assert "loss of flow" in point["reason"]


def test_a_pressure_jump_is_inconclusive_even_if_the_wall_settles(quiet_run):
    since = np.maximum(quiet_run.log["time"].to_numpy() - quiet_run.truth["begin"].iloc[-1] - 50, 0)
    quiet_run.log[["P_in", "P_out"]] += 6e4 * (since > 0)[:, None]
    quiet_run.log[WALLS] += 12 * (1 - np.exp(-since / 12))[:, None]
    point = analysed(quiet_run.log, RIG).point
    assert point["status"] == "inconclusive"
    assert "jump in pressure" in point["reason"]


def test_an_upset_from_which_the_run_recovers_does_not_hide_the_later_chf(chf_run):
    since = chf_run.log["time"].to_numpy() - chf_run.truth["begin"][4] - 30
    chf_run.log["flow"] *= np.where((since > 0) & (since < 20), 0.4, 1)
    chf_run.log[WALLS] += np.interp(since, [0, 20, 50], [0, 25, 0])[:, None]
    result = analysed(chf_run.log, RIG)
    assert (result.point["status"], result.point["step"]) == ("reached", 9)
    assert "unexplained_rise" in result.point["flags"]


def test_a_thermocouple_that_jumps_to_a_junk_level_is_not_chf(quiet_run):
    quiet_run.log.loc[quiet_run.log["time"] > quiet_run.truth["begin"].iloc[-1] + 60, "tc4"] += 150
    result = analysed(quiet_run.log, RIG)
    assert result.point["status"] == "not_reached"
    assert "unexplained_rise" in result.point["flags"]


def test_a_rise_that_began_before_the_last_turn_of_the_knob_belongs_to_the_step_before():
    run = simulated(RIG, water_run(excursion=Excursion(delay=-25.0, duration=60.0, exponent=1.8)))
    point = analysed(run.log, RIG).point
    assert (point["status"], point["step"]) == ("reached", 8)


def test_an_excursion_in_the_first_step_has_no_stable_step_to_report():
    run = simulated(RIG, water_run(powers=[850.0], durations=[200.0], excursion=Excursion(delay=120.0)))
    result = analysed(run.log, RIG)
    assert result.point["status"] == "inconclusive"
    assert np.isnan(result.point["q_eff"])


def test_a_large_last_step_is_chf_with_a_warning_of_the_wide_bracket():
    run = simulated(RIG, water_run(powers=[200.0, 400.0, 600.0, 800.0], durations=[150.0] * 4))
    point = analysed(run.log, RIG).point
    assert (point["status"], point["step"]) == ("reached", 3)
    assert "wide_bracket" in point["flags"]


def test_a_dead_thermocouple_costs_only_its_own_columns(chf_run):
    chf_run.log["tc2"] = np.nan
    result = analysed(chf_run.log, RIG)
    assert result.point["status"] == "reached"
    assert result.steps["T_w_tc2"].isna().all()
    assert result.steps[["T_w_tc1", "x_out"]].notna().all(axis=None)
    assert "wall_unwatched" in flags_of(result)


def test_a_log_that_is_never_heated_is_refused(quiet_run):
    with pytest.raises(DataError, match="heater is never on"):
        analysed(quiet_run.log.assign(power=np.random.default_rng(0).normal(0.1, 0.08, len(quiet_run.log))), RIG)


def test_a_trip_that_the_power_column_does_not_show_still_ends_the_excursion(chf_run):
    after_trip = chf_run.log["time"] > chf_run.onset + 40
    chf_run.log.loc[after_trip, "power"] = chf_run.truth["power"].iloc[-1]
    point = analysed(chf_run.log, RIG).point
    assert (point["status"], point["step"]) == ("reached", 9)


def test_backing_off_by_one_step_to_rewet_the_wall_does_not_undo_chf():
    powers = [200.0, 400.0, 600.0, 800.0, 824.0, 800.0]
    run = simulated(RIG, water_run(powers=powers, durations=[150.0] * 4 + [60.0, 200.0], excursion=None))
    run.log["tc4"] += np.interp(run.log["time"] - run.truth["begin"][4], [20, 62, 100], [0, 35, 0])
    point = analysed(run.log, RIG).point
    assert (point["status"], point["step"]) == ("reached", 4)


def test_a_long_first_hold_does_not_blunt_the_search_in_the_short_steps():
    run = simulated(heat_sink(), water_run(durations=[6000.0] + [150.0] * 9, excursion=Excursion(rise=18.0)))
    result = analysed(run.log, heat_sink())
    assert (len(result.steps), result.point["status"], result.point["step"]) == (10, "reached", 9)


def test_settling_in_a_log_that_starts_with_the_heater_on_is_no_excursion():
    powers = [826.47 * share for share in (0.5, 0.7, 0.9, 1.0, 1.03)]
    run = simulated(heat_sink(), water_run(powers=powers, durations=[150.0] * 5, time_constant=25.0))
    result = analysed(run.log[run.log["time"] > 54], heat_sink())
    assert (result.point["status"], result.point["step"]) == ("reached", 4)
    assert "unexplained_rise" not in result.steps["flags"][0]


def test_a_wall_that_rises_and_then_goes_off_scale_is_no_proof_of_stable_boiling(quiet_run):
    since = quiet_run.log["time"] - quiet_run.truth["begin"].iloc[-1] - 20
    wall = quiet_run.log["tc4"] + 14 * (1 - np.exp(-since.clip(lower=0) / 4))
    assert analysed(quiet_run.log.assign(tc4=wall.where(since < 30)), RIG).point["status"] == "inconclusive"


def test_a_thermocouple_that_has_come_off_the_wall_is_flagged(quiet_run):
    assert "wall_below_inlet" in analysed(quiet_run.log.assign(tc4=295.0), RIG).point["flags"]


def test_a_housing_that_warms_through_the_small_steps_is_no_gradual_dryout():
    powers = [800.0 * 1.02**step for step in range(6)]
    run = simulated(RIG, water_run(powers=powers, durations=[150.0] * 6, excursion=None))
    run.log[WALLS] += 90 * -np.expm1(-np.maximum(run.log[["time"]].to_numpy() - 50, 0) / 900)
    point = analysed(run.log, RIG).point
    # The walls climb by over 5 K in every step, so there is no steady flux to give as a bound either.
    assert (point["status"], point["reason"]) == ("inconclusive", "No step settled, and no wall left its wet curve.")


def test_a_rise_after_the_inlet_crept_far_up_gives_no_point_at_the_old_inlet():
    run = simulated(RIG, water_run(excursion=Excursion(delay=900.0)))
    run.log["T_in"] += np.interp(run.log["time"], [run.onset - 800, run.onset], [0, 25])
    point = analysed(run.log, RIG).point
    assert point["status"] == "inconclusive"
    assert "drift of the inlet" in point["reason"]


def test_a_pressure_that_falls_in_the_very_reading_of_the_rise_is_its_effect(quiet_run):
    onset = quiet_run.truth["begin"].iloc[-1] + 100
    log = quiet_run.log[quiet_run.log["time"] < onset + 8].copy()
    since = np.maximum(log[["time"]].to_numpy() - onset, 0)
    log[WALLS] += 10 * since
    log[["P_in", "P_out"]] *= 1 - 0.2 * (since > 0)
    point = analysed(log, RIG).point
    assert (point["status"], point["step"]) == ("reached", 9)
