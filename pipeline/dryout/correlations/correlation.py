"""What a correlation declares, and how any correlation is evaluated."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from dryout.arrays import Bools, Floats, Ints
from dryout.correlations.conditions import Conditions
from dryout.correlations.ranges import METHODS, Method, Range
from dryout.errors import UsageError

RANGE_UNKNOWN = "range unknown"


class Constants(SimpleNamespace):
    """A correlation's constants as attributes, so that its form reads like the paper."""

    def __getattr__(self, name: str) -> float:
        raise AttributeError(f"the correlation declares no constant '{name}'")


InletForm = Callable[[Conditions, Constants], Floats]
QualityForm = Callable[[Conditions, Constants, Floats], Floats]
Gaps = Callable[[Conditions, Constants], Mapping[str, Bools]]

_PROPERTY_NAMES = {
    "sigma": "surface tension",
    "mu_f": "liquid viscosity",
    "mu_g": "vapour viscosity",
    "k_f": "liquid conductivity",
    "cp_f": "liquid heat capacity",
    "p_crit": "critical pressure",
}


@dataclass(frozen=True, kw_only=True)
class Correlation:
    """A CHF correlation. Its forms return the wall heat flux in W/m^2, and their docstrings the equation."""

    name: str
    citation: str
    constants: Mapping[str, float]
    inlet: InletForm | None = None
    """CHF from what is known before the test."""
    at_quality: QualityForm | None = None
    """CHF at a given outlet quality, for a correlation that is written in it."""
    range: Range | None = None
    """None if the source states none. No point is then in range."""
    water_only: bool = False
    """It is dimensional or tabulated, and has no meaning for another fluid."""
    needs: tuple[str, ...] = ("sigma",)
    """The properties that it uses, beyond the densities and the latent heat."""
    gaps: Gaps | None = None
    """Reasons for giving no value by the inlet method, each with the points that it concerns."""
    unavailable: str = ""
    """The reason, if it can give no value at all."""
    usually_fitted: tuple[str, ...] = ()
    """The constants that a fit frees unless told otherwise. Empty for all of them."""
    notes: str = ""
    warnings: tuple[str, ...] = ()
    """Doubts about this copy of it, such as those of a refit. They are shown wherever it is used."""

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_.-]{0,39}", self.name):
            remedy = "Start with a letter, and use up to 40 letters, digits and '_'."
            raise UsageError(f"{self.name!r} cannot name a correlation. {remedy}")
        if self.inlet is None and self.at_quality is None:
            raise UsageError(f"correlation '{self.name}' needs a form: give inlet, at_quality or both.")
        if unknown := set(self.needs) - _PROPERTY_NAMES.keys():
            raise UsageError(f"needs: '{unknown.pop()}' is not one of {', '.join(_PROPERTY_NAMES)}.")

    @property
    def methods(self) -> tuple[Method, ...]:
        return ("inlet", "measured_quality") if self.at_quality else ("inlet",)


class Prediction(NamedTuple):
    """One correlation by one method. `reasons[reason[i]]` says why point i has no value or is out of range."""

    q: Floats
    x: Floats
    """The outlet quality that `q` implies."""
    in_range: Bools
    reason: Ints
    reasons: list[str]


def heat_flux(
    correlation: Correlation, conditions: Conditions, method: Method, quality: Floats | None = None
) -> tuple[Floats, list[tuple[str, Bools]]]:
    """CHF, NaN where there is none, and the causes of that, the most basic first."""
    if method not in METHODS:
        raise UsageError(f"there is no method {method!r}. Use {' or '.join(METHODS)}.")
    s, constants = conditions, Constants(**correlation.constants)
    causes = [
        ("for water only", (s.fluid != "Water") & correlation.water_only),
        (correlation.unavailable, np.full(len(s), bool(correlation.unavailable))),
        ("no fluid properties at this pressure", np.isnan(s.h_fg + s.R)),
        ("no liquid properties at this inlet state", np.isnan(s.dh_sub)),
        *((f"no {_PROPERTY_NAMES[p]} for this fluid", np.isnan(getattr(s, p))) for p in correlation.needs),
    ]
    # Forms work out every branch for every point, and a branch that is not taken may overflow.
    with np.errstate(all="ignore"):
        if method == "inlet":
            causes += correlation.gaps(s, constants).items() if correlation.gaps else ()
            causes.append(("needs the measured quality", np.full(len(s), correlation.inlet is None)))
            q = correlation.inlet(s, constants) if correlation.inlet else np.full(len(s), np.nan)
        elif correlation.at_quality is None or quality is None:
            raise UsageError(f"'{correlation.name}' is not written in the outlet quality. Use the inlet method.")
        else:
            q = correlation.at_quality(s, constants, quality)
    causes.append(("the form gives no positive heat flux", ~np.broadcast_to(np.isfinite(q) & (q > 0), len(s))))
    return np.where(np.any([points for _, points in causes], axis=0), np.nan, q), causes


def predict(
    correlation: Correlation, conditions: Conditions, method: Method = "inlet", quality: Floats | None = None
) -> Prediction:
    """CHF with its standing. Limits on the outlet quality bind the measured `quality`, else the predicted."""
    q, causes = heat_flux(correlation, conditions, method, quality)
    x = conditions.outlet_quality(q)
    given = np.isfinite(q)
    breaches = [(RANGE_UNKNOWN, given)]
    if correlation.range:
        with np.errstate(invalid="ignore"):
            found = correlation.range.breaches(conditions, x if quality is None else quality, method)
            breaches = [(text, points & given) for text, points in found]
    in_range = given & ~np.any([points for _, points in breaches], axis=0)
    remarks = [*_first_only(causes), *breaches, ("implies an outlet quality above 1", x > 1)]
    return Prediction(q, x, in_range, *_in_words(remarks, len(q)))


def _first_only(causes: Iterable[tuple[str, Bools]]) -> Iterable[tuple[str, Bools]]:
    explained = np.array(False)
    for text, points in causes:
        yield f"no value: {text}", points & ~explained
        explained = explained | points


def _in_words(remarks: Iterable[tuple[str, Bools]], size: int) -> tuple[Ints, list[str]]:
    """Each distinct combination of remarks is put into words once, however many points share it."""
    codes, texts = np.zeros(size, dtype=np.int64), [""]
    for text, points in remarks:
        if points.any():
            before = np.flatnonzero(np.bincount(codes[points]))
            codes[points] = len(texts) + np.searchsorted(before, codes[points])
            texts += [f"{texts[code]}; {text}" if code else text for code in before]
    return codes, texts
