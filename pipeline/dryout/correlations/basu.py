"""The correlations of Basu, Peles and Jensen for R-134a in microtubes."""

from dataclasses import replace

import numpy as np

from dryout.arrays import Bools, Floats
from dryout.correlations.conditions import Conditions
from dryout.correlations.correlation import Constants, Correlation, Gaps, QualityForm
from dryout.correlations.microchannels import WOJTAN
from dryout.correlations.ranges import Limit, Range

_CITATION = (
    "Basu, Peles and Jensen, Improved critical heat flux correlation for refrigerant flow in circular microtubes"
)
_RANGE = Range(
    (
        Limit("diameter", 0.5e-3, 1.6e-3),
        Limit("G", 300, 1500),
        Limit("P_out", 490e3, 1160e3),
        Limit("x_out", 0.3, 1),
    ),
    fluids=("R134a",),
)

WOJTAN_BASU = replace(
    WOJTAN,
    name="wojtan_basu",
    short_name="Wojtan et al., refit by Basu et al.",
    citation=_CITATION,
    constants={"C1": 0.315, "C2": 0.096, "C3": -0.096, "C4": -0.85},
    range=_RANGE,
    notes="A refit of `wojtan`.",
)


def basu(s: Conditions, c: Constants, x: Floats) -> Floats:
    """Bo = C1 R^C2 Z^C3 x^C4"""
    return s.heat_flux(c.C1 * s.R**c.C2 * s.Z**c.C3 * x**c.C4)


def basu_subcooled(s: Conditions, c: Constants, x: Floats) -> Floats:
    """Bo = C1 R^C2 Z^C3 x^C4 (-x_in)^C5"""
    return np.asarray(basu(s, c, x) * (-s.x_in) ** c.C5)


def _roots(form: QualityForm) -> Gaps:
    """Why `form` has no inlet value. With the energy balance it reads x = x_in + gain x^C4."""

    def gaps(s: Conditions, c: Constants) -> dict[str, Bools]:
        gain = s.outlet_quality(form(s, c, np.ones(len(s)))) - s.x_in
        # For C4 < 1 the right side is concave and starts below x, so it crosses x twice or never.
        closest = (gain * c.C4) ** (1 / np.float64(1 - c.C4))
        crosses = s.x_in + gain * closest**c.C4 > closest
        concave = (s.x_in < 0) & (0 < c.C4 < 1)
        return {
            "two roots with the energy balance": concave & crosses,
            "no root with the energy balance": concave & ~crosses,
            "no usable root, as it nearly restates the energy balance": ~concave,
        }

    return gaps


BASU = Correlation(
    name="basu",
    citation=f"Basu et al. (2011), J. Heat Transfer 133, 051503, as printed in {_CITATION}",
    constants={"C1": 0.3784, "C2": 0.051, "C3": -1.03, "C4": 0.8},
    at_quality=basu,
    gaps=_roots(basu),
    needs=(),
    range=_RANGE,
    notes="It nearly restates the energy balance, so with a subcooled inlet it has two roots or none. "
    "dryout picks no root: it has values by `measured_quality` only.",
)

BASU_UPDATED = replace(
    BASU,
    name="basu_updated",
    short_name="Basu et al., updated",
    citation=_CITATION,
    constants={"C1": 0.426, "C2": 0.167, "C3": -0.971, "C4": 0.852},
    notes="Like `basu`, it has values by `measured_quality` only.",
)

BASU_SUBCOOLED = replace(
    BASU,
    name="basu_subcooled",
    short_name="Basu et al., with subcooling",
    citation=_CITATION,
    constants={"C1": 0.409, "C2": 0.0157, "C3": -0.996, "C4": 0.834, "C5": 0.152},
    at_quality=basu_subcooled,
    gaps=_roots(basu_subcooled),
    notes="Like `basu`, it has values by `measured_quality` only. The paper's 3 % error is by that method.",
)
