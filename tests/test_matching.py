"""Ratios between campaigns, against hand calculations."""

import numpy as np
import pandas as pd
import pytest

from dryout.matching import Measured, ratios

CONDITIONS = {"run": "a", "step": 1, "G": 500.0, "P_out": 7e5, "T_in": 290.0, "x_in": -0.1, "heated_length": 0.1}
NOTHING = pd.DataFrame()


def with_points(*points):
    rows = [CONDITIONS | {"approach": "power", "q_eff": p["q_p"], "q_eff_next": 1.04 * p["q_p"]} | p for p in points]
    return Measured(pd.DataFrame(rows).eval("U_q_p = 0.01 * q_p").eval("U_q_eff = 0.01 * q_eff"), NOTHING, {})


def with_curve(fluxes, gain=1.0, z=0.08, **changes):
    """h follows q^0.7 and dP is linear in q, both known to 3 %."""
    q = np.array(fluxes, float)
    values = {"step": range(1, len(q) + 1), "q_p": q, "h_tc": gain * 5 * q**0.7, "dP": gain * (2000 + 0.1 * q)}
    values |= {"x_out": q / 1e5 - 0.4, "x_local_tc": q / 1e5 - 0.55, "superheat_tc": q / 1e4 - 4}
    steps = pd.DataFrame(CONDITIONS | values | changes).eval("U_h_tc = 0.03 * h_tc").eval("U_dP = 0.03 * dP")
    return Measured(NOTHING, steps, {"tc": z})


def test_a_chf_ratio_carries_both_uncertainties_the_mismatch_and_both_steps():
    reference = with_points({"q_p": 1e5, "G": 510.0}, {"q_p": 2e5, "G": 1000.0, "run": "b"})
    (row,) = ratios(with_points({"q_p": 1.3e5}), reference).to_dict("records")
    assert (row["reference_run"], row["differs"]) == ("a", True)
    assert row["U_ratio"] == pytest.approx(1.3 * np.sqrt(0.01**2 + 0.01**2 + 0.02**2))
    assert [row["ratio_low"], row["ratio"], row["ratio_high"]] == pytest.approx([1.25, 1.3, 1.352])


def test_a_gain_within_the_last_step_is_no_clear_difference():
    (row,) = ratios(with_points({"q_p": 1.04e5}), with_points({"q_p": 1e5})).to_dict("records")
    assert row["ratio"] - row["U_ratio"] > 1
    assert not row["differs"]


def test_other_fins_give_another_ratio_on_the_base():
    table = ratios(with_points({"q_p": 1e5, "q_eff": 6e5}), with_points({"q_p": 1e5, "q_eff": 4e5}))
    assert dict(zip(table["quantity"], table["ratio"], strict=True)) == {"q_p": 1.0, "q_eff": 1.5}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"G": 540.0}, "mass flux"),
        ({"P_out": 8e5, "T_in": 295.0}, "pressure and inlet temperature"),
        ({"x_in": 0.2}, "inlet quality"),
    ],
)
def test_other_conditions_give_no_ratio_and_say_which_differ(change, words):
    (row,) = ratios(with_points({"q_p": 1e5} | change), with_points({"q_p": 1e5})).to_dict("records")
    assert np.isnan(row["ratio"])
    assert row["reason"] == f"the reference has none at this {words}"


def test_steps_are_compared_at_equal_flux_and_never_beyond_the_reference():
    table = ratios(with_curve([3e4, 5e4, 6e4, 9e4], gain=1.2), with_curve([2e4, 4e4, 6e4, 8e4]))
    within = table[table["q_p"] < 8e4]
    # A straight line between the first two steps would miss h by 1.2 %.
    assert within["ratio"].tolist() == pytest.approx([1.2] * 6, rel=0.006)
    assert within["U_ratio"].tolist() == pytest.approx([1.2 * 0.03 * np.sqrt(2)] * 6, rel=0.05)
    assert table.drop(within.index)["reason"].tolist() == ["the reference has none at this heat flux"] * 2


def test_liquid_and_boiling_steps_are_told_apart():
    table = ratios(with_curve([3e4, 5e4, 6e4]), with_curve([3e4, 5e4, 6e4]))
    regimes = table.groupby("quantity")["regime"].agg(list).to_dict()
    assert regimes == {"h": ["liquid", "subcooled", "saturated"], "dP": ["subcooled", "saturated", "saturated"]}


def test_h_is_not_compared_between_different_places():
    table = ratios(with_curve([2e4], z=0.03), with_curve([2e4])).set_index("quantity")
    assert (table["ratio"]["dP"], table["reason"]["h"]) == (1, "the reference has no thermocouple at this place")
