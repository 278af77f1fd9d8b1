from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from dryout.errors import DataError
from dryout.reduce.ledinegg import find_negative_slopes
from dryout.report.negative_slopes import negative_slopes
from dryout.report.views import RunEntry
from dryout.simulate.loop import lagged
from tests.support import analysed, flags_of, heat_sink, microtube, simulated, water_run

RIG = heat_sink()


@pytest.fixture(scope="module")
def run():
    return simulated(RIG, water_run())


@pytest.fixture(scope="module")
def result(run):
    return analysed(run.log, RIG)


def test_reduced_steps_match_the_simulators_truth(run, result):
    steps, truth = result.steps[:9], run.truth[:9]
    for name, tolerance in {"G": 0.7, "x_out": 0.002, "T_w_tc1": 0.3, "T_w_tc4": 0.3, "q_p": 1200}.items():
        assert steps[name].tolist() == pytest.approx(truth[name].tolist(), abs=tolerance), name


@pytest.mark.parametrize("index", [1, 8], ids=["liquid", "boiling"])
def test_local_values_follow_the_energy_balance(result, index):
    step, along = result.steps.iloc[index], 28 / 44.8
    pressure = step["P_in"] + along * (step["P_out"] - step["P_in"])
    enthalpy = PropsSI("H", "T", step["T_in"], "P", step["P_in"], "Water")
    enthalpy += along * step["power"] * 21 * 0.465 / 10 / step["mass_flow"]
    h_f, h_g = (PropsSI("H", "P", pressure, "Q", quality, "Water") for quality in (0, 1))
    assert step["P_local_tc3"] == pytest.approx(pressure)
    assert step["x_local_tc3"] == pytest.approx((enthalpy - h_f) / (h_g - h_f), abs=1e-6)
    assert step["T_fluid_tc3"] == pytest.approx(PropsSI("T", "P", pressure, "H", enthalpy, "Water"), abs=1e-3)


def test_a_tubes_coefficient_and_onset_of_boiling_match_the_simulator():
    rig = microtube()
    scenario = water_run(powers=np.arange(2.0, 32, 2).tolist(), durations=[150.0] * 15, excursion=None, superheat=5.0)
    run = simulated(rig, replace(scenario, G=750.0, T_in=283.15, P_out=9e5, boiling_noise=0.02))
    result = analysed(run.log, rig)
    assert result.steps["T_w_tc3"].tolist() == pytest.approx(run.truth["T_w_tc3"].tolist(), abs=0.15)
    k, mu, cp = (PropsSI(name, "P", 9e5, "Q", 0, "R134a") for name in "LVC")
    dittus_boelter = 0.023 * (750 * 0.96e-3 / mu) ** 0.8 * (mu * cp / k) ** 0.4 * k / 0.96e-3
    assert result.steps["h_tc3"][2] == pytest.approx(dittus_boelter, rel=0.03)
    onset = result.onsets[2]
    resistance = (run.truth["T_w_tc3"] - 283.15) / run.truth["q_eff"]
    first_boiling = run.truth["q_eff"][resistance < 0.98 * resistance[0]].iloc[0]
    assert onset.measured == pytest.approx(first_boiling, abs=1.01 * run.truth["q_eff"][0])
    assert onset.predicted == pytest.approx(onset.measured, rel=0.3)


def test_regimes_follow_the_outlet_quality():
    steps = analysed(
        simulated(RIG, water_run(powers=[100.0, 250.0, 400.0], excursion=None, durations=[150.0] * 3)).log, RIG
    ).steps
    assert steps["regime"].tolist() == ["subcooled", "subcooled_net_vapour", "saturated"]


def test_pumping_power_by_hand(result):
    point = result.point
    assert point["pumping_power"] == pytest.approx(8.451e-4 * point["dP"] / 956.0, rel=0.005)


def test_chf_during_a_large_regular_oscillation_is_possibly_premature():
    run = simulated(RIG, water_run(rate=10.0))
    time = run.log["time"]
    run.log["P_in"] += 7000 * np.sin(2 * np.pi * time / 2.5) * (time > run.truth["begin"][7])
    result = analysed(run.log, RIG)
    assert result.point["dP_period"] == pytest.approx(2.5, rel=0.02)
    assert result.point["dP_amplitude"] == pytest.approx(7000, rel=0.05)
    assert {"severe_oscillation", "possibly_premature"} <= set(result.point["flags"].split(";"))
    assert "severe_oscillation" not in result.steps["flags"][6]


def test_random_swings_are_mild_when_the_log_is_fast_and_unresolved_when_it_is_slow():
    for rate, flag in ((10.0, "mild_oscillation"), (0.5, "oscillation_unresolved")):
        run = simulated(RIG, water_run(rate=rate))
        run.log["P_in"] += np.random.default_rng(0).normal(size=len(run.log)) * 2 * run.log["power"]
        assert {name for name in flags_of(analysed(run.log, RIG)) if "oscillation" in name} == {flag}


