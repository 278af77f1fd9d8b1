"""Power laws for small channels, and Roday and Jensen's form for subcooled microtubes."""

from dataclasses import replace

import numpy as np

from dryout.arrays import Bools, Floats
from dryout.correlations.conditions import RECTANGULAR, ROUND, Conditions
from dryout.correlations.correlation import Constants, Correlation
from dryout.correlations.milani import MILANI_CITATION, MILANI_RANGE
from dryout.correlations.ranges import Limit, Range, about
from dryout.units import ICE_POINT

# Both heat-sink studies ran just above the atmosphere. These bounds are dryout's reading of that.
_NEAR_ATMOSPHERIC = Limit("P_out", 1e5, 1.4e5)


def power_law(s: Conditions, c: Constants) -> Floats:
    """Bo = C1 R^C2 We_L^C3 Z^C4"""
    return s.heat_flux(c.C1 * s.R**c.C2 * s.We_L**c.C3 * s.Z**c.C4)


QU_MUDAWAR = Correlation(
    name="qu_mudawar",
    citation="Qu and Mudawar (2004), Int. J. Heat Mass Transfer 47, 2045-2059",
    constants={"C1": 33.43, "C2": 1.11, "C3": -0.21, "C4": -0.36},
    inlet=power_law,
    range=Range(
        (Limit("diameter", 0.38e-3, 2.54e-3), Limit("L/d", 3.9, 118), Limit("G", 29.8, 476.3), _NEAR_ATMOSPHERIC),
        fluids=("Water", "R113"),
        shapes=(RECTANGULAR, ROUND),
        channels="parallel",
    ),
    notes="For heat sinks near 1 bar, which dryout takes as 1 to 1.4 bar. The other limits span the paper's "
    "water and R-113 points, to which it was fitted, so its score on them is in-sample. "
    "It is more than ten times too high for R-134a, or for water at 70 bar. "
    "Basu, Peles and Jensen misprint C2 as 1.1.",
)

WOJTAN = Correlation(
    name="wojtan",
    citation="Wojtan, Revellin and Thome (2006), Exp. Thermal Fluid Sci. 30, 765-774",
    constants={"C1": 0.437, "C2": 0.073, "C3": -0.24, "C4": -0.72},
    inlet=power_law,
    range=Range(
        (
            Limit("diameter", 0.5e-3, 0.8e-3),
            Limit("G", 400, 1600),
            Limit("T_sat", ICE_POINT + 30, ICE_POINT + 35),
            Limit("x_out", 0.35, 0.95),
            Limit("heated_length", 0.02, 0.07, "both"),
        ),
        fluids=("R134a", "R245fa"),
    ),
)

WOJTAN_MILANI = replace(
    WOJTAN,
    name="wojtan_milani",
    short_name="Wojtan et al., refit by Milani and Tibiriçá",
    citation=MILANI_CITATION,
    constants={"C1": 0.0195, "C2": 0.0306, "C3": -0.2294, "C4": -0.0710},
    range=MILANI_RANGE,
    notes="A refit of `wojtan`. It barely falls with length, so in long tubes it can imply a quality above 1.",
)


def bowers_mudawar(s: Conditions, c: Constants) -> Floats:
    """Bo = C1 We_L^C2 Z^C3"""
    return s.heat_flux(c.C1 * s.We_L**c.C2 * s.Z**c.C3)


BOWERS_MUDAWAR = Correlation(
    name="bowers_mudawar",
    citation="Bowers and Mudawar (1994), Int. J. Heat Mass Transfer 37, 321-332",
    constants={"C1": 0.16, "C2": -0.19, "C3": -0.54},
    inlet=bowers_mudawar,
    range=Range(
        (
            Limit("diameter", 0.51e-3, 2.54e-3),
            Limit("G", 29.8, 476.3),
            _NEAR_ATMOSPHERIC,
            Limit("dh_sub/cp_f", 10, 32),
        ),
        fluids=("R113",),
        channels="parallel",
    ),
    notes="Checked against one printing only, by Basu, Peles and Jensen. The tests had 1.38 bar at the inlet, "
    "which dryout takes as 1 to 1.4 bar at the outlet. The limits of G are from Table 1 of Qu and Mudawar.",
)


def kosar(s: Conditions, c: Constants) -> Floats:
    """Bo = C1 We_L^C2"""
    return s.heat_flux(c.C1 * s.We_L**c.C2)


KOSAR = Correlation(
    name="kosar",
    citation="Koşar, Kuo and Peles (2005), Int. J. Heat Mass Transfer 48, 4867-4886",
    constants={"C1": 0.0035, "C2": -0.12},
    inlet=kosar,
    range=Range(
        (about("hydraulic_diameter", 0.227e-3), Limit("G", 41, 302), about("P_out", 101.3e3)),
        fluids=("Water",),
        shapes=(RECTANGULAR,),
        channels="parallel",
    ),
    notes="Checked against one printing only, by Basu, Peles and Jensen. The tests had one size, 0.227 mm, and "
    "one pressure, 1.013 bar; dryout allows 10 % either side.",
)


def roday_jensen(s: Conditions, c: Constants) -> Floats:
    """Bo = C1 We_d^C2 (1/R)^C3 Z^C4 (x_in + C5)/((We_d + C6) (Z + C7))"""
    numerator = c.C1 * s.We_d**c.C2 * (1 / s.R) ** c.C3 * s.Z**c.C4 * (s.x_in + c.C5)
    return s.heat_flux(numerator / ((s.We_d + c.C6) * (s.Z + c.C7)))


def _poles(s: Conditions, c: Constants) -> dict[str, Bools]:
    return {
        f"beyond the pole at We_d = {-c.C6:g}": s.We_d <= -c.C6,
        f"beyond the pole at L/d = {-c.C7:g}": np.greater_equal(s.Z, -c.C7),
    }


RODAY_JENSEN = Correlation(
    name="roday_jensen",
    citation="Roday and Jensen (2009), Int. J. Heat Mass Transfer 52, 3250-3256",
    constants={"C1": 44_587, "C2": 1.136, "C3": -0.625, "C4": -1.680, "C5": -0.0157, "C6": -0.425, "C7": -279.8},
    usually_fitted=("C1", "C2", "C3", "C4"),
    inlet=roday_jensen,
    gaps=_poles,
    water_only=True,
    range=Range(
        (
            Limit("We_d", 0.46, 20.01),
            Limit("rho_f/rho_g", 930, 6022),
            Limit("L/d", 75, 200),
            Limit("x_in", -0.149, -0.053),
            Limit("x_out - x_NVG", high=0),
        ),
        fluids=("Water",),
    ),
    notes="For an outlet that is still short of net vapour generation, x_NVG. Beyond either pole it has no value.",
)
