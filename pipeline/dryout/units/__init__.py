"""The unit registry, and units as labs write them."""

import math
import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pint
from numpy.typing import ArrayLike

from dryout.arrays import Floats
from dryout.errors import UnitError
from dryout.units.registry import unit_registry
from dryout.units.spellings import PRESSURE_KIND, pint_expression

if TYPE_CHECKING:
    # pint's hints lose the type in arithmetic. Dimensions are checked at run time instead.
    Quantity: TypeAlias = Any
else:
    Quantity = pint.Quantity

ureg: pint.UnitRegistry[Any] = unit_registry()

STANDARD_GRAVITY = 9.80665  # m/s^2
ICE_POINT = 273.15  # K

_LONGEST_UNIT = 60

_DIMENSION_NAMES = {
    "K": "temperature",
    "Pa": "pressure",
    "W": "power",
    "V": "voltage",
    "A": "current",
    "ohm": "resistance",
    "kg/s": "mass flow",
    "m^3/s": "volume flow",
    "m": "length",
    "m^2": "area",
    "s": "time",
    "W/m^2": "heat flux",
    "kg/(m^2*s)": "mass flux",
    "J/kg": "specific enthalpy",
    "W/(m*K)": "thermal conductivity",
    "1": "a pure number",
}
_ALSO_LOGGED = ("Hz", "N", "m/s", "m/s^2", "m^3", "kg", "J", "kg/m^3", "N/m", "J/(kg*K)", "Pa*s", "W/(m^2*K)")

# These end a channel's name like any unit, but nothing that a rig file describes is measured in them.
_NOT_CONVERTED = ("deg", "degree", "degrees", "rad", "rad/s", "deg/s", "dB", "dBm", "slpm", "slm")

_NUMBER_AND_UNIT = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*?)\s*", re.DOTALL)


def is_gauge(text: str) -> bool:
    """Whether a unit is a pressure above the atmosphere's, such as psig or bar(g)."""
    match = PRESSURE_KIND.fullmatch(text.strip())
    return bool(match and match["gauge"])


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> pint.Unit:
    """The unit that a lab means by `text`. A gauge unit comes back as its size alone: see `is_gauge`."""
    unknown = UnitError(f"'{text[:_LONGEST_UNIT]}' is not a known unit. Write it like degC, bar or W/cm^2.")
    expression = pint_expression(text, ureg) if len(text) <= _LONGEST_UNIT else None
    if expression is None:
        raise unknown
    try:
        return ureg.Unit(expression)
    except Exception as error:  # pint's parser fails with many unrelated types
        raise unknown from error


def is_convertible(text: str, target: str) -> bool:
    """Whether `text` is a known unit of the same dimension as `target`."""
    try:
        return bool(parse_unit(text).dimensionality == parse_unit(target).dimensionality)
    except UnitError:
        return False


def contradicts(stated: str | None, expected: str) -> bool:
    """Whether the unit that a file states differs from the one expected. Plain psi fits psig and psia."""
    if not stated or not is_lab_unit(stated):
        return False
    if not is_convertible(stated, expected):
        return True
    if PRESSURE_KIND.fullmatch(stated.strip()) and is_gauge(stated) != is_gauge(expected):
        return True
    change = conversion(stated, expected, barometer=0.0)
    return not (math.isclose(change.scale, 1) and abs(change.offset) < 1e-9)


@lru_cache(maxsize=4096)
def is_lab_unit(text: str) -> bool:
    """Whether a word in a header is a unit. P, G and "at" can be units too, but no lab means that there."""
    if text in _NOT_CONVERTED:
        return True
    if not re.search(r"[^\W\d]|[%℃℉]", text) or re.fullmatch(r"[A-Za-z]+[0-9]|at|[auGMPR]|pt|ch|none", text):
        return text in ("m2", "m3", "mm2", "cm2", "cm3")
    try:
        unit = parse_unit(text)
    except UnitError:
        return False
    return any(unit.dimensionality == parse_unit(si).dimensionality for si in (*_DIMENSION_NAMES, *_ALSO_LOGGED))


