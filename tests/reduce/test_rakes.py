import tomllib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dryout.analysis import point_description
from dryout.lab.own_steps import thermal_points, wet_steps
from dryout.report.views import CampaignEntry, RunEntry
from dryout.rig import Rig
from dryout.simulate import Excursion, Scenario
from dryout.simulate.example import COLD_PLATE
from tests.support import analysed, flags_of, microtube, simulated

SILICON = [["300 K", "148 W/(m*K)"], ["350 K", "119 W/(m*K)"], ["450 K", "86 W/(m*K)"]]
RUN = Scenario(
    [30.0, 60.0, 80.0, 95.0, 100.0, 105.0],
    [90.0] * 6,
    G=300.0,
    T_in=295.15,
    P_out=1.2e5,
    dP=5e3,
    excursion=Excursion(),
    time_constant=5.0,
    loss_conductance=0.25,
    mains_wander=0.0,
    temperature_noise=0.02,
    boiling_noise=0.02,
)
ONE_STEP = replace(RUN, powers=[100.0], durations=[90.0], excursion=None, cooling_time=5.0)


def plate(depths=(3, 8, 13), rakes=("a",), source="rake", **geometry):
    """On a base of 2 cm². Its thermocouples are a1, a2 and so on, downwards; depths are in mm."""
    settings = tomllib.loads(COLD_PLATE.read_text(encoding="utf-8"))
    settings["geometry"] |= {"tolerance": {}} | geometry
    wall = {
        f"{rake}{number}": {"column": f"{rake}{number}", "unit": "K", "accuracy": "0.2 K", "rake": rake}
        | {"z": f"{5 + 10 * along} mm", "depth": f"{depth} mm"}
        for along, rake in enumerate(rakes)
        for number, depth in enumerate(depths, 1)
    }
    return Rig.model_validate(settings | {"wall": wall, "heat_flux": {"source": source}, "offsets": {}})


def at_readings(rig, **readings):
    """The steady step of a run at 100 W whose wall thermocouples read exactly these."""
    result = analysed(simulated(rig, ONE_STEP).log.assign(**readings), rig)
    return result.steps.iloc[0], flags_of(result)


def test_flux_wall_and_their_uncertainties_by_hand():
    step, _ = at_readings(plate(), a1=353.0, a2=358.3, a3=363.0)
    assert (step["q_rake_a"], step["q_eff"], step["T_w_a"]) == pytest.approx((391e3, 391e3, 350.1))
    assert step["U_q_eff"] == pytest.approx(391 * 0.2 / np.sqrt(2 * 0.005**2))
    assert step["U_T_w_a"] == pytest.approx(0.2 * np.sqrt(1 / 3 + 8**2 / 50))
    assert [step[f"residual_a{number}"] for number in (1, 2, 3)] == pytest.approx([-0.1, 0.2, -0.1])
    assert (step["rake_heat"], step["rake_share"]) == pytest.approx((78.2, 0.782), rel=0.001)
    assert "T_w_a1" not in step


def test_depths_and_conductivity_add_to_the_uncertainty():
    step, flags = at_readings(plate(tolerance={"depth": "0.1 mm", "conductivity": "2 %"}), a1=353.0, a2=358.0, a3=363.0)
    # At 1 K/mm, 0.1 mm of depth is worth 0.1 K of reading. The conductivity does not move the wall.
    assert step["U_q_eff"] == pytest.approx(np.hypot(391 * np.hypot(0.2, 0.1) / np.sqrt(50e-6), 0.02 * 391e3), rel=1e-4)
    assert step["U_T_w_a"] == pytest.approx(np.hypot(0.2, 0.1) * np.sqrt(1 / 3 + 8**2 / 50), rel=1e-4)
    assert "tolerance_not_stated" not in flags


@pytest.mark.parametrize(("middle", "flagged"), [(358.3, False), (358.6, True), (357.4, True)])
def test_a_profile_is_bent_beyond_what_the_accuracies_allow(middle, flagged):
    assert ("rake_bent" in at_readings(plate(), a1=353.0, a2=middle, a3=363.0)[1]) == flagged


