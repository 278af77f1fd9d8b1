"""Tables of h, friction and dryout quality through `benchmark`, `fit` and `predict`."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import dryout
from dryout.benchmark import evaluate, points_from_frame
from dryout.report.benchmark import benchmark_files
from dryout.simulate.example import HEAT_SINK
from tests.labs import table

TUBE = {"fluid": "Water", "diameter": 1e-3, "G": 300.0, "P": 2e5, "x": 0.2, "q_p": 2e5}
STATE = ("--G", "228 kg/m2s", "--P-out", "1.135 bar", "--T-in", "30 degC")


def cooper(q, P=2e5):
    reduced = P / 22.064e6
    return 55 * reduced**0.12 * (-math.log10(reduced)) ** -0.55 * 18.015268**-0.5 * q**0.67


@pytest.fixture
def enhanced(tmp_path):
    """A surface that boils 1.5 times as well as Cooper's, and one subcooled point."""
    q = np.geomspace(5e4, 5e5, 12)
    columns = {"diameter [mm]": 1, "G [kg/m2s]": 300, "P [bar]": 2, "x": [-0.1] + [0.2] * 11, "q_p [W/m2]": q}
    pd.DataFrame({"fluid": "water", **columns, "h [kW/(m2 K)]": 1.5e-3 * cooper(q)}).to_csv(
        tmp_path / "h.csv", index=False
    )
    return tmp_path / "h.csv"


def test_a_subcooled_point_is_listed_and_not_scored(cli, enhanced, tmp_path):
    done = cli("benchmark", enhanced, "--quantity", "h", "--only", "cooper", "--out", tmp_path / "out", "--no-report")
    predictions, scores = (table(tmp_path / "out" / f"{name}.csv") for name in ("predictions", "scores"))
    assert predictions["h_pred"][1:].tolist() == pytest.approx(cooper(np.geomspace(5e4, 5e5, 12)[1:]))
    assert predictions["reason"][0] == "no value: the liquid is subcooled"
    assert scores.iloc[0][["n", "mean_error"]].tolist() == pytest.approx([11, -100 / 3])
    assert "1 of 12 points are flagged not_saturated" in done.err


def test_a_fit_keeps_its_quantity_and_draws_its_page(cli, enhanced, tmp_path):
    cli("fit", enhanced, "--quantity", "h", "--form", "cooper", "--out", tmp_path)
    assert table(tmp_path / "fit_constants.csv")["fitted"].tolist() == pytest.approx([1.5 * 55, 0.67], rel=1e-5)
    assert {path.stem for path in tmp_path.glob("figures/*")} == {"fit_published", "fit_fitted", "fit_residuals"}
    scores = dryout.score_correlations(enhanced, quantity="h", extra=tmp_path / "fit.toml").scores
    assert scores.query("rank == 1")["correlation"].tolist() == ["cooper_fit"]
    assert (
        "a fit of h, not of chf"
        in cli("predict", "--rig", HEAT_SINK, *STATE, "--fit", tmp_path / "fit.toml", status=2).err
    )


def test_a_form_of_friction_can_be_fitted_to_whole_pressure_drops():
    """Saturated liquid that is not heated, with 1.2 times the drop of Poiseuille."""
    G, density, viscosity = np.linspace(20, 100, 6), *(PropsSI(key, "P", 5e5, "Q", 0, "Water") for key in "DV")
    channel = {"fluid": "Water", "diameter": 1e-3, "heated_length": 0.05, "P_out": 5e5, "dh_sub": -0.01, "q_p": 0.0}
    frame = pd.DataFrame(channel | {"G": G, "dP": 1.2 * 32 * viscosity * G * 0.05 / (density * 1e-6)})
    found = dryout.predict_at(frame, "dP", only="homogeneous")["dP_pred"]
    assert (frame["dP"] / found).tolist() == pytest.approx([1.2] * 6, rel=0.01)
    boiling = frame.assign(q_p=2e4, dh_sub=0.0)
    rough = dryout.predict_at(boiling, "dP", only="homogeneous").eval("dP_pred + 0.2 * dP_friction")
    fit = dryout.fit_correlation(boiling.assign(dP=rough), "homogeneous", quantity="dP")
    assert fit.correlation.constants["C1"] == pytest.approx(1.2, rel=0.01)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"orientation": "sideways"}, "orientation must be one of horizontal, upward and downward"),
        ({"orientation": "upward", "horizontal": True}, "disagree"),
        ({"h": -1.0}, "h must be above zero"),
        ({"perimeter_ratio": 1.3}, "cannot exceed 1"),
    ],
)
def test_an_impossible_point_is_refused(changes, words):
    with pytest.raises(dryout.DryoutError, match=words):
        dryout.score_correlations(pd.DataFrame([TUBE | {"h": 2e4} | changes]), quantity="h")