@dataclass(frozen=True)
class Conversion:
    """A change of unit that pint has worked out once, to apply to any number of samples."""

    scale: float
    offset: float

    def __call__(self, values: ArrayLike) -> Floats:
        given: Floats = np.asarray(values, dtype=np.float64)
        if self.scale == 1:
            return given + self.offset
        converted = given * self.scale
        converted += self.offset
        return converted


@cache
def conversion(source: str, target: str, *, difference: bool = False, barometer: float | None = None) -> Conversion:
    """How to turn values in `source` into `target`.

    A `difference` of 0.5 degC is 0.5 K. A gauge pressure needs the `barometer`, in Pa.
    """
    unit, wanted = parse_unit(source), parse_unit(target)
    if unit.dimensionality != wanted.dimensionality:
        raise UnitError(
            f"'{source}' measures {_dimension_name(unit)}, but this needs {_dimension_name(wanted)}, "
            f"such as '{target}'."
        )
    zero, one = ureg.Quantity(0.0, unit), ureg.Quantity(1.0, unit)
    step = ureg.Quantity(1.0, wanted) - ureg.Quantity(0.0, wanted)
    scale = float((one - zero).m_as(step.units))
    if difference:
        return Conversion(scale, 0.0)
    if not is_gauge(source):
        try:
            return Conversion(scale, float(zero.m_as(wanted)))
        except pint.DimensionalityError as error:  # degrees in a product are a difference, and have no zero
            raise UnitError(f"'{source}' is a difference of temperatures, but this needs '{target}'.") from error
    if barometer is None:
        raise UnitError(
            f"'{source}' is a gauge pressure, and no barometric pressure is stated. "
            'In a rig file, add one like barometer = "101.3 kPa"; elsewhere, give the absolute pressure.'
        )
    return Conversion(scale, float(ureg.Quantity(barometer, "Pa").m_as(wanted)))


def _dimension_name(unit: pint.Unit) -> str:
    named = (name for si, name in _DIMENSION_NAMES.items() if parse_unit(si).dimensionality == unit.dimensionality)
    return next(named, str(unit.dimensionality))


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit in a text such as '25 degC'."""
    match = _NUMBER_AND_UNIT.fullmatch(text)
    if match and match[2].startswith(","):
        raise UnitError(f"'{text}' has a comma in its number. Write decimals with a point, like '1.5 bar'.")
    if not match or not math.isfinite(float(match[1])):
        raise UnitError(f"'{text}' is not a number followed by a unit, like '1.5 bar'.")
    return float(match[1]), match[2]


def parse_quantity(text: str, target: str, *, difference: bool = False, barometer: float | None = None) -> float:
    """The value of a text such as '25 degC' in the unit `target`."""
    number, unit = split_quantity(text)
    if not unit and not parse_unit(target).dimensionless:
        raise UnitError(f"'{text}' has no unit. Write it like '{text.strip()} {target}'.")
    return float(conversion(unit, target, difference=difference, barometer=barometer)(number))


def magnitude(value: Quantity | str, target: str, name: str) -> Floats:
    """An argument of a public function in the unit `target`. Takes text, or a quantity of any registry."""
    try:
        if isinstance(value, str):
            return np.asarray(parse_quantity(value, target))
        if not isinstance(value, pint.Quantity):
            raise UnitError(f"a bare number has no unit. Pass a pint quantity or a text like '1 {target}'.")
        return np.asarray(value.m_as(format(parse_unit(target), "D")), dtype=np.float64)
    except (UnitError, pint.DimensionalityError) as error:
        raise UnitError(f"{name}: {error}") from error


def quantity(value: ArrayLike, unit: str) -> Quantity:
    """Attach a unit."""
    return ureg.Quantity(value, parse_unit(unit))
