"""The heat transfer coefficient of saturated boiling in conventional tubes, and in a pool."""

import numpy as np

from dryout.arrays import Floats
from dryout.correlations.correlation import Constants, Correlation
from dryout.correlations.local import LocalConditions
from dryout.correlations.ranges import Limit, Range
from dryout.fluids.mixed import saturation_of

LIQUID = ("mu_f", "k_f", "cp_f")
POOL = ("p_crit", "molar_mass")

_COOPER = {"C1": 55, "C2": 0.12, "C3": -0.55, "C4": -0.5, "C5": 0.67}
_KANDLIKAR_FLUIDS = {"Water": 1.0, "R134a": 1.63, "R152A": 1.10, "R22": 2.20, "Nitrogen": 4.70}
_KANDLIKAR_FLUIDS |= {"R11": 1.30, "R12": 1.50, "R113": 1.30, "R114": 1.24}
_GUNGOR_WINTERTON_RANGE = Range((Limit("diameter", 3e-3, 32e-3),))
_MOST_NEWTON_STEPS = 40
_HIGHEST_WALL_PRESSURE = 0.969  # of the critical, short of where the properties become singular


def cooper(s: LocalConditions, c: Constants) -> Floats:
    """h = h_pool = C1 p_r^C2 (-log10 p_r)^C3 M^C4 q^C5        M in g/mol"""
    return np.asarray(c.C1 * s.p_r**c.C2 * (-np.log10(s.p_r)) ** c.C3 * (1e3 * s.molar_mass) ** c.C4 * s.q**c.C5)


def pool_boiling(s: LocalConditions) -> Floats:
    return cooper(s, Constants(**_COOPER))


COOPER = Correlation(
    name="cooper",
    quantity="h",
    citation="Cooper (1984), Advances in Heat Transfer 16, 157-239",
    constants=_COOPER,
    usually_fitted=("C1", "C5"),
    local=cooper,
    needs=POOL,
    notes="For pool boiling, at a roughness of 1 um and without the factor for copper.",
)


def _stratified(s: LocalConditions) -> tuple[Floats, Floats]:
    """Gungor and Winterton's factors on convection and on nucleation, for slow horizontal flow."""
    slow = s.horizontal & (s.Fr < 0.05)
    return np.where(slow, s.Fr ** (0.1 - 2 * s.Fr), 1), np.where(slow, s.Fr**0.5, 1)


def gungor_winterton_1986(s: LocalConditions, c: Constants) -> Floats:
    """h = E e h_l + S s h_pool        E = 1 + C1 Bo^C2 + C3 Xtt^C4        S = 1/(1 + C5 E^2 Re_f^C6)
    e = Fr^(0.1 - 2 Fr) and s = Fr^0.5 if horizontal and Fr < 0.05; else both are 1
    """
    E = 1 + c.C1 * s.Bo**c.C2 + c.C3 * s.Xtt**c.C4
    S = 1 / (1 + c.C5 * E**2 * s.Re_f**c.C6)
    on_convection, on_nucleation = _stratified(s)
    return np.asarray(E * on_convection * s.h_l + S * on_nucleation * pool_boiling(s))


GUNGOR_WINTERTON_1986 = Correlation(
    name="gungor_winterton_1986",
    quantity="h",
    citation="Gungor and Winterton (1986), Int. J. Heat Mass Transfer 29, 351-358",
    constants={"C1": 24_000, "C2": 1.16, "C3": 1.37, "C4": -0.86, "C5": 1.15e-6, "C6": 1.17},
    usually_fitted=("C1", "C3"),
    local=gungor_winterton_1986,
    needs=(*LIQUID, "mu_g", *POOL),
    range=_GUNGOR_WINTERTON_RANGE,
    notes="Only its range of diameters is known.",
)


def gungor_winterton_1987(s: LocalConditions, c: Constants) -> Floats:
    """h = e h_l (1 + C1 Bo^C2 + C3 (x/(1 - x))^C4 R^C5)        e as in gungor_winterton_1986"""
    enhancement = 1 + c.C1 * s.Bo**c.C2 + c.C3 * (s.x / (1 - s.x)) ** c.C4 * s.R**c.C5
    return np.asarray(_stratified(s)[0] * s.h_l * enhancement)


