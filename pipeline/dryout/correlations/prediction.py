"""How any correlation is evaluated: its value, whether it is in range, and in words why not."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from dryout.arrays import Bools, Floats, Ints
from dryout.correlations.conditions import Conditions
from dryout.correlations.correlation import PROPERTY_NAMES, Constants, Correlation
from dryout.correlations.local import ChannelConditions, LocalConditions
from dryout.correlations.pressure_drop import pressure_drop
from dryout.correlations.ranges import AnyConditions, Method
from dryout.correlations.solved_channels import SolvedChannels
from dryout.errors import UsageError

RANGE_UNKNOWN = "range unknown"

Causes = list[tuple[str, Bools]]


class Prediction(NamedTuple):
    """One correlation by one method. `reasons[reason[i]]` says why point i has no value or is out of range."""

    value: Floats
    details: Mapping[str, Floats]
    """Further columns: the outlet quality that a CHF implies, or the parts of a pressure drop."""
    in_range: Bools
    reason: Ints
    reasons: list[str]


class _Outcome(NamedTuple):
    value: Floats
    details: Mapping[str, Floats]
    causes: Causes
    """Of having no value, the most basic first."""


def value_of(
    correlation: Correlation, conditions: AnyConditions, method: Method | None = None, quality: Floats | None = None
) -> Floats:
    """The value alone, NaN where there is none."""
    return _outcome(correlation, conditions, method or correlation.methods[0], quality).value


def predict(
    correlation: Correlation,
    conditions: AnyConditions,
    method: Method | None = None,
    quality: Floats | None = None,
    solved: SolvedChannels | None = None,
) -> Prediction:
    """The value with its standing. Limits on the outlet quality bind the measured `quality`, else the predicted.

    A form for friction gives the whole pressure drop of `ChannelConditions`, and is in range if the outlet is.
    """
    method = method or correlation.methods[0]
    value, details, causes = _outcome(correlation, conditions, method, quality, solved)
    given = np.isfinite(value)
    x = conditions.x if isinstance(conditions, LocalConditions) else details["x_pred"]
    breaches = [(RANGE_UNKNOWN, given)]
    if correlation.range:
        with np.errstate(all="ignore"):
            found = correlation.range.breaches(conditions, x if quality is None else quality, method)
            breaches = [(text, points & given) for text, points in found]
    if correlation.quantity == "x_di":
        breaches.append(("x_di outside 0 to 1", (value <= 0) | (value > 1)))
    in_range = given & ~np.any([points for _, points in breaches], axis=0)
    remarks = [*_first_only(causes), *breaches]
    if correlation.quantity == "chf":
        remarks.append(("implies an outlet quality above 1", x > 1))
    return Prediction(value, details, in_range, *_in_words(remarks, len(value)))


def _outcome(
    correlation: Correlation,
    s: AnyConditions,
    method: Method,
    quality: Floats | None,
    solved: SolvedChannels | None = None,
) -> _Outcome:
    if method not in correlation.methods:
        raise UsageError(f"'{correlation.name}' has no method {method!r}. Use {' or '.join(correlation.methods)}.")
    causes = [
        ("for water only", (s.fluid != "Water") & correlation.water_only),
        (correlation.unavailable, np.full(len(s), bool(correlation.unavailable))),
        ("no fluid properties at this pressure", np.isnan(s.h_fg + s.R)),
    ]
    if isinstance(s, Conditions | ChannelConditions):
        causes.append(("no liquid properties at this inlet state", np.isnan(s.dh_sub)))
    causes += [(f"no {PROPERTY_NAMES[name]} for this fluid", np.isnan(getattr(s, name))) for name in correlation.needs]
    # Forms work out every branch for every point, and a branch that is not taken may overflow.
    with np.errstate(all="ignore"):
        if isinstance(s, Conditions):
            value, details, further = _heat_flux(correlation, s, method, quality)
        elif isinstance(s, ChannelConditions):
            value, details, further = _along_the_channel(correlation, s, solved)
        else:
            value, details, further = _at_one_place(correlation, s)
    causes += further
    none = np.any([points for _, points in causes], axis=0)
    details = {name: np.where(none, np.nan, column) for name, column in details.items()}
    return _Outcome(np.where(none, np.nan, value), details, causes)


def _not_positive(values: Floats, size: int) -> Bools:
    return ~np.broadcast_to(np.isfinite(values) & (values > 0), size)


def _heat_flux(correlation: Correlation, s: Conditions, method: Method, quality: Floats | None) -> _Outcome:
    constants, causes = Constants(**correlation.constants), Causes()
    if method == "inlet":
        causes += correlation.gaps(s, constants).items() if correlation.gaps else ()
        causes.append(("needs the measured quality", np.full(len(s), correlation.inlet is None)))
        q = correlation.inlet(s, constants) if correlation.inlet else np.full(len(s), np.nan)
    elif correlation.at_quality is None or quality is None:
        raise UsageError(f"'{correlation.name}' is not written in the outlet quality. Use the inlet method.")
    else:
        q = correlation.at_quality(s, constants, quality)
    causes.append(("the form gives no positive heat flux", _not_positive(q, len(s))))
    return _Outcome(q, {"x_pred": s.outlet_quality(q)}, causes)


def _at_one_place(correlation: Correlation, s: LocalConditions) -> _Outcome:
    assert correlation.local
    value = correlation.local(s, Constants(**correlation.constants))
    if correlation.quantity == "x_di":
        return _Outcome(value, {}, [("the form gives none", ~np.broadcast_to(np.isfinite(value), len(s)))])
    failed = _not_positive(value, len(s))
    causes = [
        ("the liquid is subcooled", s.x < 0),
        ("no liquid is left", s.x >= 1 if correlation.quantity == "h" else s.x > 1),
        ("needs the heated length", failed & np.isnan(s.L) & correlation.needs_length),
        ("the form gives no positive value", failed),
    ]
    return _Outcome(value, {}, causes)


def _along_the_channel(correlation: Correlation, s: ChannelConditions, solved: SolvedChannels | None) -> _Outcome:
    form, constants = correlation.local, Constants(**correlation.constants)
    assert form
    name = f"{correlation.name} {dict(correlation.constants)}"
    drop = pressure_drop(s, lambda states: form(states, constants), slips=correlation.slips, solved=solved, name=name)
    parts = {f"dP_{part}": getattr(drop, part) for part in ("liquid", "friction", "acceleration", "gravity")}
    causes = [
        ("the outlet is superheated", s.x > 1),
        ("the flow would choke at the outlet", drop.choked),
        ("no inlet pressure within the fluid's properties drives this flow", np.isnan(drop.total)),
    ]
    return _Outcome(drop.total, parts | {"liquid_length": drop.liquid_length}, causes)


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
