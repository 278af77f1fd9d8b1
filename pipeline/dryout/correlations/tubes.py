"""Correlations for water in uniformly heated round tubes."""

from dataclasses import replace

import numpy as np

from dryout.arrays import Floats
from dryout.correlations.conditions import Conditions
from dryout.correlations.correlation import Constants, Correlation
from dryout.correlations.milani import MILANI_CITATION, MILANI_RANGE
from dryout.correlations.ranges import Limit, Range

WATER = ("Water",)


def bowring(s: Conditions, c: Constants) -> Floats:
    """q = (A + d G dh_sub/4)/(C + L)
    A = A1 (h_fg d G/4) F1/(1 + A2 F2 d^0.5 G)
    C = C1 F3 d G/(1 + C2 F4 (G/1356)^(n1 - n2 P))
    P = 0.145 p/1e6        F4 = F3 P^1.649
    P < 1:   F1 = (P^18.942 exp(20.89 (1 - P)) + 0.917)/1.917
             F1/F2 = (P^1.316 exp(2.444 (1 - P)) + 0.309)/1.309
             F3 = (P^17.023 exp(16.658 (1 - P)) + 0.667)/1.667
    P >= 1:  F1 = P^-0.368 exp(0.648 (1 - P))
             F1/F2 = P^-0.448 exp(0.245 (1 - P))
             F3 = P^0.219
    """
    P = 0.145e-6 * s.p

    def bump(power: float, rate: float) -> Floats:
        return np.asarray(P**power * np.exp(rate * (1 - P)))

    F1 = np.where(P < 1, (bump(18.942, 20.89) + 0.917) / 1.917, bump(-0.368, 0.648))
    F2 = F1 / np.where(P < 1, (bump(1.316, 2.444) + 0.309) / 1.309, bump(-0.448, 0.245))
    F3 = np.where(P < 1, (bump(17.023, 16.658) + 0.667) / 1.667, P**0.219)
    F4 = F3 * P**1.649
    A = c.A1 * (s.h_fg * s.d * s.G / 4) * F1 / (1 + c.A2 * F2 * s.d**0.5 * s.G)
    C = c.C1 * F3 * s.d * s.G / (1 + c.C2 * F4 * (s.G / 1356) ** (c.n1 - c.n2 * P))
    return np.asarray((A + s.d * s.G * s.dh_sub / 4) / (C + s.L))


BOWRING = Correlation(
    name="bowring",
    citation="Bowring (1972), report AEEW-R 789, UK Atomic Energy Authority",
    constants={"A1": 2.317, "A2": 0.0143, "C1": 0.077, "C2": 0.347, "n1": 2.0, "n2": 0.5},
    usually_fitted=("A1", "A2", "C1", "C2"),
    inlet=bowring,
    water_only=True,
    needs=(),
    range=Range(
        (
            Limit("P_out", 0.2e6, 19e6),
            Limit("diameter", 2e-3, 45e-3),
            Limit("heated_length", 0.15, 3.7),
            Limit("G", 136, 18_600),
        ),
        WATER,
    ),
    notes="The range is as Basu, Peles and Jensen print it; the report's title says 7 to 170 bar. "
    "Some printings take the expression for F1/F2 as F2.",
)


def _biasi_lines(s: Conditions, c: Constants) -> tuple[Floats, Floats]:
    """Both branches as q = slope (x_0 - x): slopes and x_0, each (branch, point). NaN where one is void."""
    D, M, P = 100 * s.d, s.G / 10, s.p / 1e5
    size = D ** np.where(D >= 1, c.n_large, c.n_small)
    F = 0.7249 + 0.099 * P * np.exp(-0.032 * P)
    H = -1.159 + 0.149 * P * np.exp(-0.019 * P) + 8.99 * P / (10 + P**2)
    low = np.where(s.G < 300, np.nan, c.C_low / (size * M**c.m_low))
    high = np.where(H > 0, c.C_high * H / (size * M**c.m_high), np.nan)
    return np.array([low, high]), np.array([F / M**c.m_low, np.ones(len(s))])


def biasi_at_quality(s: Conditions, c: Constants, x: Floats) -> Floats:
    """q = q_high for G < 300, else max(q_low, q_high)
    q_low = C_low (F/M^m_low - x)/(D^n M^m_low)
    q_high = C_high H (1 - x)/(D^n M^m_high)
    F = 0.7249 + 0.099 P exp(-0.032 P)
    H = -1.159 + 0.149 P exp(-0.019 P) + 8.99 P/(10 + P^2)
    D = 100 d    M = G/10    P = p/1e5    n = n_large for D >= 1, else n_small
    """
    slope, x_0 = _biasi_lines(s, c)
    return np.asarray(np.fmax(*(slope * (x_0 - x))))


def biasi(s: Conditions, c: Constants) -> Floats:
    # Each branch is a falling line in x, so it meets the energy balance in closed form.
    slope, x_0 = _biasi_lines(s, c)
    return np.asarray(np.fmax(*(slope * (x_0 - s.x_in) / (1 + slope * 4 * s.Z / (s.G * s.h_fg)))))


