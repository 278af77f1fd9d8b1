"""Where a correlation holds, as data that code can check and docs can print."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from dryout.arrays import Bools, Floats
from dryout.correlations.conditions import ROUND, Conditions, net_vapour_quality
from dryout.correlations.local import LocalConditions
from dryout.errors import UsageError, require_type, suggestion

AnyConditions = Conditions | LocalConditions
Method = Literal["inlet", "measured_quality", "local"]
METHODS: tuple[Method, ...] = ("inlet", "measured_quality")
"""Of CHF. Every other quantity has the one method "local"."""

# A point that lies on a limit must not fall outside it by a unit conversion.
_ROUNDING = 1e-9
# Nor must a saturated inlet count as boiling by the error of the property fits. Only qualities have a limit of zero.
_NEAR_ZERO = 1e-6


class Variable(NamedTuple):
    """Something that can be limited. `of` takes the conditions and the quality."""

    of: Callable[[Any, Floats], Floats]
    shown_in: str = ""
    size: float = 1.0
    """Of the unit `shown_in`, in SI."""


def _beyond_net_vapour(s: Conditions, x: Floats) -> Floats:
    return x - net_vapour_quality(s.heat_flux((x - s.x_in) / (4 * s.Z)), s.G, s.d, s.saturation)


VARIABLES = {
    "diameter": Variable(lambda s, x: s.d, "mm", 1e-3),
    "hydraulic_diameter": Variable(lambda s, x: s.d_hydraulic, "mm", 1e-3),
    "heated_length": Variable(lambda s, x: s.L, "mm", 1e-3),
    "G": Variable(lambda s, x: s.G, "kg/m2s"),
    "P_out": Variable(lambda s, x: s.p, "bar", 1e5),
    "T_sat": Variable(lambda s, x: s.T_sat, "K"),
    "dh_sub/cp_f": Variable(lambda s, x: s.dh_sub / s.cp_f, "K"),
    "L/d": Variable(lambda s, x: s.Z),
    "P_out/P_crit": Variable(lambda s, x: s.p_r),
    "rho_g/rho_f": Variable(lambda s, x: s.R),
    "rho_f/rho_g": Variable(lambda s, x: 1 / s.R),
    "We_d": Variable(lambda s, x: s.We_d),
    "1/We_L": Variable(lambda s, x: 1 / s.We_L),
    "x_in": Variable(lambda s, x: s.x_in),
    "x_out": Variable(lambda s, x: x),
    "x_out - x_NVG": Variable(_beyond_net_vapour),
    "x_out - R/(1 + R)": Variable(lambda s, x: x - s.R / (1 + s.R)),
}
"""Of CHF."""

LOCAL_VARIABLES = {name: VARIABLES[name] for name in ("diameter", "heated_length", "G", "T_sat", "rho_g/rho_f")} | {
    "P": VARIABLES["P_out"],
    "P/P_crit": VARIABLES["P_out/P_crit"],
    "x": Variable(lambda s, x: s.x),
    "q_p": Variable(lambda s, x: s.q, "kW/m2", 1e3),
    "Bo": Variable(lambda s, x: s.Bo),
    "Re_fo": Variable(lambda s, x: s.Re_fo),
}
ALL_VARIABLES = VARIABLES | LOCAL_VARIABLES


@dataclass(frozen=True)
class Limit:
    """Bounds on one of `ALL_VARIABLES`, in SI. They are inclusive."""

    variable: str
    low: float = -math.inf
    high: float = math.inf
    unconfirmed: Literal["", "low", "high", "both"] = ""
    """The bounds that no source at hand confirms."""
    method: Method | None = None
    """The one method that it binds, if not both."""

    def __post_init__(self) -> None:
        require_type(self.variable, str, "a limit's variable", "a name like 'G'")
        for bound in (self.low, self.high):
            require_type(bound, Real, f"a limit of {self.variable}", "a number in SI")
        _require_choice(self.method, (None, *get_args(Method)), "a limit's method")
        if self.variable not in ALL_VARIABLES:
            hint = suggestion(self.variable, ALL_VARIABLES) or f" Known: {', '.join(ALL_VARIABLES)}."
            raise UsageError(f"'{self.variable}' cannot be limited.{hint}")
        if not self.low <= self.high:
            raise UsageError(f"the low limit of {self.variable} lies above the high one.")

    def bound(self, side: Literal["low", "high"]) -> str:
        variable = ALL_VARIABLES[self.variable]
        text = f"{getattr(self, side) / variable.size:.6g} {variable.shown_in}".strip()
        return f"{text} (unconfirmed)" if self.unconfirmed in (side, "both") else text

    def breaches(self, conditions: AnyConditions, quality: Floats) -> Iterator[tuple[str, Bools]]:
        values = ALL_VARIABLES[self.variable].of(conditions, quality)
        yield f"{self.variable} below {self.bound('low')}", values < self.low - _allowance(self.low)
        yield f"{self.variable} above {self.bound('high')}", values > self.high + _allowance(self.high)
        yield f"{self.variable} unknown", np.isnan(values)


def _require_choice(given: object, choices: tuple[str | None, ...], argument: str) -> None:
    if not isinstance(given, str | None) or given not in choices:
        raise UsageError(f"{argument} must be one of {', '.join(map(repr, choices))}, not {given!r}.")


def _allowance(bound: float) -> float:
    return _ROUNDING * abs(bound) if bound else _NEAR_ZERO


def about(variable: str, value: float) -> Limit:
    """For a source that tested one value only. The 10 % either side is dryout's convention."""
    return Limit(variable, 0.9 * value, 1.1 * value)


@dataclass(frozen=True)
class Range:
    """The data that a correlation was made from."""

    limits: tuple[Limit, ...]
    fluids: tuple[str, ...] = ()
    """CoolProp's names. Empty for a correlation that is meant for any fluid."""
    shapes: tuple[str, ...] = (ROUND,)
    channels: Literal["single", "parallel", "any"] = "single"
    exceptions: tuple[tuple[str, Callable[[Any], Bools]], ...] = ()
    """Ways to be out of range that are no bounds: each in words, with the test of the conditions."""

    def __post_init__(self) -> None:
        for name, kind, in_words in (("limits", Limit, "Limit"), ("fluids", str, "text"), ("shapes", str, "text")):
            require_type(getattr(self, name), Collection, name, "a tuple")
            for member in getattr(self, name):
                require_type(member, kind, f"each of {name}", f"a {in_words}")
        _require_choice(self.channels, ("single", "parallel", "any"), "channels")

    def breaches(self, s: AnyConditions, quality: Floats, method: Method) -> Iterator[tuple[str, Bools]]:
        """Each way to be out of range in words, with the points that are."""
        if self.fluids:
            yield "not made for this fluid", ~np.isin(s.fluid, self.fluids)
        yield f"channel not {' or '.join(self.shapes)}", ~np.isin(s.shape, self.shapes)
        if self.channels == "single":
            yield "made for a single channel", s.channels > 1
        if self.channels == "parallel":
            yield "made for parallel channels", s.channels == 1
        yield from ((text, concerns(s)) for text, concerns in self.exceptions)
        for limit in self.limits:
            if limit.method in (None, method):
                yield from limit.breaches(s, quality)
