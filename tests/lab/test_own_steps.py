"""A campaign whose wall follows one published correlation, through the whole pipeline."""

import math

import ht
import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import dryout
from dryout.simulate.loop import lagged
from tests.labs import swept, table

RIG = """
format = 1
fluid = "R134a"
synthetic = true

[geometry]
kind = "tube"
orientation = "upward"
inner_diameter = "1 mm"
outer_diameter = "1.2 mm"
heated_length = "100 mm"
conductivity = "390 W/(m*K)"

[sensors]
power = { column = "power", unit = "W", accuracy = "0.5 %" }
flow = { column = "flow", unit = "kg/s", accuracy = "0.5 %" }
T_in = { column = "T_in", unit = "K", accuracy = "0.1 K" }
P_in = { column = "P_in", unit = "Pa", accuracy = "100 Pa" }
P_out = { column = "P_out", unit = "Pa", accuracy = "100 Pa" }

[wall]
first = { column = "first", unit = "K", accuracy = "0.1 K", z = "5 mm" }
middle = { column = "middle", unit = "K", accuracy = "0.1 K", z = "60 mm" }
last = { column = "last", unit = "K", accuracy = "0.1 K", z = "90 mm" }

[comparison]
band = "10 %"
parity = ["cooper"]
"""
D, LENGTH, FLOW, P_OUT, DROP, T_IN = 1e-3, 0.1, 500 * math.pi / 4e6, 8e5, 4e3, 297.0
POWERS = (10.0, 13.0, 16.0, 19.0, 22.0)


def wall(power, along):
    """By Li and Wu's correlation as the library `ht` has it. The drop across so thin a copper wall is 0.01 K."""
    P = P_OUT + DROP * (1 - along)
    T_sat, rhol, mul, kl, h_f, sigma = (PropsSI(key, "P", P, "Q", 0, "R134a") for key in "TDVLHI")
    rhog, h_g = (PropsSI(key, "P", P, "Q", 1, "R134a") for key in "DH")
    x = (PropsSI("H", "P", P_OUT + DROP, "T", T_IN, "R134a") + along * power / FLOW - h_f) / (h_g - h_f)
    q = power / (math.pi * D * LENGTH)
    return T_sat + q / ht.Li_Wu(FLOW, max(x, 0), D, rhol, rhog, mul, kl, h_g - h_f, sigma, q=q)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own_steps")
    (campaign := folder / "raw" / "tube").mkdir(parents=True)
    (campaign / "rig.toml").write_text(RIG)
    noise = np.random.default_rng(0).normal
    log = pd.DataFrame({"time": np.arange(100.0 * len(POWERS)), "power": np.repeat(POWERS, 100)})
    log = log.assign(flow=FLOW, T_in=T_IN, P_in=P_OUT + DROP, P_out=P_OUT)
    for name, along in (("first", 0.05), ("middle", 0.6), ("last", 0.9)):
        log[name] = lagged(np.repeat([wall(power, along) for power in POWERS], 100), 1, 4)
    log.iloc[:, 1:] *= 1 + noise(0, 5e-5, (len(log), len(log.columns) - 1))
    log.to_csv(campaign / "run.csv", index=False)
    assert not swept(folder / "raw", folder / "out", report=True).problems
    return folder / "out"


def test_each_steady_step_and_wall_is_a_point(out):
    points = table(out / "thermal_points.csv")
    assert points["wall"].tolist() == ["first", "middle", "last"] * len(POWERS)
    assert points["q_p"].tolist() == pytest.approx(np.repeat(POWERS, 3) / (math.pi * D * LENGTH), rel=1e-3)
    assert ((points["x"] < 0) == (points["wall"] == "first")).all()


def test_the_correlation_that_made_the_wall_comes_first_on_the_saturated_points(out):
    scores = table(out / "benchmark" / "campaigns" / "tube" / "h" / "scores.csv")
    (best,) = scores[scores["rank"] == 1].to_dict("records")
    assert (best["correlation"], best["n"]) == ("li_wu", 2 * len(POWERS))
    assert best["mae"] < 1
    for page in (out / "index.html", out / "tube" / "index.html"):
        assert "Li and Wu (2010) is the best of those in range" in page.read_text(encoding="utf-8")


def test_the_rig_file_sets_the_band_and_asks_for_a_parity_plot(out):
    assert "±10 %" in (out / "tube" / "index.html").read_text(encoding="utf-8")
    assert (out / "tube" / "figures" / "parity_h_cooper.svg").exists()


def test_the_drop_has_the_gravity_of_the_rig_files_orientation(out):
    predicted = table(out / "benchmark" / "campaigns" / "tube" / "dP" / "predictions.csv")
    head = 1183 * 9.81  # Pa/m of saturated liquid
    assert len(predicted) == 8 * len(POWERS)
    assert predicted["dP_gravity"].between(head * predicted["liquid_length"], head * LENGTH).all()


def test_the_tables_can_be_benchmarked_and_fitted_by_hand(out, cli, tmp_path):
    assert (
        "Li and Wu (2010) is the best"
        in cli("benchmark", out / "thermal_points.csv", "--quantity", "h", "--out", tmp_path, "--no-report").out
    )
    fit = dryout.fit_correlation(out / "thermal_points.csv", "li_wu", quantity="h", constants="C1")
    assert fit.correlation.constants["C1"] == pytest.approx(334, rel=0.01)
    assert dryout.read_points(out / "pressure_drops.csv", quantity="dP").frame["dP"].tolist() == pytest.approx(
        [DROP] * len(POWERS), rel=0.01
    )
