import json

import pytest

import dryout
from dryout.errors import UnitError
from dryout.simulate.example import HEAT_SINK

STATE = ("--G", "228 kg/m2s", "--P-out", "1.135 bar", "--T-in", "30.65 degC")
CHANNEL = ("--fluid", "water", "--channel-width", "215 um", "--channel-height", "821 um", "--heated-length", "44.8 mm")


def test_a_rig_file_gives_the_heater_power_and_in_range_correlations_come_first(cli):
    rows = json.loads(cli("predict", "--rig", HEAT_SINK, *STATE, "--json").out)["predictions"]
    best = rows[0]
    assert (best["correlation"], best["in_range"], len(rows)) == ("qu_mudawar", True, 23)
    # Table 4 has 46.12 W/cm^2 here. The power is q_p P_h / W_cell times the base area.
    assert best["q_pred"] == pytest.approx(46.12e4, rel=0.07)
    assert best["power"] == pytest.approx(best["q_pred"] * 1857 / 465 * 4.48e-4)
    assert [row["in_range"] for row in rows] == sorted((row["in_range"] for row in rows), reverse=True)


def test_flags_with_a_total_flow_give_the_same_flux(cli):
    flow = ("--flow", f"{228 * 21 * 215e-6 * 821e-6} kg/s", "--channels", "21")
    by_flags = json.loads(cli("predict", *CHANNEL, *flow, *STATE[2:], "--json").out)["predictions"][0]
    by_rig = json.loads(cli("predict", "--rig", HEAT_SINK, *STATE, "--json").out)["predictions"][0]
    assert by_flags["q_pred"] == pytest.approx(by_rig["q_pred"])
    assert by_flags["power"] == pytest.approx(by_flags["q_pred"] * 21 * 1857e-6 * 0.0448)


@pytest.mark.parametrize(
    ("state", "words"),
    [
        (STATE[:4], "needs --T-in or --dT-sub or --dh-sub"),
        ((*STATE[:5], "130 degC"), "above saturation"),
        ((*STATE[:4], "--dh-sub", "5000 kJ/kg"), "no liquid is subcooled"),
        ((*STATE[:5], "30"), "--T-in: '30' has no unit"),
    ],
)
def test_an_impossible_condition_is_refused(cli, state, words):
    assert words in cli("predict", *CHANNEL, *state, status=2).err


def test_quantities_are_broadcast_and_a_wrong_dimension_is_refused():
    state = {"rig": HEAT_SINK, "P_out": "1.1 bar", "T_in": dryout.quantity(30, "degC"), "only": "sudo"}
    low, high = dryout.predict_chf(G=dryout.quantity([100, 200], "kg/m2s"), **state)["q_pred"]
    assert high / low == pytest.approx(2**0.611)
    with pytest.raises(UnitError, match="G:"):
        dryout.predict_chf(G=dryout.quantity(100, "kg/s"), **state)
