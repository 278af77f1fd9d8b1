import pint
import pytest

from dryout.errors import UnitError
from dryout.units import contradicts, magnitude, parse_quantity


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        *((f"25 {spelling}", "K", 298.15) for spelling in ("degC", "C", "°C", "Deg C", "ﾟC", "℃", "*C")),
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
        ("120 rpm", "Hz", 2),
        ("120 rev/min", "Hz", 2),
        ("2 gr/s", "kg/s", 2e-3),
        *((f"5 {spelling}", "V", 5e-3) for spelling in ("MV", "mv", "mV", "millivolts")),
        ("5 MA", "A", 5e-3),
        ("5 MW", "W", 5e6),
        ("5 Mw/M2", "W/m^2", 5e6),
        *((f"5 {spelling}", "ohm", 5e-3) for spelling in ("mOhm", "mohm", "mΩ")),
        ("5 MOhm", "ohm", 5e6),
        *((f"3 {spelling}", "kg/(m^2*s)", 3) for spelling in ("kg/m2.s", "kg/sm2", "kg m-2 s-1", "kg/(m²·s)")),
        *((f"4 {spelling}", "J/(kg*K)", 4e3) for spelling in ("kJ/kgK", "kJ/kg°C", "J/g.K", "kJ/kg C", "KJ/KGK")),
        *((f"9 {spelling}", "W/(m*K)", 9) for spelling in ("W/(mK)", "W/m-K", "W/m°C", "w/mk", "W/m/K", "W/m degC")),
        ("9 kW/m2C", "W/(m^2*K)", 9e3),
        ("30 mK", "K", 0.03),
        ("0.3 mPas", "Pa*s", 3e-4),
        ("1 kg/cm2", "Pa", 98066.5),
        ("1 kg/cm2s", "kg/(m^2*s)", 1e4),
        *((f"1 {spelling}", "Pa", 133.3224) for spelling in ("mm Hg", "mmHg", "mmhg")),
        *((f"1 {spelling}", "Pa", 9.80665) for spelling in ("mmAq", "mm H2O", "mmWS")),
        *((f"1 {spelling}", "Pa", 249.0889) for spelling in ("inWC", "in. w.c.", "inH2O", '"H2O')),
        ("2 mil", "m", 50.8e-6),
        ("1 Btu/(h*ft^2)", "W/m^2", 3.154591),
        ("2 kilopascals", "Pa", 2e3),
        ("2 decimetres", "m", 0.2),
    ],
)
def test_units_as_labs_write_them(text, unit, value):
    assert parse_quantity(text, unit) == pytest.approx(value)


@pytest.mark.parametrize("text", ["1 rad/s", "1 deg", "1 Ws", "1 mw", "1 MOHM", "1 ct", "1 pm", "1 T"])
def test_what_only_pint_would_read_is_no_unit(text):
    with pytest.raises(UnitError, match="not a known unit"):
        parse_quantity(text, "")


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
        ("1 Pbar", "not a known unit"),
        ("1 kg/cm2G", "no barometric pressure"),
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