BIASI = Correlation(
    name="biasi",
    citation="Biasi, Clerici, Garribba, Sala and Tozzi (1967), Energia Nucleare 14, 530-536 (unconfirmed)",
    constants={
        "C_low": 1.883e7,
        "C_high": 3.78e7,
        "m_low": 1 / 6,
        "m_high": 0.6,
        "n_small": 0.6,
        "n_large": 0.4,
    },
    inlet=biasi,
    at_quality=biasi_at_quality,
    water_only=True,
    needs=(),
    range=Range(
        (
            Limit("diameter", 3e-3, 37.5e-3),
            Limit("G", 100, 6000, "low"),
            Limit("heated_length", 0.2, 6, "both"),
            Limit("P_out", 0.27e6, 14e6, "both"),
            Limit("x_out - R/(1 + R)", low=0, unconfirmed="low"),
            Limit("x_out", high=1, unconfirmed="high"),
        ),
        WATER,
    ),
    notes="H is negative below 1.26 bar and above 162.6 bar, and there G < 300 has no value. Printings differ "
    "on whether P is in bar or atmospheres; dryout takes bar.",
)


def hall_mudawar_at_quality(s: Conditions, c: Constants, x: Floats) -> Floats:
    """Outlet form: Bo = C1 We_d^C2 (1/R)^C3 (1 - C4 (1/R)^C5 x)"""
    r = 1 / s.R
    return s.heat_flux(c.C1 * s.We_d**c.C2 * r**c.C3 * (1 - c.C4 * r**c.C5 * x))


def hall_mudawar(s: Conditions, c: Constants) -> Floats:
    """Inlet form: Bo = C1 We_d^C2 (1/R)^C3 (1 - C4 (1/R)^C5 x_in)/(1 + 4 C1 C4 We_d^C2 (1/R)^(C3 + C5) Z)"""
    heating = 4 * c.C1 * c.C4 * s.We_d**c.C2 * (1 / s.R) ** (c.C3 + c.C5) * s.Z
    return np.asarray(hall_mudawar_at_quality(s, c, s.x_in) / (1 + heating))


HALL_MUDAWAR = Correlation(
    name="hall_mudawar",
    citation="Hall and Mudawar (2000), Int. J. Heat Mass Transfer 43, 2605-2640",
    constants={"C1": 0.0722, "C2": -0.312, "C3": -0.644, "C4": 0.900, "C5": 0.724},
    inlet=hall_mudawar,
    at_quality=hall_mudawar_at_quality,
    water_only=True,
    range=Range(
        (
            Limit("diameter", 0.25e-3, 15e-3),
            Limit("G", 300, 30_000),
            Limit("P_out", 0.1e6, 20e6),
            Limit("L/d", 2, 200, method="inlet"),
            Limit("x_in", -2, 0, method="inlet"),
            Limit("x_out", -1, 0, method="inlet"),
            Limit("x_out", -1, -0.05, "both", method="measured_quality"),
        ),
        WATER,
    ),
    notes="For a subcooled outlet. Another set of constants, which starts with 0.0332, circulates under the "
    "same name and is not this correlation.",
)


def zhang(s: Conditions, c: Constants) -> Floats:
    """Bo = b1 (We_d + b4 Z^b2 R^b3)^b5 Z^b6 (b7 R^b8 - x_in)"""
    inertia = s.We_d + c.b4 * s.Z**c.b2 * s.R**c.b3
    return s.heat_flux(c.b1 * inertia**c.b5 * s.Z**c.b6 * (c.b7 * s.R**c.b8 - s.x_in))


ZHANG = Correlation(
    name="zhang",
    citation="Zhang, Hibiki, Mishima and Mi (2006), Int. J. Heat Mass Transfer 49, 1058-1072",
    constants={"b1": 0.0352, "b2": 2.31, "b3": 0.361, "b4": 0.0119}
    | {"b5": -0.295, "b6": -0.311, "b7": 2.05, "b8": 0.170},
    usually_fitted=("b1", "b2", "b3"),
    inlet=zhang,
    range=Range(
        (
            Limit("diameter", 0.33e-3, 6.22e-3),
            Limit("P_out", 0.101e6, 19e6),
            Limit("G", 5.33, 134_000),
            Limit("x_in", -2.35, 0),
            Limit("x_out", -1.75, 1),
            Limit("L/d", 1, 975, "both"),
        ),
        WATER,
    ),
    notes="The Weber number is on the diameter, not the length.",
)

ZHANG_MILANI = replace(
    ZHANG,
    name="zhang_milani",
    short_name="Zhang et al., refit by Milani and Tibiriçá",
    citation=MILANI_CITATION,
    constants={**ZHANG.constants, "b1": 0.0313, "b2": 2.1262, "b3": 0.386},
    range=MILANI_RANGE,
    notes="A refit of `zhang` to small channels.",
)
