"""What a correlation declares."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from types import SimpleNamespace

from dryout.arrays import Bools, Floats
from dryout.correlations.conditions import Conditions
from dryout.correlations.local import LocalConditions
from dryout.correlations.ranges import LOCAL_VARIABLES, VARIABLES, Method, Range
from dryout.errors import UsageError, require_type


class Constants(SimpleNamespace):
    """A correlation's constants as attributes, so that its form reads like the paper."""

    def __getattr__(self, name: str) -> float:
        raise AttributeError(f"the correlation declares no constant '{name}'")


InletForm = Callable[[Conditions, Constants], Floats]
QualityForm = Callable[[Conditions, Constants, Floats], Floats]
LocalForm = Callable[[LocalConditions, Constants], Floats]
Gaps = Callable[[Conditions, Constants], Mapping[str, Bools]]

_CHF_PROPERTIES = {
    "sigma": "surface tension",
    "mu_f": "liquid viscosity",
    "mu_g": "vapour viscosity",
    "k_f": "liquid conductivity",
    "cp_f": "liquid heat capacity",
    "p_crit": "critical pressure",
}
PROPERTY_NAMES = _CHF_PROPERTIES | {
    "cp_g": "vapour heat capacity",
    "k_g": "vapour conductivity",
    "molar_mass": "molar mass",
}
_LOCAL_QUANTITIES = ("h", "dPdz", "x_di")


@dataclass(frozen=True, kw_only=True)
class Correlation:
    """Its forms return SI values, for CHF the flux on the heated wall, and their docstrings give the equation."""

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
    short_name: str = ""
    """For figures, where the citation does not begin with authors and a year that tell it from the others."""
    quantity: str = "chf"
    """Or "h", "dPdz" or "x_di"."""
    local: LocalForm | None = None
    """The form of any quantity but CHF."""
    slips: bool = True
    """For friction: whether the vapour outruns the liquid when acceleration and gravity are added to it."""
    needs_length: bool = False
    """A local form that uses the heated length, which a table of local points may lack."""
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
        self._check_types()
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_.-]{0,39}", self.name):
            remedy = "Start with a letter, and use up to 40 letters, digits and '_'."
            raise UsageError(f"{self.name!r} cannot name a correlation. {remedy}")
        is_chf = self.quantity == "chf"
        if not is_chf and self.quantity not in _LOCAL_QUANTITIES:
            raise UsageError(f"quantity: {self.quantity!r} is not one of chf, {', '.join(_LOCAL_QUANTITIES)}.")
        if is_chf and (self.local or not (self.inlet or self.at_quality)):
            raise UsageError(f"correlation '{self.name}' needs a form: give inlet, at_quality or both.")
        if not is_chf and (self.inlet or self.at_quality or not self.local):
            raise UsageError(f"correlation '{self.name}' is of {self.quantity}, so give its form as local.")
        properties = _CHF_PROPERTIES if is_chf else PROPERTY_NAMES
        if unknown := set(self.needs) - properties.keys():
            raise UsageError(f"needs: '{unknown.pop()}' is not one of {', '.join(properties)}.")
        variables = VARIABLES if is_chf else LOCAL_VARIABLES
        if unknown := {limit.variable for limit in (self.range.limits if self.range else ())} - variables.keys():
            raise UsageError(f"range: '{unknown.pop()}' is not one of {', '.join(variables)}.")

    def _check_types(self) -> None:
        for text in ("name", "citation", "quantity"):
            require_type(getattr(self, text), str, text, "a text")
        require_type(self.constants, Mapping, "constants", "a mapping from names to numbers")
        require_type(self.range, Range | None, "range", "a Range")
        require_type(self.needs, Collection, "needs", "a tuple of names")
        for form in ("inlet", "at_quality", "local"):
            if not (getattr(self, form) is None or callable(getattr(self, form))):
                raise UsageError(f"{form} must be a function of the conditions and the constants.")

    @property
    def methods(self) -> tuple[Method, ...]:
        return ("local",) if self.local else ("inlet", "measured_quality") if self.at_quality else ("inlet",)

    @property
    def label(self) -> str:
        """Its authors and year, like "Zhang et al. (2006)". Its name, if the citation does not begin with them."""
        found = re.match(r"([^(]{1,70}) \((\d{4})\)", self.citation)
        if self.short_name or not found:
            return self.short_name or self.name
        authors = re.split(", | and ", found[1])
        return f"{found[1] if len(authors) < 3 else authors[0] + ' et al.'} ({found[2]})"