GUNGOR_WINTERTON_1987 = Correlation(
    name="gungor_winterton_1987",
    quantity="h",
    citation="Gungor and Winterton (1987), Chem. Eng. Res. Des. 65, 148-156",
    constants={"C1": 3000, "C2": 0.86, "C3": 1.12, "C4": 0.75, "C5": -0.41},
    usually_fitted=("C1", "C3"),
    local=gungor_winterton_1987,
    needs=LIQUID,
    range=_GUNGOR_WINTERTON_RANGE,
    notes="Only its range of diameters is known.",
)


def kandlikar_1990(s: LocalConditions, c: Constants) -> Floats:
    """h = h_l max(N1 Cv^N2 f + N3 Bo^B F, C1 Cv^C2 f + C3 Bo^B F)
    f = (25 Fr)^0.3 if horizontal and Fr < 0.04, else 1
    """
    f = np.where(s.horizontal & (s.Fr < 0.04), (25 * s.Fr) ** 0.3, 1)
    F = np.select([s.fluid == name for name in _KANDLIKAR_FLUIDS], list(_KANDLIKAR_FLUIDS.values()), 1.0)
    nucleate = c.N1 * s.Cv**c.N2 * f + c.N3 * s.Bo**c.B * F
    convective = c.C1 * s.Cv**c.C2 * f + c.C3 * s.Bo**c.B * F
    return np.asarray(s.h_l * np.maximum(nucleate, convective))


KANDLIKAR_1990 = Correlation(
    name="kandlikar_1990",
    quantity="h",
    citation="Kandlikar (1990), J. Heat Transfer 112, 219-228",
    constants={"N1": 0.6683, "N2": -0.2, "N3": 1058, "C1": 1.136, "C2": -0.9, "C3": 667.2, "B": 0.7},
    usually_fitted=("N3", "C1"),
    local=kandlikar_1990,
    needs=LIQUID,
    range=Range((Limit("diameter", 3e-3), Limit("x", high=0.8)), fluids=tuple(_KANDLIKAR_FLUIDS)),
    notes=f"F is that for a copper wall: {', '.join(f'{name} {F:g}' for name, F in _KANDLIKAR_FLUIDS.items())}, "
    "and 1 for other fluids. On stainless steel the author takes 1 for every fluid, which dryout does not.",
)


def shah_number(s: LocalConditions) -> Floats:
    return np.where(s.horizontal & (s.Fr < 0.04), 0.38 * s.Fr**-0.3, 1) * s.Cv


def shah_1982(s: LocalConditions, c: Constants) -> Floats:
    """h = h_l max(psi, C1 N^-0.8)        N = 0.38 Fr^-0.3 Cv if horizontal and Fr < 0.04, else Cv
    N > 1:         psi = C2 Bo^0.5 for Bo > 0.3e-4, else 1 + C3 Bo^0.5
    0.1 < N <= 1:  psi = F Bo^0.5 exp(2.74 N^-0.1)        F = F1 for Bo >= 11e-4, else F2
    N <= 0.1:      psi = F Bo^0.5 exp(2.47 N^-0.15)
    """
    N, root = shah_number(s), np.sqrt(s.Bo)
    nucleate = np.where(s.Bo > 0.3e-4, c.C2 * root, 1 + c.C3 * root)
    F = np.where(s.Bo >= 11e-4, c.F1, c.F2)
    suppressed = F * root * np.exp(np.where(N > 0.1, 2.74 * N**-0.1, 2.47 * N**-0.15))
    return np.asarray(s.h_l * np.maximum(np.where(N > 1, nucleate, suppressed), c.C1 * N**-0.8))


SHAH_1982 = Correlation(
    name="shah_1982",
    quantity="h",
    citation="Shah (1982), ASHRAE Trans. 88(1), 185-196",
    constants={"C1": 1.8, "C2": 230, "C3": 46, "F1": 14.7, "F2": 15.43},
    local=shah_1982,
    needs=LIQUID,
    range=Range(
        (
            Limit("diameter", 1.1e-3, 27.1e-3),
            Limit("P/P_crit", 0.0053, 0.78),
            Limit("G", 10, 11_000),
            Limit("Bo", 0.22e-4, 74.2e-4),
        )
    ),
)


