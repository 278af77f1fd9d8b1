"""The simulator against hand calculations. Properties are from the steam tables and those of R-134a."""

from dataclasses import replace

import numpy as np
import pytest

from dryout.fluids import get_fluid
from dryout.simulate import DryPatch, Excursion, Scenario, simulate
from tests.support import heat_sink, microtube, simulated

TUBE = microtube()
TUBE_AREA = np.pi / 4 * 0.96e-3**2
LAG, HOLD, FIRST_STEP = 2.0, 60.0, 20.0


def quiet(powers, **changes):
    """R-134a at 9 bar, where it boils at 35.5 °C. The steps begin at 20, 80, 140 ... s."""
    silence = dict.fromkeys(("power_noise", "mains_wander", "temperature_noise", "boiling_noise", "flow_noise"), 0.0)
    loop = {"G": 750.0, "T_in": 283.15, "P_out": 9e5, "dP": 1e4, "time_constant": LAG, "rate": 10.0, "knob_time": 0.0}
    return Scenario(powers, [HOLD] * len(powers), **(loop | silence | {"superheat": 6.0} | changes))


def at(log, name, *times):
    return np.interp(times, log["time"], log[name])


def settled(log, name, steps):
    return at(log, name, *(FIRST_STEP + HOLD * np.arange(1, steps + 1) - 1))


def excess(scenario, name="tc3"):
    wet = simulated(TUBE, replace(scenario, dry_patch=None)).log
    return wet.assign(excess=simulated(TUBE, scenario).log[name] - wet[name])


def test_a_boiling_wall_follows_the_saturation_temperature_through_its_lag():
    log = simulated(TUBE, quiet([60.0, 60.0], P_out=[9e5, 10e5])).log
    before, after = settled(log, "tc3", 2)
    assert after - before == pytest.approx(39.39 - 35.53, abs=0.03)
    assert at(log, "tc3", 80 + LAG) - before == pytest.approx((1 - 1 / np.e) * (after - before), rel=0.01)


def test_a_liquid_wall_and_the_pressure_drop_follow_the_flow():
    log = simulated(TUBE, quiet([3.0, 3.0], G=[1000.0, 2000.0])).log
    assert settled(log, "flow", 2) == pytest.approx(np.array([1000, 2000]) * TUBE_AREA)
    warming = settled(log, "T_out", 2) - 283.15
    assert warming == pytest.approx(3.0 / (np.array([1000, 2000]) * TUBE_AREA * 1375), rel=0.01)
    conduction = 3.0 * 0.3060 / (4 * np.pi * 15 * 0.12)
    film = settled(log, "tc3", 2) - conduction - (283.15 + warming * 112 / 120)
    assert film[0] / film[1] == pytest.approx(2**0.8, rel=0.005)
    drops = [(log["P_in"] - log["P_out"])[log["time"].between(t, t + 55)].mean() for t in (22, 82)]
    assert drops[1] / drops[0] == pytest.approx(2**1.75, rel=0.03)


def test_a_warmer_inlet_warms_a_liquid_wall_and_leaves_a_boiling_one():
    for power, warming in ((3.0, 5.0), (60.0, 0.0)):
        log = simulated(TUBE, quiet([power] * 2, T_in=[283.15, 288.15])).log
        assert settled(log, "T_in", 2) == pytest.approx([283.15, 288.15])
        assert np.diff(settled(log, "tc3", 2)) == pytest.approx(warming, abs=0.06)


def test_a_preheater_warms_the_inlet_to_saturation_and_then_adds_quality():
    run = simulated(TUBE, quiet([20.0] * 3, preheat=[7.5, 30.0, 45.0], dP=0.0))
    mass_flow = 750 * TUBE_AREA
    inlet = [283.15 + 7.5 / (mass_flow * 1385), 308.68, 308.68]
    assert settled(run.log, "T_in", 3) == pytest.approx(inlet, abs=0.1)
    assert run.truth["T_in"].tolist() == pytest.approx(inlet, abs=0.1)
    assert run.truth["x_out"].diff().iloc[-1] == pytest.approx(15 / (mass_flow * 167.7e3), rel=0.005)
    assert settled(run.log, "preheater_power", 3) == pytest.approx([7.5, 30.0, 45.0])
    assert settled(run.log, "preheater_T_in", 3) == pytest.approx(283.15)


