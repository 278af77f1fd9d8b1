import numpy as np
import pytest

from dryout.simulate.example import MICROTUBE
from dryout.validation import validate
from tests.labs import swept
from tests.support import analysed, heat_sink, microtube, simulated, water_run
from tests.validation.sweeps import flow_sweep, tube

pytestmark = pytest.mark.slow


def validated(log, rig):
    return validate([analysed(log, rig).steps])


def outcomes(validation):
    return [check.outcome for check in validation.checks]


def test_a_tube_that_follows_the_references_passes():
    validation = validated(flow_sweep(), tube())
    assert validation.sentence.startswith("The rig passes")
    # Of eight flows, one is in transition.
    assert [len(check.counted) for check in validation.checks] == [8, 21, 7]
    for check, closeness in zip(validation.checks, (0.003, 0.03, 0.02), strict=True):
        assert check.counted["deviation"].abs().max() < closeness


@pytest.mark.parametrize("fluxes", [(150, 220, 300, 350), (1200, 1600, 2000)], ids=["laminar", "turbulent"])
@pytest.mark.parametrize(("diameter", "side"), [("1.056 mm", "high"), ("0.864 mm", "low")])
def test_a_diameter_that_is_stated_a_tenth_wrong_fails(diameter, side, fluxes):
    validation = validated(flow_sweep(fluxes), tube(geometry={"inner_diameter": diameter}))
    assert (validation.status, validation.friction.outcome) == ("fails", "disagrees")
    assert f"% {side}" in validation.sentence


def test_a_flow_meter_that_reads_a_tenth_high_fails_the_energy_balance():
    log = flow_sweep()
    validation = validated(log.assign(flow=1.1 * log["flow"]), tube())
    assert "energy balance is typically 10 % high at 8 of 8 points" in validation.sentence


def test_a_thermocouple_off_the_wall_fails_the_nusselt_number():
    log = flow_sweep()
    assert outcomes(validated(log.assign(tc2=log["tc2"] + 3), tube())) == ["agrees", "disagrees", "agrees"]


def test_stated_losses_and_height_come_off_the_pressure_drop():
    log = flow_sweep(heated=False, velocity_heads=1.5, rise=0.12)
    stated = {"inlet_loss": 0.5, "outlet_loss": 1.0, "rise": "120 mm"}
    steps = analysed(log, tube(pressure_drop=stated)).steps
    assert (steps["f"] * steps["Re_liquid"])[:4].tolist() == pytest.approx([64] * 4, rel=0.06)
    # R134a at 10 degC has a density of 1263 kg/m3.
    assert (steps["dP"] - steps["dP_channel"]).tolist() == pytest.approx(list(1.5 * steps["G"] ** 2 / 2526), rel=0.003)
    assert validated(log, tube()).friction.outcome == "disagrees"


def test_an_inlet_orifice_does_not_raise_the_pressure_in_the_channel():
    rig = tube(pressure_drop={"inlet_loss": 40.0})
    steps = analysed(flow_sweep(heated=False, velocity_heads=40.0), rig).steps
    behind_the_orifice = steps["P_in"] - 40 * steps["G"] ** 2 / 2526
    along = rig.wall["tc2"].z / rig.geometry.heated_length
    expected = behind_the_orifice + along * (steps["P_out"] - behind_the_orifice)
    assert steps["P_local_tc2"].tolist() == pytest.approx(expected.tolist(), abs=0.003 * steps["dP"].max())


@pytest.mark.parametrize(("orientation", "rise"), [("upward", 0.12), ("downward", -0.12)])
def test_a_vertical_tube_carries_its_column_of_liquid(orientation, rise):
    validation = validated(flow_sweep(heated=False, rise=rise), tube(geometry={"orientation": orientation}))
    assert validation.friction.counted["agrees"].tolist() == [True] * 7


def test_the_uncertainty_of_friction_by_hand():
    # f goes as dP d^5 / (m^2 L), and its laminar ratio to the reference as dP d^4 / (m L).
    steps = analysed(flow_sweep((100, 130, 160), heated=False), tube()).steps
    dP, d, m, L = 0.005 + 2 / steps["dP"], 0.01 / 0.96, 0.005, 0.5 / 120
    expected = np.sqrt(dP**2 + (5 * d) ** 2 + (2 * m) ** 2 + L**2)
    assert (steps["U_f"] / steps["f"]).tolist() == pytest.approx(expected.tolist(), rel=0.01)
    assert (steps["U_f_ratio"] / steps["f_ratio"] < steps["U_f"] / steps["f"]).all()


