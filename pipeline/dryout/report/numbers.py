"""Numbers as people read them: in the rig's display units, with digits that follow the uncertainty."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dryout.arrays import Floats
from dryout.rig.settings import DisplayUnits
from dryout.units import conversion, parse_unit
from dryout_schemas.glossary import unit_of

MISSING, MINUS = "–", "−"
# For the quantities whose unit a rig file does not set.
_CUSTOMARY = {"W/(m^2*K)": "kW/(m^2*K)", "J/kg": "kJ/kg", "Pa/m": "kPa/m"}
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def significant(value: float, digits: int = 4) -> str:
    """Plain decimal notation, as long as that stays short."""
    if not math.isfinite(value):
        return MISSING
    if value and not 1e-4 <= abs(value) < 1e8:
        return f"{value:.{digits - 1}e}"
    return _fixed(value, _decimals(value, digits))


def span(values: ArrayLike, unit: str, digits: int = 3) -> str:
    """From the lowest to the highest, like "86 to 368 kg". Empty if there is no value."""
    known = np.extract(np.isfinite(values), values)
    if not len(known):
        return ""
    return (
        f"{' to '.join(dict.fromkeys(significant(end, digits) for end in (known.min(), known.max())))} {unit}".strip()
    )


def rounded_pair(value: float, uncertainty: float) -> tuple[str, str]:
    """The uncertainty to two significant digits and the value to the same place, as GUM 7.2.6 asks."""
    if not (math.isfinite(value) and uncertainty > 1e-9 * abs(value)):
        return significant(value), ""
    decimals = _decimals(uncertainty, 2)
    return _fixed(value, decimals), _fixed(uncertainty, decimals)


def _decimals(value: float, digits: int) -> int:
    return digits - 1 - int(f"{value:.{digits - 1}e}".partition("e")[2]) if value else 0


def _fixed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:.{max(decimals, 0)}f}".replace("-", MINUS)


def unit_symbol(unit: str) -> str:
    """W/cm² for W/cm^2, and °C for degC."""
    if re.fullmatch(r"[^\W\d]+( [^\W\d]+)?", unit):
        return f"{parse_unit(unit):~P}"
    return re.sub(r"(?:\^|\*\*)(\d)", lambda match: match[1].translate(_SUPERSCRIPTS), unit).replace("*", " ")


@dataclass(frozen=True)
class Display:
    """Shows the columns of dryout's tables, by their names."""

    units: DisplayUnits

    def _shown_for(self, si_unit: str) -> str:
        return _CUSTOMARY.get(si_unit) or self.units.shown_for(si_unit)

    def values(self, column: str, values: ArrayLike, *, difference: bool = False) -> Floats:
        si = unit_of(column)
        return conversion(si, self._shown_for(si), difference=difference)(values)

    def unit(self, column: str, *, difference: bool = False) -> str:
        symbol = unit_symbol(self._shown_for(unit_of(column)))
        return "K" if difference and symbol == "°C" else symbol

    def label(self, title: str, column: str, *, difference: bool = False) -> str:
        unit = self.unit(column, difference=difference)
        return f"{title} [{unit}]" if unit else title

    def pair(self, row: Mapping[Any, Any], column: str) -> tuple[float, float]:
        """A value and its uncertainty. `q_eff_next` has none, and takes its digits from `q_eff`."""
        uncertainty = row.get(f"U_{column.removesuffix('_next')}", math.nan)
        value = row.get(column, math.nan)
        return float(self.values(column, value)), float(self.values(column, uncertainty, difference=True))

    def bare(self, row: Mapping[Any, Any], column: str) -> str:
        return rounded_pair(*self.pair(row, column))[0]

    def column(self, table: pd.DataFrame, name: str) -> list[str]:
        """All to one decimal place: that of the usual uncertainty, or else of four digits in the largest value."""
        values, errors = self.values(name, table[name]), self.values(name, table[f"U_{name}"], difference=True)
        largest, errors = np.nanmax(np.abs(values), initial=0), errors[np.isfinite(errors)]
        usual = np.median(errors) if len(errors) else 0.0
        decimals = _decimals(usual, 2) if usual > 1e-9 * largest else _decimals(largest, 4)
        return [_fixed(value, decimals) if math.isfinite(value) else MISSING for value in values]

    def with_error(self, row: Mapping[Any, Any], column: str) -> str:
        value, uncertainty = rounded_pair(*self.pair(row, column))
        return f"{value} ± {uncertainty}" if uncertainty and f"U_{column}" in row else value

    def size(self, difference: float, column: str) -> str:
        """Of a step or an error in this quantity, to two digits and without its sign."""
        shown = float(self.values(column, abs(difference), difference=True))
        return f"{significant(shown, 2)} {self.unit(column, difference=True)}".strip()

    def in_full(self, row: Mapping[Any, Any], column: str) -> str:
        text = self.with_error(row, column)
        return text if text == MISSING else f"{text} {self.unit(column)}".strip()