def test_several_rakes_give_local_fluxes_and_coefficients_and_their_mean_is_q_eff():
    step, _ = at_readings(plate((3, 13), "ab"), a1=353.0, a2=363.0, b1=362.4, b2=370.4)
    assert (step["q_rake_a"], step["q_rake_b"], step["q_eff"]) == pytest.approx((391e3, 312.8e3, 351.9e3))
    wetted = 0.5 + 2 * 1.5 * step["eta_b"]  # mm, in a cell of 1 mm
    assert step["h_b"] == pytest.approx(312.8e3 / (wetted * (360.0 - step["T_fluid_b"])))


def test_a_narrower_block_below_the_base():
    step, _ = at_readings(plate(block_area="1 cm^2", block_depth="2 mm"), a1=353.0, a2=358.0, a3=363.0)
    # 1 K/mm in the block is 0.5 K/mm in the base, which is twice as wide.
    assert (step["q_eff"], step["T_w_a"]) == pytest.approx((391e3 / 2, 353 - 1 - 2 * 0.5))


@pytest.mark.parametrize("dead", ["a1", "a2", "a3"])
def test_one_dead_thermocouple_of_three_costs_only_precision(dead):
    readings = {"a1": 353.0, "a2": 358.0, "a3": 363.0}
    step, flags = at_readings(plate(), **readings | {dead: np.nan})
    assert (step["q_eff"], step["T_w_a"]) == pytest.approx((391e3, 350.0))
    assert step["U_q_eff"] == pytest.approx(391 * 0.2 * np.sqrt(2) / (0.01 if dead == "a2" else 0.005))
    assert flags & {"rake_incomplete", "rake_dead", "rake_bent"} == {"rake_incomplete"}


def test_a_rake_with_one_reading_gives_no_flux_and_takes_that_of_the_others():
    step, flags = at_readings(plate((3, 13), "ab"), a1=353.0, a2=363.0, b1=362.0, b2=np.nan)
    assert (step["q_eff"], step["T_w_b"]) == pytest.approx((391e3, 359.0))
    assert "rake_dead" in flags
    alone, _ = at_readings(plate((3, 13)), a1=353.0, a2=np.nan)
    assert alone[["q_eff", "T_w_a", "x_out"]].isna().all()


@pytest.mark.parametrize(
    ("source", "watts", "flagged"),
    [("rake", 85, False), ("rake", 110, True), ("power", 99, False), ("power", 85, True)],
)
def test_the_rakes_heat_is_held_against_the_power(source, watts, flagged):
    rise = watts / 2e-4 / 391 * 0.01
    step, flags = at_readings(plate((3, 13), source=source), a1=353.0, a2=353.0 + rise)
    assert step["q_eff"] == pytest.approx((watts if source == "rake" else 100) / 2e-4, rel=0.001)
    assert ("rake_misfit" in flags) == flagged


def test_a_conductivity_that_is_linear_in_temperature_by_hand():
    rig = plate((2, 6), conductivity=[["300 K", "150 W/(m*K)"], ["400 K", "100 W/(m*K)"]])
    step, flags = at_readings(rig, a1=360.0, a2=380.0)
    # k = 115 at their mean. From the wall to a1, half the way, the integral of k dT is half of 115 x 20.
    assert step["q_eff"] == pytest.approx(115 * 20 / 0.004)
    assert (360 - step["T_w_a"]) * (150 - ((360 + step["T_w_a"]) / 2 - 300) / 2) == pytest.approx(1150)
    assert "beyond_conductivity_table" not in flags
    step, flags = at_readings(rig, a1=410.0, a2=420.0)
    assert (step["q_eff"], step["T_w_a"]) == pytest.approx((100 * 10 / 0.004, 405.0))
    assert "beyond_conductivity_table" in flags


