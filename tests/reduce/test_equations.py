import numpy as np
import pandas as pd
import pint
import pytest
from scipy.integrate import solve_bvp
from scipy.optimize import brentq

from dryout.fluids import get_fluid
from dryout.reduce import boiling, equations
from dryout.reduce.model import reduce_readings
from dryout.simulate.example import TABLE_4
from dryout.units import quantity as q
from tests.support import heat_sink


@pytest.fixture(scope="module")
def water_at_one_atmosphere():
    return boiling.with_units(get_fluid("Water").saturation(101_325.0))


def test_table_4_of_qu_and_mudawar_is_reproduced():
    table = pd.read_csv(TABLE_4).rename(columns=lambda name: name.split()[0])
    readings = {
        "power": table["q_eff"] * 4.48,
        "flow": table["G"] * 21 * 215e-6 * 821e-6,
        "T_in": table["T_in"] + 273.15,
        "P_in": table["P_in"] * 1e5,
        "P_out": table["P_out"] * 1e5,
    }
    inputs = {("reading", name): values.to_numpy() for name, values in readings.items()}
    inputs |= {("loss", name): np.zeros(18) for name in ("fraction", "intercept", "slope")}
    result = reduce_readings(inputs, heat_sink(), get_fluid("Water"))
    assert result["G"] == pytest.approx(table["G"])
    # The table rounded W_cell / P_h, 0.2504, to 0.25.
    assert result["q_p"] / 1e4 == pytest.approx(table["q_p"], rel=0.002)
    assert result["x_out_cell"] == pytest.approx(table["x_out"], abs=0.002)
    assert result["x_out"] - table["x_out"].to_numpy() == pytest.approx(np.full(18, 0.013), abs=0.0055)


def test_superheat_is_over_the_local_saturation_temperature():
    # tc4 lies 7/8 along the channel, where the pressure is 1.5 bar and water boils at 111.35 degC.
    readings = {"power": 0.0, "flow": 1e-3, "T_in": 300.0, "P_in": 2.2e5, "P_out": 1.4e5, "tc4": 393.15}
    inputs = {("reading", name): np.array([value]) for name, value in readings.items()}
    inputs |= {("loss", name): np.zeros(1) for name in ("fraction", "intercept", "slope")}
    assert reduce_readings(inputs, heat_sink(), get_fluid("Water"))["superheat_tc4"] == pytest.approx(8.65, abs=0.01)


def test_floor_temperature_in_mixed_units():
    wall = equations.floor_temperature(q(135.0, "degC"), q(184.0, "W/cm^2"), q(2354.0, "um"), q(391.0, "W/(m*K)"))
    assert wall.m_as("degC") == pytest.approx(135 - 1.84e6 * 2.354e-3 / 391)


def test_a_wrong_dimension_is_refused():
    with pytest.raises(pint.DimensionalityError):
        equations.effective_heat_flux(q(1.0, "bar"), q(1.0, "cm^2"))


@pytest.mark.parametrize(("r_i", "r_o"), [(0.48e-3, 0.635e-3), (0.2e-3, 0.8e-3)])
def test_tube_wall_agrees_with_a_numerical_solution_of_the_heat_equation(r_i, r_o):
    heat, length, conductivity = 200.0, 0.1, 15.0
    source = heat / (np.pi * (r_o**2 - r_i**2) * length) / conductivity * r_o**2
    radius = np.linspace(r_i / r_o, 1, 50)
    solution = solve_bvp(
        lambda r, y: [y[1], -source - y[1] / r], lambda _, outer: outer, radius, np.zeros((2, 50)), tol=1e-8
    )
    sizes = (q(size, "m") for size in (r_i, r_o, length))
    inner = equations.inner_wall_temperature(q(350.0, "K"), q(heat, "W"), *sizes, q(conductivity, "W/(m*K)"))
    assert inner.m_as("K") - 350 == pytest.approx(solution.y[0, 0], rel=1e-6)


def test_fin_coefficient_inverts_the_forward_calculation():
    h, height = 9e4, 821e-6
    fin = np.sqrt(2 * h / (391 * 250e-6)) * height
    efficiency = np.tanh(fin) / fin
    q_eff = h * (215e-6 + 2 * efficiency * height) * 10 / 465e-6
    sizes = (q(size, "um") for size in (465, 215, 821, 250))
    found = boiling.finned_coefficient(q(q_eff, "W/m^2"), q(10.0, "K"), *sizes, q(391.0, "W/(m*K)"))
    assert [value.magnitude for value in found] == pytest.approx([h, efficiency])


def test_cavity_radius_of_water_at_250_kw_per_m2(water_at_one_atmosphere):
    # By hand, from steam tables: 2 sqrt(2 x 0.0589 x 373.1 x 1.673 x 0.677 / (2.257e6 x 2.5e5)).
    radius = boiling.cavity_radius(q(250.0, "kW/m^2"), water_at_one_atmosphere)
    assert 2 * radius.m_as("mm") == pytest.approx(0.0188, abs=1e-4)


def test_net_vapour_quality_in_the_microtube_of_roday_and_jensen(water_at_one_atmosphere):
    x = boiling.net_vapour_quality(q(160.0, "kW/m^2"), q(560.0, "kg/(m^2*s)"), q(0.427, "mm"), water_at_one_atmosphere)
    assert x.m_as("") == pytest.approx(-0.009, abs=0.001)


def test_onset_of_boiling_is_where_convection_meets_nucleation(water_at_one_atmosphere):
    h, subcooling = 1e4, 30.0
    nucleation = 2.257e6 * 0.677 / (8 * 373.12 * 1.673 * 0.0589)
    superheat = brentq(lambda dT: h * (dT + subcooling) - nucleation * dT**2, 0, 100)
    onset = boiling.onset_of_boiling(q(1 / h, "K*m^2/W"), q(subcooling, "K"), water_at_one_atmosphere)
    assert onset.m_as("W/m^2") == pytest.approx(h * (superheat + subcooling), rel=0.002)


def test_dimensionless_groups_by_hand(water_at_one_atmosphere):
    groups = boiling.dimensionless_groups(
        q(50.0, "W/cm^2"), q(200.0, "kg/(m^2*s)"), q(0.5, "mm"), water_at_one_atmosphere
    )
    by_hand = {"Re": 0.1 / 2.817e-4, "We": 20 / (958.4 * 0.0589), "Bo": 2500 / 2.257e6, "Co": 2.504 / 0.5}
    assert {name: value.m_as("") for name, value in groups.items()} == pytest.approx(by_hand, rel=0.003)
