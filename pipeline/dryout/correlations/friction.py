"""The pressure gradient of two-phase friction on smooth walls, in Pa/m. It is positive, and finite at x = 0 and 1."""

from dataclasses import replace

import numpy as np

from dryout.arrays import Floats
from dryout.correlations.conditions import RECTANGULAR, ROUND
from dryout.correlations.correlation import Constants, Correlation
from dryout.correlations.local import LocalConditions
from dryout.correlations.ranges import Limit, Range
from dryout.correlations.single_phase import TURBULENT, gradient
from dryout.units import STANDARD_GRAVITY

_VISCOSITIES = ("mu_f", "mu_g")


def _separated(s: LocalConditions, C: Floats) -> Floats:
    liquid, vapour = gradient(s, s.G * (1 - s.x), s.rho_f, s.mu_f), gradient(s, s.G * s.x, s.rho_g, s.mu_g)
    return np.asarray(liquid + C * np.sqrt(liquid * vapour) + vapour)


def _by_regime(s: LocalConditions, tt: float, tv: float, vt: float, vv: float) -> Floats:
    """The first letter says whether the liquid is turbulent or viscous, and the second the vapour."""
    return np.array([vv, vt, tv, tt])[2 * (s.Re_f >= TURBULENT) + (s.Re_g >= TURBULENT)]


def _adiabatic_C(s: LocalConditions, c: Constants) -> Floats:
    suratman = s.rho_g * s.sigma * s.d / s.mu_g**2
    return np.asarray(
        _by_regime(s, c.tt, c.tv, c.vt, c.vv)
        * s.Re_fo ** _by_regime(s, 0.03, 0.17, 0.59, 0.44)
        * suratman ** _by_regime(s, 0.10, 0.50, 0.19, 0.50)
        * s.R ** -_by_regime(s, 0.35, 0.14, 0.36, 0.48)
    )


def kim_mudawar_2012(s: LocalConditions, c: Constants) -> Floats:
    """dPdz = D_f + C sqrt(D_f D_g) + D_g        Su = rho_g sigma d/mu_g^2
    C = tt Re_fo^0.03 Su^0.10 R^-0.35    both phases turbulent
        tv Re_fo^0.17 Su^0.50 R^-0.14    the liquid alone
        vt Re_fo^0.59 Su^0.19 R^-0.36    the vapour alone
        vv Re_fo^0.44 Su^0.50 R^-0.48    neither
    """
    return _separated(s, _adiabatic_C(s, c))


KIM_MUDAWAR_2012 = Correlation(
    name="kim_mudawar_2012",
    quantity="dPdz",
    citation="Kim and Mudawar (2012), Int. J. Heat Mass Transfer 55, 3246-3261",
    constants={"tt": 0.39, "tv": 8.7e-4, "vt": 0.0015, "vv": 3.5e-5},
    local=kim_mudawar_2012,
    needs=(*_VISCOSITIES, "sigma"),
    range=Range(
        (Limit("diameter", 0.0695e-3, 6.22e-3), Limit("G", 4, 8528), Limit("P/P_crit", 0.0052, 0.91)),
        shapes=(ROUND, RECTANGULAR),
        channels="any",
        exceptions=(("made for unheated channels", lambda s: s.q > 0),),
    ),
    notes="For adiabatic and condensing flow.",
)


def kim_mudawar_2013(s: LocalConditions, c: Constants) -> Floats:
    """As kim_mudawar_2012, with C multiplied by
    1 + T1 We_fo^T2 (Bo phi)^T3 if the liquid is turbulent, else 1 + V1 We_fo^V2 (Bo phi)^V3
    """
    Bo = s.Bo * s.phi
    boiling = np.where(s.Re_f >= TURBULENT, c.T1 * s.We_fo**c.T2 * Bo**c.T3, c.V1 * s.We_fo**c.V2 * Bo**c.V3)
    return _separated(s, _adiabatic_C(s, c) * (1 + boiling))


KIM_MUDAWAR_2013 = replace(
    KIM_MUDAWAR_2012,
    name="kim_mudawar_2013",
    citation="Kim and Mudawar (2013), Int. J. Heat Mass Transfer 58, 718-734",
    constants={**KIM_MUDAWAR_2012.constants, "T1": 60, "T2": 0.32, "T3": 0.78, "V1": 530, "V2": 0.52, "V3": 1.09},
    usually_fitted=("T1", "V1"),
    local=kim_mudawar_2013,
    range=Range(
        (
            Limit("diameter", 0.349e-3, 5.35e-3, "both"),
            Limit("G", 33, 2738, "both"),
            Limit("P/P_crit", 0.005, 0.78, "both"),
        ),
        shapes=(ROUND, RECTANGULAR),
        channels="any",
    ),
    notes="For boiling flow.",
)


def lockhart_martinelli(s: LocalConditions, c: Constants) -> Floats:
    """dPdz = D_f + C sqrt(D_f D_g) + D_g        C = tt, tv, vt or vv, as in kim_mudawar_2012"""
    return _separated(s, _by_regime(s, c.tt, c.tv, c.vt, c.vv))


LOCKHART_MARTINELLI = Correlation(
    name="lockhart_martinelli",
    quantity="dPdz",
    citation="Lockhart and Martinelli (1949), Chem. Eng. Prog. 45, 39-48, with the constants of Chisholm (1967)",
    constants={"tt": 20, "tv": 10, "vt": 12, "vv": 5},
    local=lockhart_martinelli,
    needs=_VISCOSITIES,
)