@pytest.mark.parametrize(
    "rig", [plate(rakes="ab"), plate(conductivity=SILICON, block_area="3 cm^2", block_depth="4 mm")], ids=["Cu", "Si"]
)
def test_chf_by_the_rake_is_the_power_less_the_loss(rig):
    run = simulated(rig, RUN)
    result, truth = analysed(run.log, rig), run.truth.iloc[4]
    assert truth["loss"] > 10
    assert result.point["step"] == 5
    assert result.point["q_eff"] == pytest.approx(truth["q_eff"], rel=0.003)
    assert result.point["q_eff_next"] == pytest.approx(1.05 * truth["q_eff"], rel=0.003)
    assert result.point["x_out"] == pytest.approx(truth["x_out"], abs=0.003)
    assert result.point["T_w_a"] == pytest.approx(truth["T_w_a"], abs=0.05)
    assert not flags_of(result) & {"rake_bent", "rake_misfit", "loss_misfit", "high_heat_loss"}


def test_a_tube_takes_its_conductivity_from_the_table_with_its_tolerance():
    table = [["250 K", "5 W/(m*K)"], ["290 K", "15 W/(m*K)"], ["400 K", "15 W/(m*K)"]]
    log = simulated(microtube(), replace(ONE_STEP, powers=[40.0], G=1000.0, P_out=9e5)).log
    constant, tabled = (analysed(log, microtube(geometry=g)).steps.iloc[0] for g in ({}, {"conductivity": table}))
    columns = ["T_w_tc2", "U_T_w_tc2", "h_tc2"]
    assert tabled[columns].tolist() == pytest.approx(constant[columns].tolist(), rel=1e-6)


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"depths": (3,)}, "two or more depths"),
        ({"depths": (3, 3)}, "two or more depths"),
        ({"rakes": ()}, "needs wall thermocouples that share a name"),
        ({"rakes": ("a", "a1")}, "names both a thermocouple and a rake"),
        ({"conductivity": SILICON[::-1]}, "at rising temperatures"),
        ({"block_depth": "1 mm"}, "Give that too"),
        ({"tolerance": {"block_area": "1 %"}}, "'block_area' is not one of"),
    ],
)
def test_a_rake_that_cannot_be_is_refused(settings, complaint):
    with pytest.raises(ValueError, match=complaint):
        plate(**settings)


@pytest.mark.slow
def test_the_intervals_of_flux_and_wall_cover_the_truth_about_95_times_in_100():
    stated, covered = plate(tolerance={"depth": "0.1 mm", "conductivity": "2 %"}), []
    for seed in range(200):
        errors = np.random.default_rng(10_000 + seed).normal(0, 1 / 1.96, 7)
        built = plate((3, 8, 13) + 0.1 * errors[:3], conductivity=f"{391 * (1 + 0.02 * errors[3])} W/(m*K)")
        offsets = dict(zip(built.wall, 0.2 * errors[4:], strict=True))
        run = simulated(built, replace(ONE_STEP, offsets=offsets, seed=seed))
        step, truth = analysed(run.log, stated).steps.iloc[0], run.truth.iloc[0]
        covered.append({name: abs(step[name] - truth[name]) <= step[f"U_{name}"] for name in ("q_eff", "T_w_a")})
    coverage = pd.DataFrame(covered).mean()
    print(coverage)
    assert coverage.between(0.91, 0.99).all(), coverage


def test_a_rakes_point_of_heat_transfer_has_that_rakes_own_flux():
    """Gradients of 1 and 0.5 K/mm in copper. The mean flux would put the two points at 3/4 and 3/2 of their own."""
    rig = plate((3, 13), "ab")
    result = analysed(simulated(rig, ONE_STEP).log.assign(a1=383.0, a2=393.0, b1=383.0, b2=388.0), rig)
    run = RunEntry("run", "current", chf=result.point, steps=result.steps, description=point_description(rig))
    points = thermal_points(wet_steps([CampaignEntry("plate", rig, [run])]))
    sink = rig.geometry
    on_the_wall = sink.cell_width / (sink.channel_width + 2 * sink.channel_height)
    assert points["q_p"].tolist() == pytest.approx([391e3 * on_the_wall, 195.5e3 * on_the_wall])