def test_a_disturbance_acts_as_a_setting_would():
    def halved(time, controls):
        return controls._replace(G=np.where(time > 80, 1000.0, 2000.0))

    disturbed = simulated(TUBE, quiet([3.0, 3.0], G=2000.0, disturbance=halved)).log
    set_so = simulated(TUBE, quiet([3.0, 3.0], G=[2000.0, 1000.0])).log
    assert disturbed.to_numpy() == pytest.approx(set_so.to_numpy())


def test_gradual_dryout_settles_at_each_excess_and_reaches_the_neighbour_weakly():
    scenario = quiet([50.0, 60.0, 62.0, 64.0], dry_patch=DryPatch([10.0, 25.0], spread=0.2))
    assert settled(excess(scenario), "excess", 4) == pytest.approx([0, 0, 10, 25], abs=1e-6)
    assert settled(excess(scenario, "tc2"), "excess", 4) == pytest.approx([0, 0, 2, 5], abs=1e-6)


def test_intermittent_dryout_dries_and_rewets_in_each_step():
    log = excess(quiet([60.0, 62.0, 64.0], time_constant=0.3, dry_patch=DryPatch([10.0, 25.0], period=10.0)))
    assert not log.loc[log["time"] < 80, "excess"].any()
    for begin, swing in ((80, 10), (140, 25)):
        step = log.loc[log["time"].between(begin, begin + HOLD - 1), "excess"]
        assert (step.min(), step.max()) == pytest.approx((0, swing), abs=0.01)
        assert 4 <= ((step > swing / 2).astype(int).diff() > 0).sum() <= 8


def test_a_wall_overshoots_before_it_first_boils_but_not_on_the_way_down():
    powers = [24.0, 60.0, 24.0]
    plain = settled(simulated(TUBE, quiet(powers)).log, "tc3", 3)
    late = settled(simulated(TUBE, quiet(powers, incipience=35.0)).log, "tc3", 3)
    assert late[0] > plain[0] + 10
    assert late[1:] == pytest.approx(plain[1:], abs=0.01)


def test_with_the_heater_off_the_walls_are_at_the_inlet_temperature():
    log = simulated(heat_sink(), quiet([0.0, 0.0], G=[100.0, 200.0], T_in=300.0, P_out=1.1e5)).log
    assert not log["power"].any()
    assert log[["T_out", "tc1", "tc4"]].to_numpy() == pytest.approx(300.0)


def test_an_empty_section_loses_all_its_power_to_the_room():
    run = simulated(TUBE, quiet([0.5, 1.0], G=0.0, T_in=295.15, P_out=1e5, loss_conductance=0.02))
    assert settled(run.log, "tc2", 2) == pytest.approx([295.15 + 25, 295.15 + 50])
    assert not run.log["flow"].any()
    assert not run.truth["q_eff"].any()
    assert "x_out" not in run.truth


@pytest.mark.parametrize("gap", [0.0, 1000.0])
def test_the_next_test_starts_with_the_heat_that_is_left(gap):
    first = quiet([60.0], cooling_time=0.0, excursion=Excursion(delay=30.0, duration=10.0))
    run = simulate(TUBE, get_fluid(TUBE.fluid), first, quiet([30.0, 40.0], G=500.0, gap=gap))
    assert run.onset == 50
    assert run.truth["test"].tolist() == [1, 2, 2]
    assert run.truth["begin"].tolist() == pytest.approx([20, 80 + gap, 140 + gap])
    hot, cooled = at(run.log, "tc3", 59.9, 59.9 + gap + LAG) - 283.15
    assert hot > 60
    assert cooled == pytest.approx(0 if gap else hot / np.e, abs=1e-6)
