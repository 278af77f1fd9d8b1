"""The quality at which a wall starts to dry and h to fall. That comes before CHF, and is not the same."""

import numpy as np

from dryout.arrays import Bools, Floats
from dryout.correlations.conditions import RECTANGULAR, ROUND
from dryout.correlations.correlation import Constants, Correlation
from dryout.correlations.local import LocalConditions
from dryout.correlations.ranges import Limit, Range
from dryout.units import STANDARD_GRAVITY


def kim_mudawar(s: LocalConditions, c: Constants) -> Floats:
    """x_di = C1 We_fo^C2 p_r^C3 - C4 (Bo phi)^C5 Ca^C6 R^C7        Ca = mu_f G/(rho_f sigma)"""
    Ca = s.mu_f * s.G / (s.rho_f * s.sigma)
    return np.asarray(c.C1 * s.We_fo**c.C2 * s.p_r**c.C3 - c.C4 * (s.Bo * s.phi) ** c.C5 * Ca**c.C6 * s.R**c.C7)


def onset_of_dryout(s: LocalConditions) -> Floats:
    """By Kim and Mudawar's published constants."""
    return kim_mudawar(s, Constants(**KIM_MUDAWAR.constants))


def past_dryout(s: LocalConditions) -> Bools:
    return np.asarray(s.x > onset_of_dryout(s))


KIM_MUDAWAR = Correlation(
    name="kim_mudawar",
    quantity="x_di",
    citation="Kim and Mudawar (2013), Int. J. Heat Mass Transfer 64, 1226-1238",
    constants={"C1": 1.4, "C2": 0.03, "C3": 0.08, "C4": 15.0, "C5": 0.15, "C6": 0.35, "C7": 0.06},
    usually_fitted=("C1", "C4"),
    local=kim_mudawar,
    needs=("sigma", "mu_f", "p_crit"),
    range=Range(
        (
            Limit("diameter", 0.51e-3, 6.0e-3, "both"),
            Limit("G", 29, 2303),
            Limit("P/P_crit", 0.005, 0.78),
            Limit("Bo", high=44e-4),
        ),
        shapes=(ROUND, RECTANGULAR),
        channels="any",
    ),
    notes="The form can leave 0 to 1. Such a value is given, and counts as out of range.",
)


def wojtan(s: LocalConditions, c: Constants) -> Floats:
    """x_di = C1 exp(C2 - C3 We_go^C4 Fr_g^C5 R^C6 (q/q_pool)^C7)
    Fr_g = G^2/(rho_g (rho_f - rho_g) g d)        q_pool = 0.131 h_fg rho_g^0.5 (g sigma (rho_f - rho_g))^0.25
    """
    buoyancy = STANDARD_GRAVITY * (s.rho_f - s.rho_g)
    Fr_g = s.G**2 / (s.rho_g * buoyancy * s.d)
    q_pool = 0.131 * s.h_fg * s.rho_g**0.5 * (buoyancy * s.sigma) ** 0.25
    return np.asarray(c.C1 * np.exp(c.C2 - c.C3 * s.We_go**c.C4 * Fr_g**c.C5 * s.R**c.C6 * (s.q / q_pool) ** c.C7))


WOJTAN = Correlation(
    name="wojtan",
    quantity="x_di",
    citation="Wojtan, Ursenbacher and Thome (2005), Int. J. Heat Mass Transfer 48, 2955-2969",
    constants={"C1": 0.58, "C2": 0.52, "C3": 0.235, "C4": 0.17, "C5": 0.37, "C6": 0.25, "C7": 0.70},
    usually_fitted=("C1", "C3"),
    local=wojtan,
    range=Range(
        (Limit("diameter", 8e-3, 13.8e-3, "both"), Limit("G", 70, 700, "both"), Limit("q_p", 2e3, 57.5e3, "both")),
        fluids=("R22", "R410A"),
        exceptions=(("not horizontal", lambda s: ~s.horizontal),),
    ),
    notes="In small channels at a high flux it falls almost to zero. It is not the CHF correlation of this name.",
)

CORRELATIONS = (KIM_MUDAWAR, WOJTAN)
