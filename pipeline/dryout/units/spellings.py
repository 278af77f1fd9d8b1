"""The units that labs write, and what they mean by them, in pint's terms.

pint would also take `gr` for the grain, `MV` for the megavolt and `rpm` for 2 pi radians a minute. So a symbol
counts only if it is listed here.
"""

import re
import unicodedata
from typing import Any

import pint

PRESSURE_KIND = re.compile(
    r"(?P<unit>psi|m?bar|[km]?pa|kgf?/cm\^?[2²])[ _-]*\(?(?:(?P<gauge>g|gauge|gage)|a|abs)\)?", re.IGNORECASE
)


def _by_spelling(spellings: dict[str, str]) -> dict[str, str]:
    return {spelling: unit for unit, listed in spellings.items() for spelling in listed.split()}


# Whole units, compared without case or spaces.
_WHOLE = _by_spelling(
    {
        "degC": "c °c ^c *c 'c ?c \ufffdc â°c degc deg.c deg_c oc celsius degreec degreesc degreescelsius gradc",
        "degF": "f °f ^f *f 'f ?f \ufffdf â°f degf deg.f deg_f fahrenheit degreef degreesf",
        "K": "k °k degk kelvin",
        "dimensionless": "- 1 none div divisions counts",
        "kgf/cm**2": "kg/cm2 kg/cm^2 kg/cm**2 kp/cm2 kp/cm^2",
    }
)
_LIQUID_COLUMN = re.compile(
    r'(?P<length>mm|cm|m|in(?:ch(?:es)?)?|i(?=w)|"|ft)(?:of)?(?P<liquid>hg|h2o|aq|w[cgs]|water)'
)

# Words whose case tells them from others.
_CASED_WORDS = {"°C": "degC", "°F": "degF", "mPa": "mPa", "Mw": "MW", "Nm": "(N*m)", "Ns": "(N*s)", "gal": "gallon"}

# Words compared without case.
_WORDS = _by_spelling(
    {
        "V": "v vdc vac vrms volt volts",
        "mV": "mv mvdc mvac mvrms",
        "uV": "uv μv",
        "kV": "kv",
        "A": "a adc aac arms amp amps ampere amperes",
        "mA": "ma madc maac",
        "W": "w watt watts",
        "kW": "kw",
        "J": "j",
        "kJ": "kj",
        "kg": "kg kgs",
        "g": "g gr gm gms grs",
        "pound": "lb lbs lbm",
        "m": "m",
        "cm": "cm",
        "mm": "mm",
        "um": "um μm",
        "inch": "in",
        "foot": "ft",
        "thou": "mil mils",
        "ohm": "ohm ohms ω",
        "kiloohm": "kohm kohms kω",
        "N": "newton newtons",
        "K": "k",
        "Hz": "hz rps revolutions_per_second",
        "kHz": "khz",
        "(1/min)": "rpm revolutions_per_minute",
        "s": "s sec secs second seconds",
        "ms": "ms msec",
        "min": "min mins minute minutes",
        "hour": "h hr hrs hour hours",
        "Pa": "pa",
        "hPa": "hpa",
        "kPa": "kpa kpaa",
        "MPa": "mpa mpaa",
        "bar": "bar bara",
        "mbar": "mbar mbara",
        "psi": "psi psia psid",
        "torr": "torr",
        "atm": "atm",
        "(Pa*s)": "pas",
        "(mPa*s)": "mpas",
        "(uPa*s)": "upas μpas",
        "centipoise": "cp",
        "ml": "cc ml",
        "liter": "lt ltr lit",
        "Btu": "btu",
        "(gallon/min)": "gpm",
        "(gallon/hour)": "gph",
        "(foot**3/min)": "cfm",
        "(l/min)": "lpm",
        "(l/hour)": "lph",
        "(ml/min)": "ccm mlpm",
        "percent": "%",
        "1": "pulse pulses rev revs revolution revolutions turn turns cycle cycles",
    }
)

# By pint's name, the units that may be written in any of pint's ways, and the prefixes that they may take.
_PREFIXES = {
    name: ("", *prefixes.split())
    for names, prefixes in {
        "meter": "nano micro milli centi deci kilo",
        "second ampere volt": "nano micro milli kilo",
        "gram newton kelvin strain": "micro milli centi deci kilo mega",
        "watt joule ohm hertz": "nano micro milli kilo mega giga",
        "pascal": "micro milli hecto kilo mega giga",
        "liter": "nano micro milli centi deci hecto kilo",
        "bar torr pound_force_per_square_inch": "micro milli centi deci kilo",
        "meter_H2O meter_Hg poise stokes": "micro milli centi",
        "calorie international_calorie british_thermal_unit watt_hour volt_ampere pound mole": "kilo mega",
        "inch foot yard thou micron angstrom square_inch square_foot cubic_inch cubic_foot cubic_centimeter": "",
        "gallon imperial_gallon fluid_ounce quart ounce metric_ton minute hour day percent": "",
        "degree_Celsius degree_Fahrenheit degree_Rankine delta_degree_Celsius delta_degree_Fahrenheit": "",
        "standard_atmosphere technical_atmosphere kip_per_square_inch degree_Reaumur ppm permille count bit": "",
        "inch_H2O foot_H2O inch_Hg foot_Hg force_kilogram force_gram force_pound dyne foot_pound horsepower": "",
        "international_british_thermal_unit thermochemical_british_thermal_unit counts_per_second": "",
        "meter_per_second foot_per_second mile_per_hour kilometer_per_hour": "",
    }.items()
    for name in names.split()
}
_SHORTEST_SPELT_OUT = 3

