"""Heat transfer, friction and dryout quality against a separate implementation, two libraries and worked values."""

import math

import fluids
import ht
import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import dryout

WORKED = {"fluid": "R134a", "diameter": 1e-3, "heated_length": 0.1, "G": 500.0, "P": 770e3, "x": 0.3, "q_p": 150e3}


def predicted(quantity, **changes):
    frame = pd.DataFrame([WORKED | {quantity: 0.5} | changes])
    return dryout.score_correlations(frame, quantity=quantity).predictions.set_index("correlation")


def test_the_catalogue_is_of_chf_unless_asked():
    assert [len(dryout.catalogue(quantity=name)) for name in ("h", "dPdz", "x_di")] == [13, 8, 2]
    assert {correlation.quantity for correlation in dryout.catalogue()} == {"chf"}
    with pytest.raises(dryout.DryoutError, match="dPdz"):
        dryout.catalogue(quantity="dpdz")


@pytest.mark.parametrize("quantity", ["chf", "h", "dPdz", "x_di"])
def test_each_correlation_has_a_label_of_its_own(quantity):
    labels = {correlation.name: correlation.label for correlation in dryout.catalogue(quantity=quantity)}
    assert len(set(labels.values())) == len(labels)
    assert not labels.keys() & set(labels.values())


def test_worked_values_of_kim_and_mudawar():
    assert predicted("h")["h_pred"]["kim_mudawar"] == pytest.approx(22_096, abs=1)
    assert predicted("x_di")["x_di_pred"]["kim_mudawar"] == pytest.approx(0.4035, abs=1e-4)
    friction = predicted("dPdz")["dPdz_pred"]
    assert friction[["kim_mudawar_2013", "kim_mudawar_2012"]].tolist() == pytest.approx([145.8e3, 44.8e3], abs=50)


@pytest.mark.parametrize("by_sides", [True, False])
@pytest.mark.parametrize("quantity", ["h", "dPdz", "x_di"])
def test_the_reference_states(reference_data, quantity, by_sides):
    table = pd.read_csv(reference_data / "points" / "thermal_reference.csv")
    table.columns = [name.partition(" [")[0] for name in table]
    frame = table.loc[:, "fluid":"horizontal"].rename(columns={"q": "q_p"}).assign(**{quantity: 0.5})
    if by_sides:
        ratio = frame.pop("aspect_ratio")
        depth = frame["diameter"] * (1 + ratio) / (2 * ratio)
        frame = frame.drop(columns="perimeter_ratio")
        frame = frame.assign(channel_width=ratio * depth, channel_height=depth, heated_sides=3)
    benchmark = dryout.score_correlations(frame, quantity=quantity)
    for name in benchmark.correlations:
        expected = table[f"{name}_{quantity.lower()}"].to_numpy()
        given = np.isfinite(expected)
        assert benchmark.predicted(name)[f"{quantity}_pred"][given].tolist() == pytest.approx(
            expected[given], rel=2e-5
        ), name


def saturated(fluid, P):
    liquid = {name: PropsSI(key, "P", P, "Q", 0, fluid) for name, key in zip("rmkhs", "DVLHI", strict=True)}
    vapour = {name: PropsSI(key, "P", P, "Q", 1, fluid) for name, key in zip("rmh", "DVH", strict=True)}
    phases = {"rhol": liquid["r"], "rhog": vapour["r"], "mul": liquid["m"], "sigma": liquid["s"]}
    return phases, vapour["m"], {"kl": liquid["k"], "Hvap": vapour["h"] - liquid["h"]}


@pytest.mark.parametrize(("fluid", "P", "x"), [("Water", 3e5, 0.1), ("R134a", 5e5, 0.6)])
def test_heat_transfer_against_ht(fluid, P, x):
    ours = predicted("h", fluid=fluid, P=P, x=x)["h_pred"]
    phases, _, thermal = saturated(fluid, P)
    flow = {"m": 500 * math.pi / 4e6, "D": 1e-3, "q": 150e3, **thermal}
    theirs = {
        "lazarek_black": ht.Lazarek_Black(mul=phases["mul"], **flow),
        "li_wu": ht.Li_Wu(x=x, **phases, **flow),
        "sun_mishima": ht.Sun_Mishima(**phases, **flow),
        "cooper": ht.Cooper(P, PropsSI("pcrit", fluid), 1e3 * PropsSI("M", fluid), q=150e3),
    }
    assert ours[list(theirs)].to_dict() == pytest.approx(theirs, rel=1e-5)


# The library's turbulent friction factors are Colebrook's, or other power laws, so only laminar flow is exact.
@pytest.mark.parametrize(("G", "diameter", "tolerance"), [(40.0, 0.4e-3, 1e-5), (900.0, 8e-3, 0.06)])
def test_friction_against_fluids(G, diameter, tolerance):
    ours = predicted("dPdz", G=G, diameter=diameter)["dPdz_pred"]
    phases, mug, _ = saturated("R134a", 770e3)
    sigma, flow = phases.pop("sigma"), {"m": G * math.pi * diameter**2 / 4, "x": 0.3, "D": diameter, "mug": mug}
    theirs = {
        "kim_mudawar_2012": fluids.Kim_Mudawar(sigma=sigma, **phases, **flow),
        "lockhart_martinelli": fluids.Lockhart_Martinelli(**phases, **flow),
        "mishima_hibiki": fluids.Mishima_Hibiki(sigma=sigma, **phases, **flow),
        "zhang_hibiki_mishima": fluids.Zhang_Hibiki_Mishima(sigma=sigma, flowtype="flow boiling", **phases, **flow),
        "muller_steinhagen_heck": fluids.Muller_Steinhagen_Heck(**phases, **flow),
    }
    assert ours[list(theirs)].to_dict() == pytest.approx(theirs, rel=tolerance)
    # Its exponent of the Froude number is 0.0454.
    assert ours["friedel"] == pytest.approx(fluids.Friedel(sigma=sigma, **phases, **flow), rel=max(tolerance, 0.005))


@pytest.mark.parametrize(("x", "phase"), [(0.0, 0), (1.0, 1)])
def test_friction_ends_at_that_of_one_phase(x, phase):
    density, viscosity = (PropsSI(key, "P", 770e3, "Q", phase, "R134a") for key in "DV")
    poiseuille = 32 * viscosity * 10 / (density * 1e-6)
    assert predicted("dPdz", G=10.0, x=x)["dPdz_pred"].tolist() == pytest.approx([poiseuille] * 8, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "changes", "reason"),
    [
        ("kim_mudawar", {}, ""),
        ("kim_mudawar", {"x": 0.5}, "past the authors' onset of dryout"),
        ("shah_1982", {}, "diameter below 1.1 mm"),
        ("cooper", {}, "range unknown"),
        ("cooper", {"x": -0.1}, "no value: the liquid is subcooled"),
        ("cooper", {"x": 1.0}, "no value: no liquid is left"),
        ("bertsch", {"heated_length": np.nan}, "no value: needs the heated length"),
    ],
)
def test_each_value_says_where_it_stands(name, changes, reason):
    row = predicted("h", **changes).loc[name]
    assert (row["reason"], row["in_range"], row["h_pred"] > 0) == (reason, not reason, "no value" not in reason)
