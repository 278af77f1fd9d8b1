import pint
import pytest

from dryout.errors import UnitError
from dryout.units import contradicts, magnitude, parse_quantity


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        *((f"25 {spelling}", "K", 298.15) for spelling in ("degC", "C", "°C", "Deg C", "ﾟC", "℃")),
        ("212 F", "K", 373.15),
        ("1 gpm", "m^3/s", 3.785411784e-3 / 60),
        ("1 GPH", "m^3/s", 3.785411784e-3 / 3600),
        ("6 lpm", "m^3/s", 1e-4),
        ("60 ccm", "m^3/s", 1e-6),
        ("1 psia", "Pa", 6894.757293),
        ("1 lbm/s", "kg/s", 0.45359237),
        ("2 W/cm2", "W/m^2", 2e4),
        ("300 kg/m2s", "kg/(m^2*s)", 300),
        ("391 W/mK", "W/(m*K)", 391),
        ("5 Vdc", "V", 5),
        ("2 Mpa", "Pa", 2e6),
        ("0.3 mPa s", "Pa*s", 3e-4),
        ("215 µm", "m", 215e-6),
    ],
)
def test_units_as_labs_write_them(text, unit, value):
    assert parse_quantity(text, unit) == pytest.approx(value)


def test_a_difference_has_no_offset():
    assert parse_quantity("0.5 degC", "K", difference=True) == 0.5
    assert parse_quantity("0.9 degF", "K", difference=True) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1 barg", "no barometric pressure"),
        ("1 W", "measures power, but this needs pressure"),
        ("1", "has no unit"),
        ("1,5 bar", "comma"),
        ("1 9**9**9**9", "not a known unit"),
        ("1 __import__('os')", "not a known unit"),
    ],
)
def test_what_is_no_pressure_is_refused(text, words):
    with pytest.raises(UnitError, match=words):
        parse_quantity(text, "Pa")


@pytest.mark.parametrize(
    ("stated", "expected", "differs"),
    [("°C", "degC", False), ("K", "degC", True), ("kPa", "bar", True), ("psig", "psia", True), ("psi", "psig", False)],
)
def test_a_files_unit_against_the_rig_files(stated, expected, differs):
    assert contradicts(stated, expected) == differs


def test_arguments_may_come_from_any_registry_but_need_a_unit():
    assert magnitude(pint.get_application_registry().Quantity(2, "bar"), "Pa", "p") == 2e5
    with pytest.raises(UnitError, match="p: a bare number"):
        magnitude(2.0, "Pa", "p")


def test_a_product_with_degrees_is_no_temperature():
    with pytest.raises(UnitError, match="a difference of temperatures"):
        parse_quantity("1 % degC", "degC")
