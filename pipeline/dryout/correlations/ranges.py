"""Where a correlation holds, as data that code can check and docs can print."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from dryout.arrays import Bools, Floats
from dryout.correlations.conditions import ROUND, Conditions, net_vapour_quality
from dryout.errors import UsageError, suggestion

Method = Literal["inlet", "measured_quality"]
METHODS: tuple[Method, ...] = ("inlet", "measured_quality")

# A point that lies on a limit must not fall outside it by a unit conversion.
_ROUNDING = 1e-9
# Nor must a saturated inlet count as boiling by the error of the property fits. Only qualities have a limit of zero.
_NEAR_ZERO = 1e-6


class Variable(NamedTuple):
    """Something that can be limited. `of` takes the conditions and the outlet quality."""

    of: Callable[[Conditions, Floats], Floats]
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


@dataclass(frozen=True)
class Limit:
    """Bounds on one of `VARIABLES`, in SI. They are inclusive."""

    variable: str
    low: float = -math.inf
    high: float = math.inf
    unconfirmed: Literal["", "low", "high", "both"] = ""
    """The bounds that no source at hand confirms."""
    method: Method | None = None
    """The one method that it binds, if not both."""

    def __post_init__(self) -> None:
        if self.variable not in VARIABLES:
            hint = suggestion(self.variable, VARIABLES) or f" Known: {', '.join(VARIABLES)}."
            raise UsageError(f"'{self.variable}' cannot be limited.{hint}")
        if not self.low <= self.high:
            raise UsageError(f"the low limit of {self.variable} lies above the high one.")

    def bound(self, side: Literal["low", "high"]) -> str:
        variable = VARIABLES[self.variable]
        text = f"{getattr(self, side) / variable.size:.6g} {variable.shown_in}".strip()
        return f"{text} (unconfirmed)" if self.unconfirmed in (side, "both") else text

    def breaches(self, conditions: Conditions, quality: Floats) -> Iterator[tuple[str, Bools]]:
        values = VARIABLES[self.variable].of(conditions, quality)
        yield f"{self.variable} below {self.bound('low')}", values < self.low - _allowance(self.low)
        yield f"{self.variable} above {self.bound('high')}", values > self.high + _allowance(self.high)
        yield f"{self.variable} unknown", np.isnan(values)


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

    def breaches(self, s: Conditions, quality: Floats, method: Method) -> Iterator[tuple[str, Bools]]:
        """Each way to be out of range in words, with the points that are."""
        if self.fluids:
            yield "not made for this fluid", ~np.isin(s.fluid, self.fluids)
        yield f"channel not {' or '.join(self.shapes)}", ~np.isin(s.shape, self.shapes)
        if self.channels == "single":
            yield "made for a single channel", s.channels > 1
        if self.channels == "parallel":
            yield "made for parallel channels", s.channels == 1
        for limit in self.limits:
            if limit.method in (None, method):
                yield from limit.breaches(s, quality)
