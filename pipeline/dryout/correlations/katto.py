"""Katto's generalised correlations, for round tubes and for rectangular channels."""

from dataclasses import replace

import numpy as np

from dryout.arrays import Floats
from dryout.correlations.conditions import Conditions
from dryout.correlations.correlation import Constants, Correlation
from dryout.correlations.milani import MILANI_CITATION, MILANI_RANGE
from dryout.correlations.ranges import Limit, Range


def katto_ohno(s: Conditions, c: Constants) -> Floats:
    """Bo = B (1 - K x_in)        W = 1/We_L
    C = 0.25 for Z < 50, 0.34 for Z > 150, and linear between
    B1 = C W^beta1/Z
    B2 = beta2 R^beta3 W^beta4/(1 + z Z)
    B3 = a3 R^r3 W^w3 Z^z3/(1 + z Z)
    B4 = a4 R^r4 W^w4/(1 + 0.280 W^0.233 Z)
    B5 = a5 R^r5 W^w3 Z^z3/(1 + z Z)
    K1 = k1/(4 C W^0.043)
    K2 = k2 (0.0124 + 1/Z)/(R^0.133 W^(1/3))
    K3 = k3 (1.52 W^0.233 + 1/Z)/(R^0.60 W^0.173)
    R < 0.15:   B = B1 if B1 < B2, else min(B2, B3);  K = max(K1, K2)
    R >= 0.15:  B = B1 if B1 < B5, else max(B4, B5);  K = K1 if K1 > K2, else min(K2, K3)
    """
    W, R, Z = 1 / s.We_L, s.R, s.Z
    C = np.interp(Z, (50, 150), (0.25, 0.34))
    B1 = C * W**c.beta1 / Z
    B2 = c.beta2 * R**c.beta3 * W**c.beta4 / (1 + c.z * Z)
    B3 = c.a3 * R**c.r3 * W**c.w3 * Z**c.z3 / (1 + c.z * Z)
    B4 = c.a4 * R**c.r4 * W**c.w4 / (1 + 0.280 * W**0.233 * Z)
    B5 = c.a5 * R**c.r5 * W**c.w3 * Z**c.z3 / (1 + c.z * Z)
    K1 = c.k1 / (4 * C * W**0.043)
    K2 = c.k2 * (0.0124 + 1 / Z) / (R**0.133 * W ** (1 / 3))
    K3 = c.k3 * (1.52 * W**0.233 + 1 / Z) / (R**0.60 * W**0.173)
    light = np.where(B1 < B2, B1, np.minimum(B2, B3)) * (1 - np.maximum(K1, K2) * s.x_in)
    dense = np.where(B1 < B5, B1, np.maximum(B4, B5)) * (1 - np.where(K1 > K2, K1, np.minimum(K2, K3)) * s.x_in)
    return s.heat_flux(np.where(R < 0.15, light, dense))


KATTO_OHNO = Correlation(
    name="katto_ohno",
    citation="Katto and Ohno (1984), Int. J. Heat Mass Transfer 27, 1641-1648",
    constants={"beta1": 0.043, "beta2": 0.10, "beta3": 0.133, "beta4": 1 / 3, "z": 0.0031}
    | {"a3": 0.098, "r3": 0.133, "w3": 0.433, "z3": 0.27, "a4": 0.0384, "r4": 0.60, "w4": 0.173}
    | {"a5": 0.234, "r5": 0.513, "k1": 1.043, "k2": 5 / 6, "k3": 1.12},
    usually_fitted=("beta1", "beta2", "beta3", "beta4"),
    inlet=katto_ohno,
    range=Range(
        (
            Limit("L/d", 5, 880),
            Limit("1/We_L", 3e-9, 2e-2),
            Limit("rho_g/rho_f", 0.0003, 0.41, "low"),
            Limit("x_in", high=0),
        )
    ),
    notes="It jumps at R = 0.15. Basu, Peles and Jensen print the lowest R as 0.00003.",
)

KATTO_OHNO_MILANI = replace(
    KATTO_OHNO,
    name="katto_ohno_milani",
    short_name="Katto and Ohno, refit by Milani and Tibiriçá",
    citation=MILANI_CITATION,
    constants={**KATTO_OHNO.constants, "beta1": 0.0623, "beta2": 0.0144, "beta3": 0.0391, "beta4": 0.2218},
    range=MILANI_RANGE,
    notes="A refit of `katto_ohno` to small channels. The paper prints its K with the original numbers, so "
    "dryout leaves them unchanged; that is an interpretation.",
)


def katto_rectangular(s: Conditions, c: Constants) -> Floats:
    """Bo = B (1 - K x_in)        W = 1/We_L        C = 0.25 for Z < 50, else 0.34
    B1 = a1/Z                                K1 = 1
    B2 = C W^w2/Z                            K2 = k2/(C W^0.043)
    B3 = a3 R^r W^w3/(1 + z Z)               K3 = k3 (0.0308 + 1/Z)/(R^0.133 W^(1/3))
    B4 = a4 R^r W^w4 Z^z4/(1 + z Z)
    (B1, K1) if B1 < B2; else (B2, K2) if B2 < B3; else (min(B3, B4), K3)
    """
    W, R, Z = 1 / s.We_L, s.R, s.Z
    C = np.where(Z < 50, 0.25, 0.34)
    B1 = c.a1 / Z
    B2 = C * W**c.w2 / Z
    B3 = c.a3 * R**c.r * W**c.w3 / (1 + c.z * Z)
    B4 = c.a4 * R**c.r * W**c.w4 * Z**c.z4 / (1 + c.z * Z)
    K2 = c.k2 / (C * W**0.043)
    K3 = c.k3 * (0.0308 + 1 / Z) / (R**0.133 * W ** (1 / 3))
    regimes = [B1 < B2, B2 < B3]
    B, K = np.select(regimes, [B1, B2], np.minimum(B3, B4)), np.select(regimes, [1.0, K2], K3)
    return s.heat_flux(B * (1 - K * s.x_in))


KATTO_RECTANGULAR = Correlation(
    name="katto_rectangular",
    citation="Katto (1981), as printed in Table 6 of Qu and Mudawar (2004)",
    constants={"a1": 0.25, "w2": 0.043, "a3": 0.15, "r": 0.133, "w3": 1 / 3, "z": 0.0077}
    | {"a4": 0.26, "w4": 0.433, "z4": 0.171, "k2": 0.261, "k3": 0.556},
    usually_fitted=("a1", "w2", "a3", "w3"),
    inlet=katto_rectangular,
    notes="For rectangular channels. The table gives no K for B4; taking K3 is an interpretation.",
)
