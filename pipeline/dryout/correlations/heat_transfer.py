"""The heat transfer coefficient of saturated flow boiling before dryout, h = q/(T_wall - T_sat).

These are the forms that were made for small channels. Those for conventional tubes are in `heat_transfer_tubes`.
"""

import numpy as np

from dryout.arrays import Floats
from dryout.correlations.conditions import RECTANGULAR, ROUND
from dryout.correlations.correlation import Constants, Correlation
from dryout.correlations.dryout_quality import past_dryout
from dryout.correlations.heat_transfer_tubes import LIQUID, POOL, pool_boiling, shah_number
from dryout.correlations.local import LocalConditions
from dryout.correlations.ranges import Limit, Range, about

_BOTH_SHAPES = (ROUND, RECTANGULAR)


def kim_mudawar(s: LocalConditions, c: Constants) -> Floats:
    """h = h_l sqrt(nucleate^2 + convective^2)
    nucleate = N1 (Bo phi)^N2 p_r^N3 (1 - x)^N4        convective = C1 (Bo phi)^C2 We_fo^C3 + C4 Xtt^C5 R^C6
    """
    nucleate = c.N1 * (s.Bo * s.phi) ** c.N2 * s.p_r**c.N3 * (1 - s.x) ** c.N4
    convective = c.C1 * (s.Bo * s.phi) ** c.C2 * s.We_fo**c.C3 + c.C4 * s.Xtt**c.C5 * s.R**c.C6
    return np.asarray(s.h_l * np.hypot(nucleate, convective))


KIM_MUDAWAR = Correlation(
    name="kim_mudawar",
    quantity="h",
    citation="Kim and Mudawar (2013), Int. J. Heat Mass Transfer 64, 1239-1256",
    constants={"N1": 2345, "N2": 0.70, "N3": 0.38, "N4": -0.51}
    | {"C1": 5.2, "C2": 0.08, "C3": -0.54, "C4": 3.5, "C5": -0.94, "C6": 0.25},
    usually_fitted=("N1", "C4"),
    local=kim_mudawar,
    needs=(*LIQUID, "mu_g", "sigma", "p_crit"),
    range=Range(
        (
            Limit("diameter", 0.19e-3, 6.5e-3),
            Limit("G", 19, 1608),
            Limit("Re_fo", 57, 49_820),
            Limit("P/P_crit", 0.005, 0.69),
        ),
        shapes=_BOTH_SHAPES,
        channels="any",
        exceptions=(("past the authors' onset of dryout", past_dryout),),
    ),
)


def shah_2022(s: LocalConditions, c: Constants) -> Floats:
    """h = F h_l max(C1 N^-0.8, psi (1 + C2 N^-0.87))        psi = 1 + C3 Bo^C4; for CO2, C5 Bo^C6
    F = max(1, 2.1 - 0.008 We_go - 110 Bo), but 1 if horizontal and Fr < 0.04        N as in shah_1982
    """
    N = shah_number(s)
    psi = np.where(s.fluid == "CarbonDioxide", c.C5 * s.Bo**c.C6, 1 + c.C3 * s.Bo**c.C4)
    F = np.where(s.horizontal & (s.Fr < 0.04), 1, np.maximum(1, 2.1 - 0.008 * s.We_go - 110 * s.Bo))
    # On the heated diameter d/phi, since h_l goes as d^-0.2.
    h_l = s.h_l * s.phi**0.2
    return np.asarray(F * h_l * np.maximum(c.C1 * N**-0.8, psi * (1 + c.C2 * N**-0.87)))


SHAH_2022 = Correlation(
    name="shah_2022",
    quantity="h",
    citation="Shah (2022), Int. J. Refrigeration 137, 103-116",
    constants={"C1": 2, "C2": 0.16, "C3": 560, "C4": 0.65, "C5": 1820, "C6": 0.68},
    usually_fitted=("C1", "C3"),
    local=shah_2022,
    needs=(*LIQUID, "sigma"),
    notes="In a partly heated channel h_l is on the heated diameter, which only one printing confirms.",
)


