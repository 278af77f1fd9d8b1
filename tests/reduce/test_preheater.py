from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import dryout
from dryout.analysis import as_point, point_description
from dryout.benchmark import points_from_frame
from dryout.benchmark.states import conditions_of
from dryout.simulate import Excursion, Scenario
from dryout.simulate.example import as_logged
from tests.support import analysed, flags_of, microtube, simulated

METERS = {
    "power": {"column": "preheater_power", "unit": "W", "accuracy": "1 %"},
    "T_in": {"column": "preheater_T_in", "unit": "degC", "accuracy": "0.5 K"},
}
RIG = microtube(preheater=METERS)
FLOW = 500 * np.pi / 4 * 0.96e-3**2
TWO_PHASE = Scenario(
    [4.0, 8.0, 12.0, 16.0, 18.0, 19.0, 20.0],
    [30.0] * 7,
    G=500.0,
    T_in=283.15,
    P_out=9e5,
    dP=8e3,
    preheat=30.0,
    excursion=Excursion(delay=4.0, duration=5.0),
    time_constant=1.5,
    rate=2.0,
    knob_time=0.5,
    cooling_time=10.0,
    superheat=5.0,
    mains_wander=0.0,
)
SUBCOOLED = replace(TWO_PHASE, preheat=8.0)


@pytest.fixture(scope="module")
def log():
    return simulated(RIG, TWO_PHASE).log


def by_hand(heat, pressure):
    h_f, h_g = (PropsSI("H", "P", pressure, "Q", x, "R134a") for x in (0, 1))
    return (PropsSI("H", "P", 9.08e5, "T", 283.15, "R134a") + heat / FLOW - h_f) / (h_g - h_f)


def test_the_preheaters_heat_reaches_every_quality_and_the_budget(log):
    result = analysed(log, RIG)
    point = result.point
    assert (point["status"], point["inlet_from"]) == ("reached", "preheater")
    assert point["x_in"] == pytest.approx(by_hand(30, 9.077e5), abs=0.002)
    assert point["x_local_tc2"] == pytest.approx(by_hand(30 + 19 * 70 / 120, 9.032e5), abs=0.002)
    assert point["x_out"] == pytest.approx(by_hand(30 + 19, 9e5), abs=0.002)
    assert result.budget.query("quantity == 'x_in'")["source"].iloc[0] == "preheater_power"
    assert not flags_of(result) & {"inlet_not_subcooled", "preheater_misfit", "vapour_backflow"}


def test_the_correlations_see_the_two_phase_inlet(log):
    point = as_point(analysed(log, RIG).point, point_description(RIG))
    assert conditions_of(points_from_frame(pd.DataFrame([point]))).x_in == pytest.approx(by_hand(30, 9e5), abs=0.002)


@pytest.mark.parametrize(
    ("loss", "watts"),
    [
        ({"method": "fraction", "fraction": "10 %"}, 3.0),
        ({"method": "line", "slope": "2 W/K"}, 2 * ((10 + 35.85) / 2 - 22)),  # 35.85 °C is saturation at 908 kPa
    ],
)
def test_a_stated_loss_comes_off_the_preheaters_power(log, loss, watts):
    point = analysed(log, microtube(preheater=METERS | {"heat_loss": loss | {"accuracy": "20 %"}})).point
    assert point["preheater_loss"] == pytest.approx(watts, abs=0.06)
    assert point["U_preheater_loss"] > 0.199 * point["preheater_loss"]
    assert point["x_in"] == pytest.approx(by_hand(30 - watts, 9.077e5), abs=0.002)


