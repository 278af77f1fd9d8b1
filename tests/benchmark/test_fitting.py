import json
import tomllib

import numpy as np
import pandas as pd
import pytest

import dryout
from dryout.fluids import get_fluid
from dryout.simulate.example import TABLE_4
from dryout.tables import header
from tests.labs import table

TRUTH = {"C1": 0.3, "C2": 0.1, "C3": -0.2, "C4": -0.8}


def synthetic_points(seed, count=120, **fixed):
    """From Wojtan's form with other constants, and 8 % of noise."""
    random = np.random.default_rng(seed)
    spans = {"diameter": (5e-4, 3e-3), "heated_length": (0.03, 0.3), "G": (200, 3000), "P_out": (1e5, 3e6)}
    frame = pd.DataFrame({name: np.exp(random.uniform(*np.log(span), count)) for name, span in spans.items()} | fixed)
    s, (d, L, G, _) = get_fluid("Water").saturation(frame["P_out"]), frame.to_numpy().T
    groups = (
        (s.rho_g / s.rho_f) ** TRUTH["C2"] * (G**2 * L / (s.rho_f * s.sigma)) ** TRUTH["C3"] * (L / d) ** TRUTH["C4"]
    )
    q_p = TRUTH["C1"] * groups * G * s.h_fg * np.exp(random.normal(0, 0.08, count))
    return frame.assign(fluid="Water", dh_sub=1e5, q_p=q_p, source=[f"s{i % 6}" for i in range(count)], synthetic=True)


@pytest.mark.slow
def test_intervals_cover_known_constants_about_95_times_in_100():
    fits = pd.concat(dryout.fit_correlation(synthetic_points(seed), "wojtan").constants for seed in range(50))
    truth = fits["constant"].map(TRUTH)
    assert 0.89 <= ((fits["low"] <= truth) & (truth <= fits["high"])).mean() <= 0.99
    assert fits.groupby("constant")["fitted"].mean().to_dict() == pytest.approx(TRUTH, rel=0.02)


def test_a_constant_that_the_points_cannot_identify_is_named_and_held():
    fit = dryout.fit_correlation(synthetic_points(0, P_out=1e5), "wojtan")
    assert fit.constants["identified"].tolist() == [True, False, True, True]
    assert fit.correlation.constants["C2"] == 0.073
    assert "cannot identify C2" in fit.warnings[0]


def test_held_out_sources_show_an_error_that_the_training_points_hide():
    points = synthetic_points(0).assign(source=["low", "high"] * 60)
    points["q_p"] *= np.where(points["source"] == "high", 2, 1)
    mae = dryout.fit_correlation(points, "wojtan").scores.set_index(["data", "constants"])["mae"]
    # A fit to one source is 100 % high or 50 % low on the other. A fit to both is off by a factor of 1.41.
    assert (mae["held_out", "fitted"], mae["training", "fitted"]) == pytest.approx((75, 35), abs=4)


def test_a_saved_fit_serves_benchmark_and_predict(cli, tmp_path):
    for seed, name in enumerate(("train.csv", "test.csv")):
        synthetic_points(seed).rename(columns=header).to_csv(tmp_path / name, index=False)
    test, saved = tmp_path / "test.csv", tmp_path / "fit.toml"
    cli("fit", tmp_path / "train.csv", "--form", "wojtan", "--test", test, "--name", "mine", "--out", tmp_path)
    assert tomllib.loads(saved.read_text())["constants"] == pytest.approx(TRUTH, rel=0.2)
    cli("benchmark", test, "--fit", saved, "--out", tmp_path, "--no-report")
    best = table(tmp_path / "scores.csv").query("rank == 1 and method == 'inlet'").iloc[0]
    # The mean size of a normal error is 0.8 of its standard deviation.
    assert (best["correlation"], best["mae"]) == ("mine", pytest.approx(0.8 * 8, abs=1))
    on_all = table(tmp_path / "scores.csv").query("correlation == 'mine' and subset == 'all'")["mae"].item()
    assert table(tmp_path / "fit_scores.csv")["mae"][1] == pytest.approx(on_all)
    tube = (
        "--fluid",
        "water",
        "--diameter",
        "1 mm",
        "--heated-length",
        "0.1 m",
        "--G",
        "900 kg/m2s",
        "--P-out",
        "5 bar",
    )
    said = cli("predict", *tube, "--dh-sub", "100 kJ/kg", "--fit", saved, "--json")
    assert "mine" in [row["correlation"] for row in json.loads(said.out)["predictions"]]
    assert "fitted to synthetic points" in said.err


def test_an_unknown_constant_is_refused(cli, tmp_path):
    said = cli("fit", TABLE_4, "--form", "zhang", "--constants", "c9", "--out", tmp_path, status=2)
    assert "no constant 'c9'" in said.err


@pytest.mark.slow
def test_refitting_zhang_lowers_its_error_on_held_out_nrc_sources(reference_data):
    fit = dryout.fit_correlation(reference_data / "points" / "nrc_chf_public.csv", "zhang")
    published, fitted = fit.scores.query("data == 'held_out'")["mae"]
    assert published == pytest.approx(27.4, abs=0.2)
    assert fitted < published
    assert "grouped by source" in fit.held_out
