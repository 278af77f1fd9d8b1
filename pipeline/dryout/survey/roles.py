"""Guessing what a channel measures, and in which unit, from its name."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from dryout.formats import Sheet
from dryout.rig.sensors import PREHEATER
from dryout.survey.sheets import Readings
from dryout.units import is_convertible, is_lab_unit

# By the SI unit. They are matched against a name's words, in lower case.
_QUANTITIES = {
    "kg/s": r"flow\w*|\w+flow|mdot|m dot|mfr|rotameter|coriolis|durchfluss|massenstrom|d[eé]bit|caudal",
    "K": r"temp\w*|t|tc|t[ws]|t(?:in|out|amb|wall|surf|room)\w*|thermocouple|rtd|wall",
    "Pa": r"pres\w*|p|dp|pt|p(?:in|out|pump)\w*|druck",
    "W": r"power|pwr|watt\w*|leistung|puissance",
    "A": r"current|i|amps?|strom",
    "V": r"volt(?:s|age)?|v|u|spannung",
    "ohm": r"resistance",
}
_INLET = r"[tp]?(?:in|inlet)|entrance|entry|upstream|ein|eintritt|entr[eé]e"
_OUTLET = r"[tp]?(?:out|outlet)|exit|downstream|aus|austritt|sortie"
_ROLES = {
    "kg/s": {"flow": ""},
    "K": {"T_ambient": r"t?(?:amb\w*|room)|air", "wall": r"wall|tw|t?surf\w*", "T_in": _INLET, "T_out": _OUTLET},
    "Pa": {"dP": r"dp|drop|diff\w*|delta", "P_pump": r"p?pump", "P_in": _INLET, "P_out": _OUTLET},
    "W": {"power": ""},
    "A": {"current": ""},
    "V": {"voltage": ""},
    "ohm": {"resistance": ""},
}
_ELSEWHERE = (
    r"inline|tank|reservoir|condens\w*|chiller|cool\w*|bath|cjc?|junction|panel|ptemp|batt\w*|set ?point"
    r"|baro\w*|atm\w*"
)
_PREHEATER = r"pre ?heat\w*|[iptquvw]?pre|ph|vorw[aä]rm\w*"
_HEATER = r"heat(?:er|ing)?|test section|supply"
_COLDEST_LIKELY = 230.0  # K; and no rig rests at 230 degC


@dataclass(frozen=True)
class Guess:
    sheet: Sheet
    readings: Readings
    role: str | None
    """A key of `[sensors]`, `preheater_` and a key of that table, or "wall"."""
    unit: str | None
    unit_is_guessed: bool = False
    is_signal: bool = False
    """It is logged in volts, milliamperes or hertz, and needs a calibration."""


def guess_roles(channels: Sequence[tuple[Sheet, Readings]]) -> list[Guess]:
    """A guess for each channel. No role but "wall" is given twice."""
    guesses = [_guess(sheet, readings) for sheet, readings in channels]
    pressures = [guess for guess in guesses if guess.role == "Pa"]
    if len(pressures) == 1 and not any(guess.role == "P_out" for guess in guesses):
        guesses = [replace(guess, role="P_out") if guess.role == "Pa" else guess for guess in guesses]
    chosen: dict[str | None, Guess] = {}
    for guess in sorted(guesses, key=_rank):
        chosen.setdefault(guess.role, guess)
    unneeded = {"Pa", *_surplus_meters(chosen, ""), *_surplus_meters(chosen, PREHEATER)}
    return [
        guess
        if guess.role == "wall" or (chosen[guess.role] is guess and guess.role not in unneeded)
        else replace(guess, role=None)
        for guess in guesses
    ]


def _rank(guess: Guess) -> tuple[bool, ...]:
    """Of the channels that could have one role, the lowest gets it."""
    words = _words(guess.readings)
    return guess.is_signal, _says(_PREHEATER, words), not _says(_HEATER, words), not _says(_INLET, words)


def _surplus_meters(chosen: Mapping[str | None, Guess], heater: str) -> set[str]:
    power, voltage, current, resistance = (heater + role for role in ("power", "voltage", "current", "resistance"))
    # A column of watts that is not called power may be a heat flow that the logger worked out.
    is_named = power in chosen and _says(_QUANTITIES["W"], _words(chosen[power].readings))
    if {voltage, current} <= chosen.keys() and not is_named:
        return {power, resistance}
    return {voltage, current, resistance} if power in chosen else set()


def _words(readings: Readings) -> str:
    """`Tw3_inletTemp` gives `tw 3 inlet temp`, and `V_TS` gives `v test section`."""
    name = readings.column.name.replace("Δ", "d").replace("dP", "dp")
    words = " ".join(re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name))).casefold()
    # Ts is a surface temperature. TS, beside a word for a quantity or after a symbol, says where that is measured.
    spelt_out = re.sub(r"\bts\b", "test section", words)
    names_a_quantity = _says("|".join(_QUANTITIES.values()), spelt_out) and not re.match(r"ts \d", words)
    return spelt_out if names_a_quantity or not words.startswith("ts") else words


def _says(pattern: str, words: str) -> bool:
    return re.search(rf"\b(?:{pattern})\b", words) is not None


def _quantity_of(unit: str | None) -> str | None:
    if not unit or not is_lab_unit(unit):
        return None
    return "kg/s" if is_convertible(unit, "m^3/s") else next((q for q in _QUANTITIES if is_convertible(unit, q)), None)


def _unit_in_name(name: str) -> str | None:
    """As in `T_in_degC` and `flow_g_s`."""
    parts = re.split(r"[_ ]+", name.replace("_per_", "_"))
    endings = ["/".join(parts[-count:]) for count in (2, 1) if len(parts) > count]
    return next((ending for ending in endings if _quantity_of(ending)), None)


def _guess(sheet: Sheet, readings: Readings) -> Guess:
    words, stated = _words(readings), readings.column.unit
    named = next((quantity for quantity, pattern in _QUANTITIES.items() if _says(pattern, words)), None)
    unit = stated or _unit_in_name(readings.column.name)
    if not stated and named not in (None, _quantity_of(unit)) and unit not in ("V", "mV", "mA", "W", "kW"):
        unit = None  # the A of tc_A is no unit
    measured = _quantity_of(unit)
    is_signal = named in ("K", "Pa", "kg/s") and (measured in ("V", "A") or is_convertible(unit or "", "Hz"))
    quantity = named if is_signal or not (unit and is_lab_unit(unit)) else measured
    if quantity is None or readings.count <= readings.overloads or _says(_ELSEWHERE, words):
        return Guess(sheet, readings, None, unit)
    role = next((role for role, pattern in _ROLES[quantity].items() if _says(pattern, words)), None)
    if not (measured or is_signal):
        unit = _likely_unit(quantity, readings)
    if _says(_PREHEATER, words):
        role = _at_preheater(quantity, role)
    else:
        role = role or ("wall" if quantity == "K" else quantity)
    return Guess(sheet, readings, role, unit, unit != stated, is_signal)


def _at_preheater(quantity: str, role: str | None) -> str | None:
    """What leaves the preheater enters the test section."""
    if quantity == "K":
        return {None: f"{PREHEATER}T_in", "T_in": f"{PREHEATER}T_in", "T_out": "T_in"}.get(role)
    if quantity == "Pa":
        return {None: f"{PREHEATER}P_in", "P_in": f"{PREHEATER}P_in", "P_out": "P_in"}.get(role)
    return role if quantity == "kg/s" else f"{PREHEATER}{role}"


def _likely_unit(quantity: str, readings: Readings) -> str | None:
    """None for a flow or a pressure, whose size fits too many units."""
    if quantity == "K":
        return "K" if readings.low > _COLDEST_LIKELY else "degC"
    return None if quantity in ("kg/s", "Pa") else quantity
