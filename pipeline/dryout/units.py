"""The unit registry, and units as labs write them."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pint
from numpy.typing import ArrayLike

from dryout.arrays import Floats
from dryout.errors import UnitError

if TYPE_CHECKING:
    # pint's hints lose the type in arithmetic. Dimensions are checked at run time instead.
    Quantity: TypeAlias = Any
else:
    Quantity = pint.Quantity

ureg: pint.UnitRegistry[Any] = pint.UnitRegistry()

STANDARD_GRAVITY = 9.80665  # m/s^2
ICE_POINT = 273.15  # K

_LONGEST_UNIT = 60

# Whole spellings, compared without case or spaces. In pint, C is a coulomb, F a farad and mK a millikelvin.
_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "degC": "c °c ^c degc deg.c deg_c oc celsius degreec degreesc degreescelsius",
        "degF": "f °f ^f degf deg.f deg_f fahrenheit degreef degreesf",
        "K": "k °k degk kelvin",
        "dimensionless": "- 1 none div divisions counts",
        "W/(m*K)": "w/mk w/m-k w/m.k w/m°c",
    }.items()
    for spelling in spellings.split()
}

# Viscosities come in mPa s, so that one spelling is not read as megapascals.
_CASED_WORDS = {"°C": "degC", "°F": "degF", "mPa": "mPa"}

# Single words, compared without case.
_WORDS = {
    word: unit
    for unit, words in {
        "V": "v vdc vac vrms volt volts",
        "mV": "mvdc mvac",
        "A": "a adc aac arms amp amps ampere amperes",
        "mA": "madc",
        "W": "w watt watts",
        "kW": "kw",
        "kJ": "kj",
        "kg": "kg",
        "g": "g",
        "m": "m",
        "cm": "cm",
        "mm": "mm",
        "um": "um μm",
        "ohm": "ohm ohms ω",
        "N": "newton newtons",
        "Hz": "hz",
        "s": "s sec secs second seconds",
        "min": "min mins minute minutes",
        "hour": "h hr hrs hour hours",
        "Pa": "pa",
        "kPa": "kpa kpaa",
        "MPa": "mpa mpaa",
        "bar": "bar bara",
        "mbar": "mbar mbara",
        "psi": "psi psia psid",
        "torr": "torr",
        "pound": "lbm",
        "ml": "cc ml",
        "(gallon/min)": "gpm",
        "(gallon/hour)": "gph",
        "(l/min)": "lpm",
        "(l/hour)": "lph",
        "(ml/min)": "ccm mlpm",
        "percent": "%",
        "1": "pulse pulses",
    }.items()
    for word in words.split()
}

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

_PRESSURE_KIND = re.compile(r"(?P<unit>psi|m?bar|[km]?pa)[ _-]*\(?(?:(?P<gauge>g|gauge|gage)|a|abs)\)?", re.IGNORECASE)
_FACTOR = re.compile(r"(?P<word>°?[^\W\d]+(?:2O)?|%)(?:(?:\^|\*\*)?(?P<power>[+-]?\d(?![\d.])))?|1(?= */|$)")
_NUMBER_AND_UNIT = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*?)\s*", re.DOTALL)


def is_gauge(text: str) -> bool:
    """Whether a unit is a pressure above the atmosphere's, such as psig or bar(g)."""
    match = _PRESSURE_KIND.fullmatch(text.strip())
    return bool(match and match["gauge"])


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> pint.Unit:
    """The unit that a lab means by `text`. A gauge unit comes back as its size alone: see `is_gauge`."""
    unknown = UnitError(f"'{text[:_LONGEST_UNIT]}' is not a known unit. Write it like degC, bar or W/cm^2.")
    expression = _pint_expression(text) if len(text) <= _LONGEST_UNIT else None
    if expression is None:
        raise unknown
    try:
        return ureg.Unit(expression)
    except Exception as error:  # pint's parser fails with many unrelated types
        raise unknown from error


def _pint_expression(text: str) -> str | None:
    """Rewrite in pint's spelling. Only names, one-digit powers, products and quotients get through."""
    text = unicodedata.normalize("NFKC", re.sub("[ﾟº˚゜]", "°", text)).replace("−", "-").strip()
    if pressure := _PRESSURE_KIND.fullmatch(text):
        text = pressure["unit"]
    if spelled := _SPELLINGS.get(re.sub(r"\s", "", text).casefold()):
        return spelled

    def term(part: str) -> str:
        return "*".join(_factor(match) for match in _FACTOR.finditer(part))

    if re.search(r"[^ */().·⋅-]", _FACTOR.sub("", text)) or text.count("(") != text.count(")"):
        return None
    if re.search(r"\([^)]*/", text):  # a quotient inside brackets keeps its own grouping
        return _FACTOR.sub(_factor, text)
    # Engineers read everything after a slash as the divisor: kg/m2s is kg/(m^2*s).
    terms = [term(part) for part in text.split("/")]
    if not all(terms):
        return None if text else "dimensionless"
    return "/".join(f"({part})" for part in terms)


def _factor(match: re.Match[str]) -> str:
    word = match["word"]
    if word is None:
        return "1"
    word = _CASED_WORDS.get(word) or _WORDS.get(word.casefold(), word)
    return f"{word}**{match['power']}" if match["power"] else word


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
    if _PRESSURE_KIND.fullmatch(stated.strip()) and is_gauge(stated) != is_gauge(expected):
        return True
    change = conversion(stated, expected, barometer=0.0)
    return not (math.isclose(change.scale, 1) and abs(change.offset) < 1e-9)


def is_lab_unit(text: str) -> bool:
    """Whether a word in a header is a unit. To pint, T1, P, G and "at" are units too, but no lab means that."""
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
        return np.asarray(values, dtype=np.float64) * self.scale + self.offset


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
