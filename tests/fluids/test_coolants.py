import io
import json

import numpy as np
import pandas as pd
import pytest

from dryout import predict_chf, score_correlations
from dryout.fluids import fluid_findings, get_fluid
from dryout.fluids.coolants import COOLANTS
from dryout.fluids.lookup import source_in_words
from dryout.simulate import Scenario
from tests.support import analysed, heat_sink, simulated

pytestmark = pytest.mark.slow

ATMOSPHERE = 101_325.0
# Worked out apart from dryout, from the sources that the coolants declare. T_sat is in degC.
AT_ONE_ATMOSPHERE = pd.read_csv(
    io.StringIO("""\
name,T_sat,rho_f,rho_g,h_fg,cp_f,mu_f,mu_g,k_f,sigma
FC-72,57.12,1578,13.30,84.48e3,1098,424.7e-6,11.75e-6,62.6e-3,8.197e-3
HFE-7000,34.18,1379,8.42,133.7e3,1258,377.7e-6,11.27e-6,63.3e-3,11.31e-3
HFE-7100,61.31,1399,9.69,113.1e3,1256,361e-6,11e-6,61.7e-3,10.05e-3
Novec 649,49.05,1527,12.78,87.95e3,1122,441.5e-6,12.90e-6,53.5e-3,8.463e-3
R1233zd(E),18.13,1279,5.695,194.3e3,1172,318.3e-6,10.88e-6,84.8e-3,15.39e-3
R1336mzz(Z),33.45,1342,6.880,164.6e3,1238,329.5e-6,10.47e-6,70.4e-3,14.39e-3
R-113,47.59,1508,7.424,144.3e3,940.4,501.9e-6,10.99e-6,67.5e-3,14.68e-3
"""),
    index_col="name",
)
TUBE = {"diameter": "1 mm", "heated_length": "50 mm", "G": "500 kg/m2s", "P_out": "1.2 bar", "dT_sub": "10 K"}
OPTIONS = [word for name, value in TUBE.items() for word in ("--" + name.replace("_", "-"), value)]


def flags_of(fluid, pressure=ATMOSPHERE):
    return {finding.flag.name: finding.message for finding in fluid_findings(fluid, pressure)}


@pytest.mark.parametrize("name", AT_ONE_ATMOSPHERE.index)
def test_a_coolant_at_one_atmosphere(name):
    expected, fluid = AT_ONE_ATMOSPHERE.loc[name].to_dict(), get_fluid(name)
    state = fluid.saturation(ATMOSPHERE)
    assert state.T_sat - 273.15 == pytest.approx(expected.pop("T_sat"), abs=0.02)
    assert {key: float(getattr(state, key)) for key in expected} == pytest.approx(expected, rel=0.003)
    assert state.h_f - fluid.liquid_enthalpy(state.T_sat - 4, ATMOSPHERE) == pytest.approx(4 * state.cp_f, rel=0.01)
    assert np.isfinite([*fluid.vapour(ATMOSPHERE), fluid.molar_mass, fluid.critical_pressure]).all()


@pytest.mark.parametrize("name", AT_ONE_ATMOSPHERE.index)
def test_a_coolant_has_every_property_that_a_correlation_needs(name):
    assert (predict_chf(fluid=name, **TUBE)["q_pred"] > 0).sum() >= 14


@pytest.mark.parametrize("coolant", COOLANTS, ids=lambda coolant: coolant.name)
def test_each_added_property_has_a_source_and_covers_the_declared_range(coolant):
    table = pd.read_csv(coolant.table).rename(columns=lambda header: header.split()[0])
    assert set(table) - {"T_sat", "h_f", "P_crit", "M"} == set(coolant.sources)
    assert table["T_sat"].iloc[[0, -1]].tolist() == pytest.approx(np.add(coolant.celsius_range, 273.15))
    assert table.notna().all(axis=None)


def test_an_added_property_is_not_extrapolated():
    state = get_fluid("FC-72").saturation(12e5)
    assert (np.isfinite(state.h_fg), np.isnan(state.k_f)) == (True, True)


