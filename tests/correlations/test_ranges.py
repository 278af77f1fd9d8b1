import pytest

import dryout

TUBE = {
    "fluid": "water",
    "diameter": "8 mm",
    "heated_length": "1 m",
    "G": "2000 kg/m2s",
    "P_out": "70 bar",
    "dT_sub": "20 K",
}


def row(name, **changes):
    return dryout.predict_chf(**TUBE | changes, only=name).iloc[0]


def test_a_point_in_range_has_no_reason():
    assert row("bowring")[["in_range", "reason"]].tolist() == [True, ""]


@pytest.mark.parametrize(
    ("name", "changes", "reason"),
    [
        ("bowring", {"diameter": "1 mm", "G": "100 kg/m2s"}, "diameter below 2 mm; G below 136 kg/m2s"),
        ("biasi", {"P_out": "150 bar"}, "P_out above 140 bar (unconfirmed)"),
        ("sudo", {}, "range unknown"),
    ],
)
def test_a_value_out_of_range_is_given_with_the_limits_that_it_breaks(name, changes, reason):
    found = row(name, **changes)
    assert (found["q_pred"] > 0, found["in_range"]) == (True, False)
    assert found["reason"].startswith(reason)


@pytest.mark.parametrize(
    ("name", "changes", "reason"),
    [
        ("bowring", {"fluid": "R134a", "P_out": "8 bar"}, "for water only"),
        pytest.param("shah", {"fluid": "R114", "P_out": "2 bar"}, "no liquid viscosity", marks=pytest.mark.slow),
        ("roday_jensen", {"heated_length": "3 m"}, "beyond the pole at L/d = 279.8"),
        ("groeneveld", {}, "needs its look-up table"),
        ("basu", {"dT_sub": "2 K"}, "two roots"),
        ("basu", {"dT_sub": "100 K"}, "no root"),
    ],
)
def test_no_value_comes_with_its_reason(name, changes, reason):
    found = row(name, **changes)
    assert not found["q_pred"] > 0
    assert found["reason"].startswith(f"no value: {reason}")


def test_a_prediction_that_implies_superheated_vapour_is_flagged():
    found = row("qu_mudawar")
    assert (found["x_pred"] > 1, found["flags"]) == (True, "quality_above_one")