def test_an_orientation_is_asked_for_only_where_it_matters():
    frame = pd.DataFrame(
        TUBE | {"h": 2e4, "G": [10.0, 10.0, 300.0], "horizontal": ["", "false", ""], "x": [0.1, 0.2, 0.3]}
    )
    assert dryout.score_correlations(frame, quantity="h").points["flags"].tolist() == ["orientation_not_stated", "", ""]


def test_predict_gives_the_floor_of_a_heat_sink_with_its_fins(cli):
    done = cli("predict", "--rig", HEAT_SINK, *STATE, "--power", "600 W", "--json")
    answer = json.loads(done.out)
    row = next(row for row in answer["wall"] if row["correlation"] == "cooper")
    q_eff = 600 / 4.48e-4
    h = cooper(q_eff * 465 / 1857, 1.135e5)
    fin = math.sqrt(2 * h / (391 * 250e-6)) * 821e-6
    superheat = q_eff * 465 / (h * (215 + 2 * 821 * math.tanh(fin) / fin))
    assert [row["h_pred"], row["T_w"] - answer["condition"]["T_sat"]] == pytest.approx([h, superheat])
    assert len(answer["pressure_drop"]) == 8
    assert "exceeds the CHF" not in done.err


def test_predict_warns_of_a_load_beyond_chf_and_asks_for_a_missing_one(cli):
    assert "exceeds the CHF of 1 of the 1" in cli("predict", "--rig", HEAT_SINK, *STATE, "--power", "1 kW").err
    assert "needs a heat load" in cli("predict", "--rig", HEAT_SINK, *STATE, "--quantity", "h", status=2).err


@pytest.mark.parametrize(
    ("quantity", "measured"),
    [("dPdz", {"dPdz": [1e5, 2e5]}), ("x_di", {"x_di": [0.5, 0.4]}), ("dP", {"dP": [9e3, 2e4], "T_in": 390.0})],
)
def test_any_correlation_of_any_quantity_can_be_plotted(quantity, measured):
    frame = pd.DataFrame(
        TUBE | {"G": [200.0, 400.0], "P_out": 2e5, "heated_length": 0.1, "source": ["a", "b"]} | measured
    )
    last = dryout.catalogue(quantity=quantity)[-1].name
    files = benchmark_files(evaluate(points_from_frame(frame, quantity=quantity), plotted=[last], band=20))
    assert {f"figures/parity_local_{last}.svg", "figures/ranges.svg"} <= files.keys()
    assert "±20 %" in files["index.html"].decode()


@pytest.mark.parametrize("quantity", ["h", "dPdz", "x_di", "dP"])
@pytest.mark.parametrize("gap", ["measured", "G", "fluid"])
def test_an_incomplete_row_of_any_quantity_is_kept_flagged_and_unscored(quantity, gap):
    values = {"h": 2e4, "dPdz": 1e5, "x_di": 0.5, "dP": 9e3}
    frame = pd.DataFrame(TUBE | {"G": [200.0, 300.0, 400.0], "P_out": 2e5, "heated_length": 0.1, "T_in": 390.0})
    frame = frame.assign(**{quantity: values[quantity]}, orientation="horizontal")
    first = dryout.catalogue(quantity=quantity)[0].name
    whole = dryout.score_correlations(frame.drop(index=1), quantity=quantity, only=first)
    frame.loc[1, quantity if gap == "measured" else gap] = None
    scored = dryout.score_correlations(frame, quantity=quantity, only=first)
    assert scored.points["flags"].tolist() == ["", "incomplete", ""]
    assert scored.predictions["point"].tolist() == [1, 3]
    pd.testing.assert_frame_equal(scored.scores, whole.scores)


def test_the_inlet_of_a_pressure_drop_is_checked_like_that_of_chf():
    channel = TUBE | {"P_out": 2e5, "heated_length": 0.1, "dP": 9e3, "orientation": "horizontal"}
    frame = pd.DataFrame(channel | {"T_in": [390.0, 400.0, None], "dh_sub": [None, None, -2e5]})
    flags = dryout.score_correlations(frame, quantity="dP", only="homogeneous").points["flags"]
    assert flags.tolist() == ["", "inlet_above_saturation", "two_phase_inlet"]


def test_a_superheat_in_degrees_celsius_passes_through_as_a_difference():
    frame = pd.DataFrame([TUBE | {"h": 2e4, "superheat_tc1 [degC]": 10.0}])
    assert points_from_frame(frame, quantity="h").frame["superheat_tc1"].tolist() == [10.0]