def liu_winterton(s: LocalConditions, c: Constants) -> Floats:
    """h = sqrt((F e h_fo)^2 + (S s h_pool)^2)        e and s as in gungor_winterton_1986
    F = (1 + x Pr_f (1/R - 1))^C1        S = 1/(1 + C2 F^C3 Re_fo^C4)
    """
    F = (1 + s.x * s.Pr_f * (1 / s.R - 1)) ** c.C1
    S = 1 / (1 + c.C2 * F**c.C3 * s.Re_fo**c.C4)
    on_convection, on_nucleation = _stratified(s)
    return np.asarray(np.hypot(F * on_convection * s.h_fo, S * on_nucleation * pool_boiling(s)))


LIU_WINTERTON = Correlation(
    name="liu_winterton",
    quantity="h",
    citation="Liu and Winterton (1991), Int. J. Heat Mass Transfer 34, 2759-2766",
    constants={"C1": 0.35, "C2": 0.055, "C3": 0.1, "C4": 0.16},
    usually_fitted=("C1", "C2"),
    local=liu_winterton,
    needs=(*LIQUID, *POOL),
)


def chen(s: LocalConditions, c: Constants) -> Floats:
    """h = F h_l + S h_FZ, solved with q = h dT        dP = P_sat(T_sat + dT) - p
    F = C1 (1/Xtt + 0.213)^C2, but 1 for 1/Xtt <= 0.1        S = 1/(1 + C3 (Re_f F^1.25)^1.17)
    h_FZ = C4 k_f^0.79 cp_f^0.45 rho_f^0.49 dT^0.24 dP^0.75/(sigma^0.5 mu_f^0.29 (h_fg rho_g)^0.24)
    """
    F = np.where(1 / s.Xtt <= 0.1, 1, c.C1 * (1 / s.Xtt + 0.213) ** c.C2)
    S = 1 / (1 + c.C3 * (s.Re_f * F**1.25) ** 1.17)
    liquid = s.k_f**0.79 * s.cp_f**0.45 * s.rho_f**0.49 / (s.sigma**0.5 * s.mu_f**0.29)
    return s.q / _chen_superheat(s, F * s.h_l, S * c.C4 * liquid / (s.h_fg * s.rho_g) ** 0.24)


def _chen_superheat(s: LocalConditions, convective: Floats, nucleation: Floats) -> Floats:
    """The dT at which q = (convective + nucleation dT^0.24 dP^0.75) dT, by Newton's method on ln dP."""
    most = np.where(np.isnan(s.p_crit), np.inf, _HIGHEST_WALL_PRESSURE * s.p_crit - s.p)
    dP = np.minimum(0.01 * s.p, most)
    for _ in range(_MOST_NEWTON_STEPS):
        wall = saturation_of(s.fluids, s.p + dP)
        dT = wall.T_sat - s.T_sat
        nucleate = nucleation * dT**0.24 * dP**0.75
        miss = np.log((convective + nucleate) * dT / s.q)
        if not (abs(miss) > 1e-10).any():
            break
        clapeyron = dP / dT * wall.T_sat * (1 / wall.rho_g - 1 / wall.rho_f) / wall.h_fg
        slope = clapeyron + nucleate / (convective + nucleate) * (0.24 * clapeyron + 0.75)
        # Short steps upward, so as not to overshoot the end of a saturation table.
        dP = np.minimum(dP * np.exp(np.minimum(-miss / slope, 1)), most)
    return np.where(abs(miss) < 1e-6, dT, np.nan)


CHEN = Correlation(
    name="chen",
    quantity="h",
    citation="Chen (1966), Ind. Eng. Chem. Process Des. Dev. 5, 322-329",
    constants={"C1": 2.35, "C2": 0.736, "C3": 2.53e-6, "C4": 0.00122},
    usually_fitted=("C1", "C4"),
    local=chen,
    needs=(*LIQUID, "mu_g", "sigma"),
    range=Range((Limit("x", 0.01, 0.71), Limit("diameter", 3e-3, unconfirmed="low"))),
    notes="Chen gave F and S as curves, and other fits of them change h by up to 40 %. It was made for conventional "
    "tubes, which dryout takes as 3 mm and over. It has no value where the wall would near the critical temperature.",
)

CORRELATIONS = (GUNGOR_WINTERTON_1986, GUNGOR_WINTERTON_1987, KANDLIKAR_1990, SHAH_1982, LIU_WINTERTON, CHEN, COOPER)