@pytest.mark.parametrize(
    ("spelling", "name", "flags"),
    [
        ("fc72", "FC-72", {"stand_in_fluid"}),
        ("C6F14", "n-Perfluorohexane", set()),
        ("Novec 7100", "HFE-7100", {"estimated_properties"}),
        ("HFE 7000", "HFE-7000", set()),
        ("CFC-113", "R113", set()),
        ("R407C", "R407C", {"temperature_glide"}),
        ("R410A", "R410A", set()),
        ("Water", "Water", set()),
    ],
)
def test_a_fluid_is_flagged_in_predictions_and_benchmarks(spelling, name, flags):
    assert get_fluid(spelling).name == name
    cells = predict_chf(fluid=spelling, **TUBE)["flags"]
    assert all(set(cell.split(";")) - {"", "quality_above_one"} == flags for cell in cells)
    point = {"diameter": 1e-3, "heated_length": 0.05, "G": 500, "P_out": 1.2e5, "dh_sub": 1e4, "q_p": 1e5}
    benchmark = score_correlations(pd.DataFrame([point | {"fluid": fluid} for fluid in ("R134a", spelling)]))
    assert benchmark.points["flags"].tolist() == ["", ";".join(flags)]
    for number, cell in benchmark.predictions[["point", "flags"]].itertuples(index=False):
        assert set(cell.split(";")) - {"", "quality_above_one"} == (flags if number == 2 else set())


def test_predict_warns_of_a_stand_in(cli):
    assert "Perfluorohexane" in cli("predict", "--fluid", "FC-72", *OPTIONS).err
    assert (
        "stand_in_fluid"
        in json.loads(cli("predict", "--fluid", "FC-72", *OPTIONS, "--json").out)["predictions"][0]["flags"]
    )


@pytest.mark.parametrize(
    ("name", "credited"), [("Water", True), ("FC-72", True), ("HFE-7100", False), ("a.csv", False)]
)
def test_coolprop_is_credited_only_where_it_is_used(name, credited):
    assert ("CoolProp" in source_in_words(name)) is credited


def test_a_glide_is_given_with_its_size():
    # R407C boils from 11.0 to 16.8 degC at 8 bar.
    assert "5.8 K at 8 bar" in flags_of(get_fluid("R407C"), [np.nan, 8e5, 2e6])["temperature_glide"]


def test_a_users_values_replace_an_estimate_and_its_flag(tmp_path):
    (tmp_path / "own.csv").write_text("fluid,T_sat [degC],mu_f [mPa s]\nHFE-7100,30,0.4\nHFE-7100,90,0.4\n")
    fluid = get_fluid("own.csv", tmp_path)
    assert fluid.saturation(ATMOSPHERE).mu_f == pytest.approx(4e-4)
    message = flags_of(fluid)["estimated_properties"]
    assert ("mu_f" in message, "sigma" in message) == (False, True)


@pytest.mark.parametrize(("left_out", "flags"), [([], set()), (["k_f [W/(m K)]"], {"stand_in_fluid"})])
def test_a_users_table_is_flagged_only_if_it_borrows_from_a_stand_in(tmp_path, left_out, flags):
    table = pd.read_csv(
        io.StringIO(
            "fluid,T_sat [degC],P_sat [kPa],rho_f [kg/m3],rho_g [kg/m3],h_fg [kJ/kg],cp_f [J/(kg K)],mu_f [mPa s],"
            "mu_g [mPa s],k_f [W/(m K)],sigma [mN/m]\n"
            "FC-72,40,50,1650,7,90,1100,0.5,0.011,0.055,10\nFC-72,80,200,1550,25,80,1100,0.3,0.012,0.05,6\n"
        )
    )
    table.drop(columns=left_out).to_csv(tmp_path / "own.csv", index=False)
    fluid = get_fluid("own.csv", tmp_path)
    assert fluid.saturation(2e5).h_fg == pytest.approx(80e3)
    assert np.isfinite(fluid.saturation(2e5).k_f)
    assert set(flags_of(fluid)) == flags


@pytest.mark.parametrize(
    ("fluid", "P_out", "T_in", "flag"),
    [
        ("FC-72", 1.2e5, 310, "stand_in_fluid"),
        ("HFE-7100", 1.2e5, 310, "estimated_properties"),
        ("R407C", 8e5, 270, "temperature_glide"),
    ],
)
def test_a_run_carries_its_fluids_flag_in_every_table(fluid, P_out, T_in, flag):
    rig = heat_sink(fluid=fluid)
    scenario = Scenario([20.0, 40.0, 60.0], [150.0] * 3, G=400.0, T_in=T_in, P_out=P_out, dP=2000.0)
    result = analysed(simulated(rig, scenario).log, rig)
    assert all(flag in cell for table in (result.steps, result.tests, result.chf) for cell in table["flags"])


def test_a_benchmark_gives_the_glide_on_its_page_and_in_the_terminal(cli, tmp_path):
    (tmp_path / "points.csv").write_text(
        "fluid,diameter [mm],heated_length [mm],G [kg/m2s],P_out [bar],T_in [degC],q_p [kW/m2]\n"
        "R407C,1,50,500,8,5,200\n"
    )
    assert "5.8 K" in cli("benchmark", tmp_path / "points.csv", "--out", tmp_path / "out").err
    assert "5.8 K" in (tmp_path / "out" / "index.html").read_text(encoding="utf-8")