@pytest.mark.parametrize(
    ("change", "flag"),
    [
        ({"T_in": 400.0}, "inlet_not_subcooled"),
        ({"flow": 2e-4}, "quality_above_one"),
        ({"flow": 0.0}, "no_flow"),
        ({"P_out": 2e5, "P_in": 2.2e5}, "outlet_off_saturation"),
        ({"P_in": 9e4}, "pressure_rises"),
        ({"flow": 1e-3}, "heat_gain"),
    ],
)
def test_impossible_readings_are_flagged(run, result, change, flag):
    assert flag not in flags_of(result)
    assert flag in flags_of(analysed(run.log.assign(**change), RIG))


def test_a_pressure_at_which_the_fluid_cannot_boil_is_refused(run):
    with pytest.raises(DataError, match="no saturation state"):
        analysed(run.log.assign(P_out=113.0), RIG)


def test_inlet_pressure_from_the_pressure_drop_and_a_weak_throttle(run):
    sensors = {"P_in": None, "dP": {"column": "dP", "unit": "Pa"}, "P_pump": {"column": "P_pump", "unit": "Pa"}}
    point = analysed(run.log.assign(dP=2e4, P_out=113e3, P_pump=138e3), heat_sink(sensors=sensors)).point
    assert (point["P_in"], point["throttle_ratio"]) == pytest.approx((133e3, 0.25))
    assert "weak_throttle" in point["flags"]


def test_volume_flow_takes_the_density_at_the_inlet(run):
    rig = heat_sink(sensors={"flow": {"column": "flow", "unit": "ml/min"}})
    assert analysed(run.log.assign(flow=1e-6), rig).point["mass_flow"] == pytest.approx(995.46e-6, rel=1e-4)


def curve(G, dP, T_in=303.0, **others):
    columns = {"power": [100.0, 200.0], "G": G, "dP": dP, "T_in": T_in, "P_out": 1e5, "x_out": [-0.1, 0.1]}
    return pd.DataFrame(columns | {"test": 1, "changed": "power", "steady": True, "excluded": False} | others)


def test_a_pressure_drop_that_falls_as_the_flow_rises_is_excursive():
    (slope,) = find_negative_slopes({"slow": curve(100.0, [1e3, 9e3]), "fast": curve(200.0, [2e3, 4e3])})
    assert (slope.slower, slope.power, slope.dP) == ("slow", 200, (9e3, 4e3))
    assert find_negative_slopes({"slow": curve(100.0, [1e3, 3e3]), "fast": curve(200.0, [2e3, 4e3])}) == []
    assert find_negative_slopes({"slow": curve(100.0, [3e3, 3e3]), "fast": curve(200.0, [2e3, 4e3])}) == []
    assert find_negative_slopes({"hot": curve(100.0, [1e3, 9e3], 333.0), "fast": curve(200.0, [2e3, 4e3])}) is None


def test_a_boiling_inlet_with_less_vapour_is_no_sign_of_an_excursion():
    slow = curve(100.0, [5e3, 9e3], x_in=0.4)
    assert find_negative_slopes({"slow": slow, "fast": curve(200.0, [2e3, 4e3], x_in=0.05)}) is None
    assert find_negative_slopes({"slow": slow, "fast": curve(200.0, [2e3, 4e3], x_in=0.4)})


def test_no_pressure_drop_is_read_off_between_steps_at_different_flows():
    between = curve(100.0, [9e3, 9e3], power=[140.0, 160.0])
    assert find_negative_slopes({"a": between, "b": curve([150.0, 300.0], [2e3, 4e3], changed="power;flow")}) is None


def test_a_wall_that_more_flow_cooled_has_not_begun_to_boil():
    """A liquid wall, 3 K above the inlet for each watt. With the fifth step the flow doubles, and that falls to 2 K."""
    power = np.repeat([3.0, 6.0, 9.0, 12.0, 15.0, 18.0, 21.0], 100)
    is_fast = power > 13
    wall = lagged(283.15 + power * np.where(is_fast, 2.0, 3.0), 1, 3)
    log = pd.DataFrame({"time": np.arange(700.0), "power": power, "flow": np.where(is_fast, 2e-3, 1e-3)})
    log = log.assign(T_in=283.15, P_out=9e5, tc3=wall + np.random.default_rng(0).normal(0, 0.02, 700))
    result = analysed(log, microtube())
    assert (result.steps["test"].max(), result.steps["changed"][4]) == (1, "power;flow")
    assert "onset_of_boiling" not in flags_of(result)


def test_a_narrower_channel_is_no_sign_of_an_excursion():
    def run(name, steps, diameter):
        return RunEntry(name, "current", steps=steps, tests=[{"test": 1}], description={"diameter": diameter})

    slow, fast = curve(100.0, [1e3, 9e3]), curve(200.0, [2e3, 4e3])
    assert negative_slopes([run("slow", slow, 0.5e-3), run("fast", fast, 1e-3)]) is None
    assert [slope.slower for slope in negative_slopes([run("slow", slow, 1e-3), run("fast", fast, 1e-3)])] == ["slow"]
