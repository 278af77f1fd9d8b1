import numpy as np
import pytest
from scipy import stats

from dryout.analysis import measure_loss
from dryout.errors import DataError
from dryout.fluids import get_fluid
from dryout.reduce import LossPoints, fit_heat_loss
from tests.support import analysed, heat_sink, samples_of, simulated, water_run

RIG = heat_sink()


def points_of(log, rig=RIG):
    return measure_loss(samples_of(log, rig), rig, get_fluid("Water"))


@pytest.mark.parametrize(("conductance", "flagged"), [(0.02, False), (0.25, True)])
def test_the_loss_is_measured_on_single_phase_steps_and_flagged_above_4_percent(conductance, flagged):
    run = simulated(RIG, water_run(loss_conductance=conductance))
    result = analysed(run.log, RIG)
    measured = result.steps["loss_fraction"]
    assert measured.notna().tolist() == [True] * 3 + [False] * 7
    assert measured[:3].tolist() == pytest.approx((run.truth["loss"] / run.truth["power"])[:3].tolist(), abs=0.005)
    assert ("high_heat_loss" in result.point["flags"]) == flagged
    assert result.point["heat_loss"] == 0


@pytest.mark.parametrize(
    ("settings", "loss"),
    [
        ({"method": "fraction", "fraction": "3 %"}, lambda truth: 0.03 * truth["power"]),
        ({"method": "line", "slope": "0.25 W/K"}, lambda truth: truth["loss"]),
    ],
)
def test_a_stated_loss_is_taken_off_the_power(settings, loss):
    run = simulated(RIG, water_run(loss_conductance=0.25))
    point, truth = analysed(run.log, heat_sink(heat_loss=settings)).point, run.truth.iloc[8]
    assert point["heat_loss"] == pytest.approx(loss(truth), rel=0.01)
    assert point["q_eff"] == pytest.approx((truth["power"] - loss(truth)) / 4.48e-4, rel=0.003)
    assert "accuracy_not_stated" in point["flags"]


def test_a_campaigns_fit_recovers_the_loss_at_chf_within_half_a_percent_of_the_power():
    rig = heat_sink(heat_loss={"method": "fit"})
    runs = [
        simulated(rig, water_run(loss_conductance=0.25, G=G, T_in=T_in, seed=seed))
        for seed, (G, T_in) in enumerate([(228.0, 303.0), (300.0, 303.0), (228.0, 333.0), (360.0, 333.0)])
    ]
    fit = fit_heat_loss([points_of(run.log, rig) for run in runs])
    for run in runs:
        point, truth = analysed(run.log, rig, fit).point, run.truth.iloc[8]
        print((point["heat_loss"] - truth["loss"]) / truth["power"])
        assert abs(point["heat_loss"] - truth["loss"]) < 0.005 * truth["power"]


def test_the_flow_meters_error_reaches_the_flux_through_the_fit():
    rig = heat_sink(heat_loss={"method": "fit"})
    log = simulated(rig, water_run(loss_conductance=0.25)).log
    result = analysed(log, rig, fit_heat_loss([points_of(log, rig)]))
    wrong = log.assign(flow=log["flow"] * 1.04)
    shift = analysed(wrong, rig, fit_heat_loss([points_of(wrong, rig)])).point["q_eff"] - result.point["q_eff"]
    claimed = result.budget.query("quantity == 'q_eff' and source == 'flow' and kind == 'accuracy'")["component"]
    assert claimed.item() == pytest.approx(np.abs(shift), rel=0.02)


def test_a_fit_without_single_phase_steps_is_refused():
    log = simulated(RIG, water_run(powers=[500.0, 700.0, 800.0], durations=[150.0] * 3)).log
    with pytest.raises(DataError, match="needs 3 steady single-phase steps"):
        fit_heat_loss([points_of(log)])


def test_the_heat_that_a_ramp_stores_is_not_taken_for_a_loss():
    ramp = water_run(powers=[200.0], durations=[3000.0], excursion=None, ramp=True, time_constant=5.0)
    result = analysed(simulated(heat_sink(), ramp).log, heat_sink())
    assert result.steps["steady"].any()
    assert result.steps["loss_measured"].isna().all()


@pytest.mark.parametrize(("fraction", "flagged"), [("1 %", False), ("9 %", True)])
def test_a_correction_that_the_run_contradicts_is_flagged(fraction, flagged):
    rig = heat_sink(heat_loss={"method": "fraction", "fraction": fraction})
    assert ("loss_misfit" in analysed(simulated(rig, water_run()).log, rig).point["flags"]) == flagged


DRY = water_run(
    powers=[2.0, 4.0, 6.0, 8.0], durations=[150.0] * 4, G=0.0, T_in=295.15, excursion=None, loss_conductance=0.1
)


def test_dry_tests_give_the_loss_that_corrects_the_other_runs():
    rig = heat_sink(heat_loss={"method": "dry"})
    run = simulated(rig, water_run(loss_conductance=0.1))
    fit = fit_heat_loss([points_of(log, rig) for log in (simulated(rig, DRY).log, run.log)])
    assert (fit.points, fit.slope) == (4, pytest.approx(0.1, rel=0.005))
    assert 0.005 * 0.1 < fit.uncertainty(0, 1) < 0.02 * 0.1  # the wattmeter's 0.5 %, and a little scatter
    point = analysed(run.log, rig, fit).point
    assert point["heat_loss"] == pytest.approx(run.truth["loss"][8], rel=0.005)
    assert "unphysical_loss" not in point["flags"]


def test_the_scatter_of_a_fit_is_that_of_a_textbook_regression():
    above, loss = (10.0, 20.0, 30.0, 40.0, 55.0), (0.3, 0.35, 0.7, 0.8, 1.1)
    expected = stats.t.ppf(0.975, 3) * stats.linregress(above, loss).stderr
    assert fit_heat_loss([LossPoints(above, loss, {})]).uncertainty(0, 1) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("loss", "flagged"), [((1.0, 2.1, 3.0), False), ((3.0, 2.1, 1.0), True), ((-30.0, -29.9, -29.8), True)]
)
def test_a_fit_that_falls_or_is_negative_is_flagged(loss, flagged):
    rig, fit = heat_sink(heat_loss={"method": "fit"}), fit_heat_loss([LossPoints((10.0, 20.0, 30.0), loss, {})])
    assert ("unphysical_loss" in analysed(simulated(rig, water_run()).log, rig, fit).point["flags"]) == flagged