def test_what_was_not_measured_or_is_too_uncertain_does_not_pass():
    unheated = validated(flow_sweep(heated=False), tube())
    assert (unheated.status, outcomes(unheated)) == ("incomplete", ["not checked", "not checked", "agrees"])
    coarse = validated(flow_sweep(), tube(sensors={"dP": {"column": "dP", "unit": "kPa", "accuracy": "2 kPa"}}))
    assert (coarse.status, "within 20 %" in coarse.friction.obstacle) == ("incomplete", True)


def test_a_step_that_boils_has_no_single_phase_values():
    steps = analysed(simulated(heat_sink(), water_run()).log, heat_sink()).steps
    assert steps.loc[:1, ["f", "Nu_tc1", "heat_balance"]].notna().all(axis=None)
    assert steps.loc[3:, ["f", "Nu_tc1", "heat_balance"]].isna().all(axis=None)


def test_a_boiling_outlet_loses_the_head_of_its_mixture():
    rig = heat_sink(pressure_drop={"outlet_loss": 0.5, "accuracy": "30 %"})
    step = analysed(simulated(rig, water_run()).log, rig).steps.iloc[8]
    # Water at 1.135 bar has specific volumes of 0.001046 and 1.504 m3/kg.
    loss = 0.5 * step["G"] ** 2 / 2 * (0.001046 + step["x_out"] * 1.503)
    assert step["dP"] - step["dP_channel"] == pytest.approx(loss, rel=0.005)
    assert step["U_dP_channel"] > step["U_dP"]


def finding_of(result, name):
    return next((finding for finding in result.findings if finding.flag.name == name), None)


def test_axial_conduction_is_flagged_in_a_thick_copper_tube_and_not_in_steel():
    log = flow_sweep((150, 600, 2000))
    assert finding_of(analysed(log, tube()), "axial_conduction") is None
    copper = tube(geometry={"conductivity": "390 W/(m*K)", "outer_diameter": "2 mm"})
    # k A / (L m cp) = 390 * 2.418e-6 / (0.12 * 1.086e-4 * 1375) = 5.3 % at G = 150, 1.3 % at 600 and 0.4 % at 2000.
    finding = finding_of(analysed(log, copper), "axial_conduction")
    assert (finding.steps, "up to 0.052" in finding.message or "up to 0.053" in finding.message) == ((1, 2), True)


@pytest.mark.parametrize(("conductivity", "is_flagged"), [("391 W/(m*K)", False), ("15 W/(m*K)", True)])
def test_the_biot_number_is_flagged_in_steel_fins_and_not_in_copper(conductivity, is_flagged):
    rig = heat_sink(geometry={"conductivity": conductivity})
    assert bool(finding_of(analysed(simulated(rig, water_run()).log, rig), "high_biot")) is is_flagged


@pytest.mark.parametrize(("diameter", "words"), [("0.96 mm", "The rig passes"), ("1.056 mm", "The rig does not pass")])
def test_the_campaign_page_says_whether_the_rig_passes(tmp_path, diameter, words):
    campaign, log = tmp_path / "raw" / "tube", flow_sweep()
    campaign.mkdir(parents=True)
    rig = MICROTUBE.read_text(encoding="utf-8").split("[sensors]")[0].replace("0.96 mm", diameter) + "[sensors]\n"
    units = {"power": "W", "flow": "kg/s", "T_in": "K", "T_out": "K", "P_out": "Pa", "dP": "Pa"}
    rig += "".join(
        f'{name} = {{ column = "{name}", unit = "{u}", accuracy = "0.05 %" }}\n' for name, u in units.items()
    )
    rig += "[wall]\n" + "".join(
        f'{name} = {{ column = "{name}", unit = "K", accuracy = "0.2 K", z = "{wall.z} m" }}\n'
        for name, wall in microtube().wall.items()
    )
    (campaign / "rig.toml").write_text(rig, encoding="utf-8")
    log.rename(columns={"time": "time [s]"}).to_csv(campaign / "sweep.csv", index=False)
    swept(tmp_path / "raw", tmp_path / "out", report=True)
    assert words in (tmp_path / "out" / "tube" / "index.html").read_text(encoding="utf-8")
    assert len(list((tmp_path / "out" / "tube" / "figures").glob("validation_*.svg"))) == 3
