import pytest

from dryout import sizing
from dryout.errors import UnitError, UsageError


def test_a_design_by_hand():
    channels = sizing.channel_count("20 mm", "2 mm", "0.5 mm", spacing=2)
    flow = sizing.mass_flow("400 W", "200 kJ/kg")
    drop = sizing.pressure_drop(
        flow, "1000 kg/m^3", "0.5 mm", "20 mm", channels, friction_factor=0.1, two_phase_multiplier=10
    )
    assert channels == 20 * 2
    assert flow.m_as("g/s") == pytest.approx(2)
    assert sizing.wall_heat_flux("400 W", "0.5 mm", "20 mm", channels).m_as("W/cm^2") == pytest.approx(25)
    assert sizing.channel_length("400 W", "0.5 mm", channels, "50 W/cm^2").m_as("mm") == pytest.approx(10)
    # G is 200 kg/(m^2 s), so dp = 1.5 x 10 x 0.1 x 40 x 200^2 / 2000.
    assert drop.m_as("Pa") == pytest.approx(1200)
    assert sizing.pumping_power(flow, drop, "1000 kg/m^3").m_as("mW") == pytest.approx(2.4)
    assert sizing.conduction_margin("400 W/(m*K)", 2, "2 mm", "10 kW/(m^2*K)").m_as("") == pytest.approx(5)


def test_the_papers_tenfold_reduction_of_diameter():
    scaling = sizing.scale_diameter("1 mm", "100 um")
    assert (scaling.thickness, scaling.channels, scaling.length) == pytest.approx((0.01, 100, 0.01))
    assert 1 / scaling.pumping_power == pytest.approx(5.6, abs=0.05)


def test_pressure_drops_join_as_a_power_sum():
    assert sizing.boiling_pressure_drop("3 kPa", "40 mbar", 2).m_as("kPa") == pytest.approx(5)


def test_impossible_arguments_are_refused_by_name():
    with pytest.raises(UnitError, match="heat"):
        sizing.mass_flow("400 bar", "200 kJ/kg")
    with pytest.raises(UsageError, match="spacing"):
        sizing.channel_count("20 mm", "2 mm", "0.5 mm", spacing=0.5)
