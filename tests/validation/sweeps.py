"""Synthetic flow sweeps through a tube that obeys the textbook. They share no equation or fit with dryout."""

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI

from tests.support import microtube

DIAMETER, OUTER_DIAMETER, LENGTH, CONDUCTIVITY = 0.96e-3, 1.27e-3, 0.12, 15.0
POSITIONS = {"tc1": 0.03, "tc2": 0.07, "tc3": 0.112}
T_IN, P_OUT = 283.15, 9e5
LAMINAR_AND_TURBULENT = (150, 220, 300, 380, 700, 1100, 1500, 2000)
# The Graetz series at uniform flux, from Shah and London (1978): each term's squared eigenvalue and coefficient.
_GRAETZ = np.array([(25.68, 7.630e-3), (83.86, 2.053e-3), (174.17, 0.903e-3), (296.54, 0.491e-3), (450.95, 0.307e-3)])
_HOLD = 60


def tube(**changes):
    """The example microtube, with a differential transducer."""
    sensors = {"P_in": None, "dP": {"column": "dP", "unit": "kPa", "accuracy": "0.5 % + 2 Pa"}}
    return microtube(**changes | {"sensors": sensors | changes.get("sensors", {})})


def _liquid(outputs, T):
    return (PropsSI(output, "T", T, "P", P_OUT, "R134a") for output in outputs)


def _nusselt(Re, Pr, z):
    if Re > 2300:
        f = 0.3164 * Re**-0.25
        return f / 8 * (Re - 1000) * Pr / (1 + 12.7 * (f / 8) ** 0.5 * (Pr ** (2 / 3) - 1))
    squares, coefficients = _GRAETZ.T
    return 1 / (11 / 48 - np.sum(np.exp(-2 * squares * z / (DIAMETER * Re * Pr)) / (coefficients * squares**2)) / 2)


def _steady(G, power, velocity_heads, rise):
    flow, flux = G * np.pi * DIAMETER**2 / 4, power / (np.pi * DIAMETER * LENGTH)
    (h_in,) = _liquid("H", T_IN)

    def bulk(z):
        return PropsSI("T", "H", h_in + power / flow * z / LENGTH, "P", P_OUT, "R134a")

    rho, mu = _liquid("DV", bulk(LENGTH / 2))
    Re = G * DIAMETER / mu
    f = 64 / Re if Re < 2300 else 0.3164 * Re**-0.25
    dP = (f * LENGTH / DIAMETER + velocity_heads) * G**2 / (2 * rho) + rho * 9.80665 * rise
    row = {"power": power, "flow": flow, "T_in": T_IN, "T_out": bulk(LENGTH), "T_ambient": 295.0, "P_out": P_OUT}
    areas = (OUTER_DIAMETER / DIAMETER) ** 2
    through_wall = power * (areas * np.log(areas) / (areas - 1) - 1) / (4 * np.pi * CONDUCTIVITY * LENGTH)
    for name, z in POSITIONS.items():
        mu, k, cp = _liquid("VLC", bulk(z))
        row[name] = bulk(z) + flux * DIAMETER / (k * _nusselt(G * DIAMETER / mu, mu * cp / k, z)) + through_wall
    return row | {"dP": dP}


def flow_sweep(fluxes=LAMINAR_AND_TURBULENT, *, heated=True, velocity_heads=0.0, rise=0.0, seed=0):
    """A log in SI. The power rises with the flow, so that the liquid always warms by about 7 K."""
    rows = [_steady(G, heated * G / 140, velocity_heads, rise) for G in fluxes]
    log = pd.DataFrame(rows).loc[np.repeat(range(len(rows)), _HOLD)].reset_index(drop=True)
    random = np.random.default_rng(seed)
    for name in log:
        noise = random.normal(size=len(log))
        log[name] += 0.02 * noise if name.startswith(("T_", "tc")) else 0.001 * noise * log[name]
    return log.assign(time=np.arange(len(log), dtype=float))
