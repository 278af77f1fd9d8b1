"""The drop along a channel against closed forms, and against a slow integration with CoolProp's own properties."""

import math

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import dryout

GRAVITY = 9.80665


def drops(**channel):
    frame = pd.DataFrame([{"fluid": "Water", "dP": 1.0, "orientation": "horizontal"} | channel])
    return dryout.score_correlations(frame, quantity="dP").predictions.set_index("correlation")


def saturated(key, P, fluid="Water"):
    return [PropsSI(key, "P", P, "Q", quality, fluid) for quality in (0, 1)]


@pytest.mark.parametrize(("orientation", "rise"), [("horizontal", 0), ("upward", 1), ("downward", -1)])
def test_homogeneous_flow_has_its_closed_form(orientation, rise):
    """Laminar and at 70 bar, where the drop is too small to change a property. The quality is linear from 0."""
    P, d, L, G, x = 70e5, 1e-3, 0.2, 30.0, 0.6
    (rho_f, rho_g), (mu_f, mu_g), (h_f, h_g) = (saturated(key, P) for key in "DVH")
    a, b = (rho_f / rho_g - 1) * x, (mu_f / mu_g - 1) * x
    friction = 32 * mu_f * G * L / (rho_f * d**2) * (a / b + (1 - a / b) * math.log(1 + b) / b)
    acceleration, gravity = G**2 * a / rho_f, rise * rho_f * GRAVITY * L * math.log(1 + a) / a
    q_p = x * (h_g - h_f) * G * d / (4 * L)
    row = drops(diameter=d, heated_length=L, G=G, P_out=P, dh_sub=0.0, q_p=q_p, orientation=orientation)
    found = row.loc["homogeneous", ["dP_friction", "dP_acceleration", "dP_gravity", "dP_pred"]].tolist()
    assert found == pytest.approx([friction, acceleration, gravity, friction + acceleration + gravity], rel=1e-3)


def test_cold_liquid_has_the_drop_of_poiseuille_at_its_own_viscosity():
    rows = drops(diameter=1e-3, heated_length=0.5, G=300.0, P_out=2e5, T_in=300.0, q_p=0.0, orientation="upward")
    density, viscosity = (PropsSI(key, "P", 2e5, "T", 300, "Water") for key in "DV")
    expected = [32 * viscosity * 300 * 0.5 / (density * 1e-6), 0, density * GRAVITY * 0.5, 0.5]
    for _, row in rows.iterrows():
        assert row[["dP_liquid", "dP_friction", "dP_gravity", "liquid_length"]].tolist() == pytest.approx(
            expected, rel=2e-3
        )


def test_acceleration_with_slip_is_that_of_zivis_void_fraction():
    P, G, x = 70e5, 100.0, 0.4
    (rho_f, rho_g), (h_f, h_g) = saturated("D", P), saturated("H", P)
    void = 1 / (1 + (rho_g / rho_f) ** (2 / 3) * (1 - x) / x)
    expected = G**2 * (x**2 / (rho_g * void) + (1 - x) ** 2 / (rho_f * (1 - void)) - 1 / rho_f)
    row = drops(diameter=0.01, heated_length=1.0, G=G, P_out=P, dh_sub=0.0, q_p=x * (h_g - h_f) * G * 0.01 / 4)
    assert row["dP_acceleration"]["friedel"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.slow
def test_a_drop_that_changes_the_properties_agrees_with_a_slow_integration():
    """A subcooled inlet, and a drop of half the outlet pressure. Pressure plus momentum flux is integrated."""
    P_out, d, L, G, q, dh_sub = 1.2e5, 0.5e-3, 0.11, 200.0, 2.5e5, 1.5e5
    h_in = saturated("H", P_out)[0] - dh_sub

    def state(P, z):
        enthalpy, (h_f, h_g) = h_in + 4 * q * z / (G * d), saturated("H", P)
        x = (enthalpy - h_f) / (h_g - h_f)
        if x <= 0:
            return [1 / PropsSI(key, "P", P, "H", enthalpy, "Water") for key in "DV"]
        return [(1 - x) / liquid + x / vapour for liquid, vapour in (saturated(key, P) for key in "DV")]

    def pressure(total, z):
        return brentq(lambda P: P + G**2 * state(P, z)[0] - total, P_out * 0.99, total, xtol=0.01)

    def slope(z, total):
        volume, fluidity = state(pressure(total[0], z), z)
        reynolds = G * d * fluidity
        return [-2 * (16 / reynolds if reynolds < 2000 else 0.079 * reynolds**-0.25) * G**2 * volume / d]

    # Long steps would pass over the step in the friction factor.
    inlet = solve_ivp(slope, (L, 0), [P_out + G**2 * state(P_out, L)[0]], max_step=L / 100).y[0, -1]
    row = drops(diameter=d, heated_length=L, G=G, P_out=P_out, dh_sub=dh_sub, q_p=q).loc["homogeneous"]
    assert row["dP_pred"] > 0.4 * P_out
    assert row["dP_pred"] == pytest.approx(pressure(inlet, 0) - P_out, rel=3e-3)


@pytest.mark.parametrize(
    ("changes", "reason"), [({"G": 3000.0, "q_p": 5e6}, "would choke"), ({"q_p": 5e6}, "outlet is superheated")]
)
def test_a_flow_that_the_model_cannot_describe_has_no_value(changes, reason):
    channel = {"diameter": 1e-3, "heated_length": 0.1, "G": 300.0, "P_out": 1e5, "dh_sub": 1e4}
    row = drops(**channel | changes).loc["homogeneous"]
    assert np.isnan(row[["dP_pred", "dP_friction"]].tolist()).all()
    assert reason in row["reason"]


def test_a_boiling_inlet_has_the_closed_form_between_its_two_qualities():
    """Homogeneous, laminar and at 70 bar, as above, from a quality of 0.3 to one of 0.6."""
    P, d, L, G, x_in, x_out = 70e5, 1e-3, 0.2, 30.0, 0.3, 0.6
    (rho_f, rho_g), (mu_f, mu_g), (h_f, h_g) = (saturated(key, P) for key in "DVH")
    a, b = rho_f / rho_g - 1, mu_f / mu_g - 1
    mean_ratio = a / b + (1 - a / b) * math.log((1 + b * x_out) / (1 + b * x_in)) / (b * (x_out - x_in))
    expected = [0, 32 * mu_f * G * L / (rho_f * d**2) * mean_ratio, G**2 * a * (x_out - x_in) / rho_f]
    q_p = (x_out - x_in) * (h_g - h_f) * G * d / (4 * L)
    row = drops(diameter=d, heated_length=L, G=G, P_out=P, dh_sub=-x_in * (h_g - h_f), q_p=q_p).loc["homogeneous"]
    assert row[["dP_liquid", "dP_friction", "dP_acceleration"]].tolist() == pytest.approx(expected, rel=1e-3)