def mishima_hibiki(s: LocalConditions, c: Constants) -> Floats:
    """dPdz = D_f + C sqrt(D_f D_g) + D_g        C = C1 (1 - exp(-C2 d))"""
    return _separated(s, c.C1 * (1 - np.exp(-c.C2 * s.d)))


MISHIMA_HIBIKI = Correlation(
    name="mishima_hibiki",
    quantity="dPdz",
    citation="Mishima and Hibiki (1996), Int. J. Multiphase Flow 22, 703-712",
    constants={"C1": 21, "C2": 319},
    usually_fitted=("C1",),
    local=mishima_hibiki,
    needs=_VISCOSITIES,
)


def zhang_hibiki_mishima(s: LocalConditions, c: Constants) -> Floats:
    """dPdz = D_f + C sqrt(D_f D_g) + D_g        C = C1 (1 - exp(-C2/N_conf))"""
    return _separated(s, c.C1 * (1 - np.exp(-c.C2 / s.N_conf)))


ZHANG_HIBIKI_MISHIMA = Correlation(
    name="zhang_hibiki_mishima",
    quantity="dPdz",
    citation="Zhang, Hibiki and Mishima (2010), Int. J. Heat Mass Transfer 53, 453-465",
    constants={"C1": 21, "C2": 0.358},
    usually_fitted=("C1",),
    local=zhang_hibiki_mishima,
    needs=(*_VISCOSITIES, "sigma"),
    notes="C2 is the paper's value for flow boiling.",
)


def _all_liquid_and_all_vapour(s: LocalConditions) -> tuple[Floats, Floats]:
    return gradient(s, s.G, s.rho_f, s.mu_f), gradient(s, s.G, s.rho_g, s.mu_g)


def friedel(s: LocalConditions, c: Constants) -> Floats:
    """dPdz = D_fo (1 - x)^2 + D_go x^2 + C1 D_fo F H/(Fr_h^C2 We_h^C3)
    F = x^0.78 (1 - x)^0.224        H = R^-0.91 (mu_g/mu_f)^0.19 (1 - mu_g/mu_f)^0.7
    Fr_h = G^2/(g d rho_h^2)        We_h = G^2 d/(sigma rho_h)
    """
    D_fo, D_go = _all_liquid_and_all_vapour(s)
    F = s.x**0.78 * (1 - s.x) ** 0.224
    H = s.R**-0.91 * (s.mu_g / s.mu_f) ** 0.19 * (1 - s.mu_g / s.mu_f) ** 0.7
    Fr_h, We_h = s.G**2 / (STANDARD_GRAVITY * s.d * s.rho_h**2), s.G**2 * s.d / (s.sigma * s.rho_h)
    return np.asarray(D_fo * (1 - s.x) ** 2 + D_go * s.x**2 + c.C1 * D_fo * F * H / (Fr_h**c.C2 * We_h**c.C3))


FRIEDEL = Correlation(
    name="friedel",
    quantity="dPdz",
    citation="Friedel (1979), European Two-Phase Flow Group Meeting, Ispra, paper E2",
    constants={"C1": 3.24, "C2": 0.045, "C3": 0.035},
    usually_fitted=("C1",),
    local=friedel,
    needs=(*_VISCOSITIES, "sigma"),
    range=Range((Limit("diameter", 4e-3),)),
    notes="Only its least diameter is known. At 0.2 mm and low flow it is many times the forms for small channels.",
)


def muller_steinhagen_heck(s: LocalConditions, c: Constants) -> Floats:
    """dPdz = (D_fo + C1 (D_go - D_fo) x) (1 - x)^(1/C2) + D_go x^C2"""
    D_fo, D_go = _all_liquid_and_all_vapour(s)
    return np.asarray((D_fo + c.C1 * (D_go - D_fo) * s.x) * (1 - s.x) ** (1 / c.C2) + D_go * s.x**c.C2)


MULLER_STEINHAGEN_HECK = Correlation(
    name="muller_steinhagen_heck",
    quantity="dPdz",
    citation="Müller-Steinhagen and Heck (1986), Chem. Eng. Process. 20, 297-308",
    constants={"C1": 2, "C2": 3},
    usually_fitted=("C1",),
    local=muller_steinhagen_heck,
    needs=_VISCOSITIES,
)


def homogeneous(s: LocalConditions, c: Constants) -> Floats:
    """dPdz = C1 2 f(G d/mu_h) G^2/(rho_h d)        1/mu_h = x/mu_g + (1 - x)/mu_f"""
    return np.asarray(c.C1 * gradient(s, s.G, s.rho_h, 1 / (s.x / s.mu_g + (1 - s.x) / s.mu_f)))


HOMOGENEOUS = Correlation(
    name="homogeneous",
    quantity="dPdz",
    citation="The homogeneous model, with the viscosity of McAdams, Woods and Heroman (1942), Trans. ASME 64, 193-200",
    short_name="Homogeneous model",
    constants={"C1": 1},
    local=homogeneous,
    slips=False,
    needs=_VISCOSITIES,
)

CORRELATIONS = (
    KIM_MUDAWAR_2013,
    KIM_MUDAWAR_2012,
    LOCKHART_MARTINELLI,
    MISHIMA_HIBIKI,
    ZHANG_HIBIKI_MISHIMA,
    FRIEDEL,
    MULLER_STEINHAGEN_HECK,
    HOMOGENEOUS,
)
