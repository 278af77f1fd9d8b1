import numpy as np
import pandas as pd
import pytest
from scipy import stats
from uncertainties import ufloat

from dryout.fluids import get_fluid
from dryout.ingest import Trace
from dryout.reduce.model import reduce_readings
from dryout.reduce.scatter import scatter_of_mean
from tests.support import analysed, flags_of, heat_sink, microtube, simulated, water_run

QUIET = {"power_noise": 0, "mains_wander": 0, "temperature_noise": 0, "boiling_noise": 0, "flow_noise": 0}
TOLERANCES = {"channel_width": "5 um", "channel_height": "10 um", "conductivity": "5 %", "base_width": "0.05 mm"}
# The example rig's accuracies, as (share of the reading, absolute).
BOUNDS = {"power": (0.005, 0), "flow": (0.04, 0), "P_in": (0.035, 0), "P_out": (0.035, 0)}
BOUNDS |= dict.fromkeys(["T_in", "T_out", "T_ambient", "tc1", "tc2", "tc3", "tc4"], (0, 0.3))


def miscalibrated(values, name, random, size=None):
    share, absolute = BOUNDS[name]
    return values + (share * values + absolute) * random.normal(size=size) / 1.96


def test_hand_values_for_the_papers_accuracies():
    rig = heat_sink()
    point = analysed(simulated(rig, water_run(**QUIET)).log, rig).point
    assert point["U_q_eff"] / point["q_eff"] == pytest.approx(0.005, rel=1e-3)
    assert point["U_G"] / point["G"] == pytest.approx(0.04, rel=1e-3)
    assert point["U_T_w_tc4"] == pytest.approx(np.hypot(0.3, 0.005 * 184.48e4 * 2.354e-3 / 391), rel=1e-3)


def test_the_budget_ranks_sources_and_names_the_instrument_to_improve():
    rig = heat_sink()
    result = analysed(simulated(rig, water_run()).log, rig)
    quality = result.budget[result.budget["quantity"] == "x_out"]
    assert quality["source"].iloc[0] == "flow"
    assert quality["component"].is_monotonic_decreasing
    assert np.hypot.reduce(quality["component"].to_numpy()) == pytest.approx(result.point["U_x_out"], rel=1e-4)
    assert result.point["limiting_source"] == "power"


def test_a_tube_agrees_with_analytic_derivatives_and_shared_sizes_stay_correlated():
    rig = microtube()
    scenario = water_run(**QUIET, powers=[20.0, 40.0, 60.0], durations=[150.0] * 3, G=750.0, T_in=290.0, P_out=9e5)
    step = analysed(simulated(rig, scenario).log, rig).steps.iloc[1]
    power, flow = ufloat(40, 0.2), ufloat(step["mass_flow"], 0.005 * step["mass_flow"])
    bore, length = ufloat(0.96e-3, 1e-5), ufloat(0.12, 5e-4)
    q_p, G = power / (np.pi * bore * length), flow / (np.pi * bore**2 / 4)
    assert step["U_q_p"] == pytest.approx(q_p.std_dev, rel=1e-3)
    assert step["U_G"] == pytest.approx(G.std_dev, rel=1e-3)
    assert step["U_Bo"] / step["Bo"] == pytest.approx((q_p / G).std_dev / (q_p / G).nominal_value, rel=0.01)


def test_voltage_counts_twice_in_a_power_from_resistance():
    sensors = {
        "power": None,
        "voltage": {"column": "V", "unit": "V", "accuracy": "1 %"},
        "resistance": {"value": "12 ohm", "accuracy": "1.5 %"},
    }
    rig = heat_sink(sensors=sensors)
    log = simulated(rig, water_run(**QUIET)).log
    point = analysed(log.assign(voltage=np.sqrt(12 * log["power"]), resistance=12.0), rig).point
    assert point["U_power"] / point["power"] == pytest.approx(0.025, rel=1e-3)


@pytest.mark.slow
def test_first_order_agrees_with_monte_carlo_on_every_quantity():
    rig, draws, random = heat_sink(geometry={"tolerance": TOLERANCES}), 40_000, np.random.default_rng(0)
    log = simulated(rig, water_run(**QUIET)).log
    log = log.assign(P_out=113_500.0, P_in=131_000.0)
    steps = analysed(log, rig).steps
    for step in (steps.iloc[1], steps.iloc[8]):
        means = log[log["time"].between(step["t_start"], step["t_end"])].mean()
        inputs = {("reading", name): miscalibrated(means[name], name, random, draws) for name in BOUNDS}
        for name, bound in zip(TOLERANCES, (5e-6, 1e-5, 0.05 * 391, 5e-5), strict=True):
            inputs["size", name] = random.normal(getattr(rig.geometry, name), bound / 1.96, draws)
        inputs |= {("loss", name): np.zeros(draws) for name in ("fraction", "intercept", "slope")}
        results = reduce_readings(inputs, rig, get_fluid("Water"))
        compared = [name for name in results if step[f"U_{name}"] > 0]
        ratios = pd.Series({name: step[f"U_{name}"] / (1.96 * results[name].std()) for name in compared})
        print(len(ratios), "quantities, largest difference", (ratios - 1).abs().max())
        assert len(ratios) > 40
        assert (ratios - 1).abs().max() < 0.05, ratios.sort_values()


@pytest.mark.slow
def test_intervals_cover_the_truth_about_95_times_in_100():
    rig, covered = heat_sink(), []
    for seed in range(240):
        random = np.random.default_rng(10_000 + seed)
        run = simulated(rig, water_run(seed=seed, mains_wander=0))
        log = run.log.assign(**{name: miscalibrated(run.log[name], name, random) for name in BOUNDS})
        point, truth = analysed(log, rig).point, run.truth.iloc[8]
        covered.append({n: abs(point[n] - truth[n]) <= point[f"U_{n}"] for n in ("G", "q_eff", "T_w_tc4", "x_out")})
    coverage = pd.DataFrame(covered).mean()
    print(coverage)
    assert coverage.between(0.91, 0.99).all(), coverage


@pytest.mark.parametrize("how", ["interpolated", "fresh noise"])
def test_logging_100_times_faster_does_not_shrink_the_scatter(how):
    random = np.random.default_rng(3)
    slow, fast = np.arange(100.0), np.arange(0, 99, 0.01)
    ratios = []
    for _ in range(30):
        signal = random.normal(size=len(slow))
        faster = np.interp(fast, slow, signal) if how == "interpolated" else random.normal(size=len(fast))
        ratios.append(scatter_of_mean(Trace.of(fast, faster)) / scatter_of_mean(Trace.of(slow, signal)))
    assert np.median(ratios) == pytest.approx(1, abs=0.1)


def test_few_readings_get_students_t():
    values = [1.0, -1.0, 1.0, -1.0, 0.0]
    expected = stats.t.ppf(0.975, 4) * np.std(values, ddof=1) / np.sqrt(5)
    assert scatter_of_mean(Trace.of(range(5), values)) == pytest.approx(expected, rel=0.01)


def test_a_sensor_without_an_accuracy_is_named():
    rig = heat_sink(sensors={"flow": {"column": "flow", "unit": "g/s"}})
    result = analysed(simulated(rig, water_run()).log, rig)
    assert "accuracy_not_stated" in result.point["flags"]
    assert any("no accuracy for flow." in finding.message for finding in result.findings)
    assert "accuracy_not_stated" not in flags_of(analysed(simulated(rig, water_run()).log, heat_sink()))
