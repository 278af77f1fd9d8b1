"""Synthetic logs of another simulator, with their rig files as they are, against the answers that come with them."""

import numpy as np
import pytest

import dryout


@pytest.fixture
def procedures(reference_data):
    return reference_data / "procedures"


def test_a_two_phase_inlet(procedures):
    point = dryout.reduce_run(procedures / "preheater" / "two_phase_inlet.csv").chf.iloc[0]
    assert (point["status"], point["q_eff"]) == ("reached", pytest.approx(58.0e3, rel=0.002))
    assert point["x_out"] == pytest.approx(0.628, abs=0.001)
    # That answer is at the outlet's pressure, 8 kPa below the inlet's.
    assert point["x_in"] == pytest.approx(0.293, abs=0.004)


def test_a_sweep_of_the_quality(procedures):
    run = dryout.reduce_run(procedures / "preheater" / "quality_sweep.csv")
    assert run.chf["status"][0] == "not_reached"
    assert run.steps["x_in"].tolist() == pytest.approx(np.linspace(0.022, 0.740, 10), abs=0.004)


def test_a_rake(procedures):
    point = dryout.reduce_run(procedures / "rake" / "plate.csv").chf.iloc[0]
    assert (point["q_eff"], point["power"] / 2e-4) == pytest.approx((61.6e4, 72.5e4), rel=0.002)
    assert point["T_w_centre"] - 273.15 == pytest.approx(79.9, abs=0.1)


def test_a_dry_test_corrects_the_other_runs(procedures, tmp_path):
    tube, rig = procedures / "tube", tmp_path / "rig.toml"
    rig.write_text((tube / "rig.toml").read_text() + '\n[heat_loss]\nmethod = "dry"\n')
    point = dryout.reduce_run(tube / "three_tests.csv", rig, heat_loss_runs=[tube / "dry.csv"]).chf.iloc[0]
    assert point["heat_loss"] / point["wall_above_ambient"] == pytest.approx(0.020, rel=0.02)