_FACTOR = re.compile(r"(?P<word>°?[^\W\d]+(?:2O)?(?:°[CF])?|%)(?:(?:\^|\*\*)?(?P<power>[+-]?\d(?!\.?\d)))?|1(?= */|$)")
_DEGREES = {"c": "delta_degC", "f": "delta_degF", "r": "degR", "k": "K"}
_DEGREE = r"(?:°|deg|o)?(?P<degree>[cfrk])"
# Two units run together below a fraction's line, as in kJ/kgK, W/mK and kg/sm2.
_RUN_TOGETHER = re.compile(
    rf"(?P<first>kg|g|lbm?|mol|[cm]?m|ft|s|hr?)(?:{_DEGREE}|(?P<second>s|hr?|c?m|ft))", re.IGNORECASE
)


class _UnlistedError(Exception):
    pass


def pint_expression(text: str, registry: pint.UnitRegistry[Any]) -> str | None:
    """`text` in pint's spelling. Only listed names, one-digit powers, products and quotients get through."""
    text = unicodedata.normalize("NFKC", re.sub("[ﾟº˚゜]", "°", text)).replace("−", "-").strip()
    if pressure := PRESSURE_KIND.fullmatch(text):
        text = pressure["unit"]
    if whole := _WHOLE.get(re.sub(r"\s", "", text).casefold()) or _liquid_column(text):
        return whole
    text = re.sub(r"(?i)\b(deg)\.? (?=[cfrk]\b)", r"\1", text)
    if re.search(r"[^ */().·⋅-]", _FACTOR.sub("", text)) or text.count("(") != text.count(")"):
        return None
    slash = text.index("/") if "/" in text else len(text)

    def factor(match: re.Match[str], *, divides: bool) -> str:
        if match["word"] is None:
            return "1"
        word = _divisor(match["word"], registry) if divides else _word(match["word"], registry)
        return f"{word}**{match['power']}" if match["power"] else word

    try:
        if re.search(r"\([^)]*/", text):  # a quotient inside brackets keeps its own grouping
            return _FACTOR.sub(lambda match: f"({factor(match, divides=match.start() > slash)})", text)
        # Engineers read everything after a slash as the divisor: kg/m2s is kg/(m^2*s).
        terms = [
            "*".join(factor(match, divides=place > 0) for match in _FACTOR.finditer(part))
            for place, part in enumerate(text.split("/"))
        ]
    except _UnlistedError:
        return None
    if not all(terms):
        return None if text else "dimensionless"
    return "/".join(f"({part})" for part in terms)


def _liquid_column(text: str) -> str | None:
    """A pressure such as mm Hg, mmAq or in. w.c."""
    match = _LIQUID_COLUMN.fullmatch(re.sub(r"[\s._]", "", text).casefold())
    if not match:
        return None
    liquid = "Hg" if match["liquid"] == "hg" else "H2O"
    return ("in" if match["length"][0] in 'i"' else match["length"]) + liquid


def _divisor(word: str, registry: pint.UnitRegistry[Any]) -> str:
    if alone := re.fullmatch(_DEGREE, word, re.IGNORECASE):
        return _DEGREES[alone["degree"].casefold()]
    together = None if word.casefold() in _WORDS else _RUN_TOGETHER.fullmatch(word)
    if not together:
        return _word(word, registry)
    second = _DEGREES[together["degree"].casefold()] if together["degree"] else _word(together["second"], registry)
    return f"{_word(together['first'], registry)}*{second}"


def _word(word: str, registry: pint.UnitRegistry[Any]) -> str:
    if listed := _CASED_WORDS.get(word) or _WORDS.get(word.casefold()):
        return listed
    spelt = re.sub("Ohm", "ohm", word)
    if len(spelt) > 5 and spelt.istitle() and not registry.parse_unit_name(spelt):
        spelt = spelt.lower()
    for prefix, name, _ in registry.parse_unit_name(spelt)[:1]:
        # To pint, Ws are watts.
        is_plural_symbol = len(spelt) < 4 and name != "second" and spelt.endswith("s") and spelt[1:] != "ps"
        if prefix in _PREFIXES.get(name, ()) and not is_plural_symbol:
            return prefix + name
        # A name that is spelt out leaves no doubt, except that pint counts an angle as a pure number.
        is_spelt_out = spelt.removesuffix("s") == (prefix + name).removesuffix("s") and len(name) >= _SHORTEST_SPELT_OUT
        if is_spelt_out and not registry.Unit(name).dimensionless:
            return prefix + name
    raise _UnlistedError