def test_voltage_and_resistance_give_the_preheaters_power_and_a_volume_meter_lies_before_it(log, tmp_path):
    (tmp_path / "rig.toml").write_text("""
        format = 1
        fluid = "R134a"
        geometry = { kind = "custom", flow_area = "0.72 mm^2", heated_perimeter = "3.1 mm", \
wetted_perimeter = "3.1 mm", heated_length = "120 mm" }
        wall.tc3 = { column = "tc3", unit = "degC" }
        [sensors]
        power = { column = "power", unit = "W" }
        flow = { column = "litres", unit = "l/s" }
        T_in = { column = "T_in", unit = "degC" }
        P_out = { column = "P_out", unit = "kPa" }
        [preheater]
        voltage = { column = "volts", unit = "V", accuracy = "1 %" }
        resistance = { value = "10 ohm" }
        T_in = { column = "preheater_T_in", unit = "degC" }
    """)
    (tmp_path / "run.toml").write_text('preheater.resistance = { value = "12 ohm" }')
    (tmp_path / "run.csv").write_bytes(as_logged(log, RIG))
    litres = 1000 * log["flow"] / PropsSI("D", "P", 9e5, "T", 283.15, "R134a")
    table = pd.read_csv(tmp_path / "run.csv", comment="#")
    table.assign(volts=np.sqrt(12 * log["preheater_power"]), litres=litres).to_csv(tmp_path / "run.csv", index=False)
    point = dryout.reduce_run(tmp_path / "run.csv").chf.iloc[0]
    assert (point["preheater_power"], point["U_preheater_power"]) == pytest.approx((30, 0.6), rel=0.002)
    assert point["x_out"] == pytest.approx(by_hand(30 + 19, 9e5), abs=0.002)
    decision = 'action = "exclude_sensor"\nsensor = "preheater_voltage"\nby = "AB"\nreason = "loose lead"'
    (tmp_path / "run.toml").write_text(f"[[decision]]\n{decision}")
    assert "inlet_not_subcooled" in dryout.reduce_run(tmp_path / "run.csv").chf["flags"][0]


@pytest.mark.parametrize(("overstated", "flagged"), [(1.0, False), (1.15, True), (0.85, True)])
def test_a_liquid_inlet_is_read_from_its_thermometer_and_checks_the_preheater(overstated, flagged):
    log = simulated(RIG, SUBCOOLED).log
    point = analysed(log.assign(preheater_power=overstated * log["preheater_power"]), RIG).point
    assert point["inlet_from"] == "T_in"
    assert point["x_in"] == pytest.approx(by_hand(8, 9.077e5), abs=0.002)
    assert point["preheater_imbalance"] == pytest.approx(8 * (overstated - 1), abs=0.05)
    assert ("preheater_misfit" in point["flags"]) == flagged


def test_a_thermometer_that_contradicts_a_two_phase_inlet_is_flagged_and_not_believed(log):
    point = analysed(log.assign(T_in=log["T_in"] - 5), RIG).point
    assert point["x_in"] == pytest.approx(by_hand(30, 9.077e5), abs=0.002)
    assert "preheater_misfit" in point["flags"]


@pytest.mark.parametrize(
    ("rig", "change", "flagged"),
    [
        (microtube(), lambda log: {}, True),
        (microtube(), lambda log: {"T_in": log["T_in"] - 0.4}, True),
        (microtube(), lambda log: {"T_in": log["T_in"] - 1.0}, False),
        (RIG, lambda log: {"preheater_power": np.nan}, True),
        (RIG, lambda log: {"preheater_T_in": log["T_in"]}, True),
    ],
)
def test_an_inlet_that_may_hold_unmeasured_vapour_gives_lower_bounds(log, rig, change, flagged):
    log = log if rig.preheater else log.drop(columns="preheater_power")
    result = analysed(log.assign(**change(log)), rig)
    assert ("inlet_not_subcooled" in result.point["flags"]) == flagged
    assert any("lower bounds" in finding.message for finding in result.findings) == flagged


def test_a_boiling_inlet_that_warms_with_its_pressure_is_no_backflow():
    result = analysed(simulated(RIG, replace(TWO_PHASE, dP=4e5, powers=[15, 15.3, 15.6, 15.9, 18, 21, 24])).log, RIG)
    assert result.steps["T_in"].tolist() == result.steps["T_in_measured"].tolist()


@pytest.mark.slow
def test_the_interval_of_x_in_covers_the_truth_about_95_times_in_100():
    covered = []
    for seed in range(200):
        run = simulated(RIG, replace(TWO_PHASE, powers=[10.0], durations=[40.0], excursion=None, seed=seed))
        errors = iter(np.random.default_rng(10_000 + seed).normal(0, 1 / 1.96, len(RIG.all_sensors())))
        wrong = {n: run.log[n] + next(errors) * s.bound(run.log[n], None) for n, s in RIG.all_sensors().items()}
        step = analysed(run.log.assign(**wrong), RIG).steps.iloc[0]
        covered.append(abs(step["x_in"] - run.truth["x_in"][0]) <= step["U_x_in"])
    print(np.mean(covered))
    assert 0.91 <= np.mean(covered) <= 0.99