def bertsch(s: LocalConditions, c: Constants) -> Floats:
    """h = C1 (1 - x) h_pool + (1 + C2 (x^2 - x^6) exp(-C3 N_conf)) ((1 - x) h_f + x h_g)
    h_f = Nu(Re_fo Pr_f d/L) k_f/d    h_g = Nu(Re_go Pr_g d/L) k_g/d    Nu(z) = 3.66 + 0.0668 z/(1 + 0.04 z^(2/3))
    """

    def developing(cp: Floats, k: Floats) -> Floats:
        graetz = s.G * cp * s.d**2 / (k * s.L)
        return np.asarray((3.66 + 0.0668 * graetz / (1 + 0.04 * graetz ** (2 / 3))) * k / s.d)

    convective = (1 - s.x) * developing(s.cp_f, s.k_f) + s.x * developing(s.cp_g, s.k_g)
    enhancement = 1 + c.C2 * (s.x**2 - s.x**6) * np.exp(-c.C3 * s.N_conf)
    return np.asarray(c.C1 * (1 - s.x) * pool_boiling(s) + enhancement * convective)


BERTSCH = Correlation(
    name="bertsch",
    quantity="h",
    citation="Bertsch, Groll and Garimella (2009), Int. J. Heat Mass Transfer 52, 2110-2118",
    constants={"C1": 1, "C2": 80, "C3": 0.6},
    usually_fitted=("C1", "C2"),
    local=bertsch,
    needs_length=True,
    needs=("cp_f", "k_f", "cp_g", "k_g", "sigma", *POOL),
    range=Range(
        (Limit("diameter", 0.16e-3, 2.92e-3), Limit("G", 20, 3000), Limit("q_p", 4e3, 1150e3)),
        shapes=_BOTH_SHAPES,
        channels="any",
    ),
)


def lazarek_black(s: LocalConditions, c: Constants) -> Floats:
    """h d/k_f = C1 Re_fo^C2 Bo^C3"""
    return np.asarray(c.C1 * s.Re_fo**c.C2 * s.Bo**c.C3 * s.k_f / s.d)


LAZAREK_BLACK = Correlation(
    name="lazarek_black",
    quantity="h",
    citation="Lazarek and Black (1982), Int. J. Heat Mass Transfer 25, 945-960",
    constants={"C1": 30, "C2": 0.857, "C3": 0.714},
    local=lazarek_black,
    needs=("mu_f", "k_f"),
    range=Range((about("diameter", 3.1e-3), Limit("G", 125, 750)), fluids=("R113",)),
)


def li_wu(s: LocalConditions, c: Constants) -> Floats:
    """h d/k_f = C1 Bo^C2 (Re_f^C3/N_conf^2)^C4"""
    return np.asarray(c.C1 * s.Bo**c.C2 * (s.Re_f**c.C3 / s.N_conf**2) ** c.C4 * s.k_f / s.d)


LI_WU = Correlation(
    name="li_wu",
    quantity="h",
    citation="Li and Wu (2010), Int. J. Heat Mass Transfer 53, 1778-1787",
    constants={"C1": 334, "C2": 0.3, "C3": 0.36, "C4": 0.4},
    usually_fitted=("C1", "C2", "C3"),
    local=li_wu,
    needs=("mu_f", "k_f", "sigma"),
    range=Range((Limit("diameter", 0.19e-3, 3.1e-3),), shapes=_BOTH_SHAPES, channels="any"),
    notes="Only its range of diameters is known. One printing ends that at 2.01 mm.",
)


def sun_mishima(s: LocalConditions, c: Constants) -> Floats:
    """h d/k_f = C1 Re_fo^C2 Bo^C3 We_fo^C4 R^C5"""
    return np.asarray(c.C1 * s.Re_fo**c.C2 * s.Bo**c.C3 * s.We_fo**c.C4 * s.R**c.C5 * s.k_f / s.d)


SUN_MISHIMA = Correlation(
    name="sun_mishima",
    quantity="h",
    citation="Sun and Mishima (2009), Int. J. Heat Mass Transfer 52, 5323-5329",
    constants={"C1": 6, "C2": 1.05, "C3": 0.54, "C4": -0.191, "C5": 0.142},
    usually_fitted=("C1", "C2", "C3"),
    local=sun_mishima,
    needs=("mu_f", "k_f", "sigma"),
    range=Range((Limit("diameter", 0.21e-3, 6.05e-3),), shapes=_BOTH_SHAPES, channels="any"),
    notes="Only its range of diameters is known.",
)

CORRELATIONS = (KIM_MUDAWAR, SHAH_2022, BERTSCH, LAZAREK_BLACK, LI_WU, SUN_MISHIMA)
