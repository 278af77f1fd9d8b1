"""Shah's general correlation for upflow in tubes: an upstream-condition and a local-condition form."""

from collections.abc import Callable

import numpy as np

from dryout.arrays import Bools, Floats
from dryout.correlations.conditions import Conditions
from dryout.correlations.correlation import Constants, Correlation
from dryout.correlations.ranges import Limit, Range
from dryout.units import STANDARD_GRAVITY

_HALVINGS = 48
# The boiling length is sought up to this multiple of the heated length.
_LONGEST_BOILING = 1e12


def shah(s: Conditions, c: Constants) -> Floats:
    """Y = (G d cp_f/k_f) (G^2/(rho_f^2 g d))^0.4 (mu_f/mu_g)^0.6        p_r = p/p_crit
    Upstream:  Bo = U1 (d/L_E)^U2 (1e4/Y)^n (1 - x_E)
      x_in <= 0:  L_E = L, x_E = x_in;    x_in > 0:  L_E/d = Z + x_in/(4 Bo), x_E = 0
      n = 0 for Y <= 1e4; else (d/L_E)^0.33 for helium; else (d/L_E)^U3 for Y <= 1e6; else U4/(1 - x_E)^0.5
    Local:     Bo = F_E F_x Bo_0        F_E = max(1, 1.54 - 0.032 Z)
      Bo_0 = max(L1 Y^L2, L3 Y^L4 (1 + 1.45 p_r^4.03), L5 Y^L6 (1 + 1.15 p_r^3.39))
      e = max(p_r - 0.6, 0)/0.35
      x >= 0:  F_x = F3 (1 + (F3^-0.29 - 1) e)      F3 = (1.25e5/Y)^(0.833 x)
      x < 0:   F_x = F1 (1 - (1 - F2) e)            F1 = 1 + 0.0052 (-x)^0.88 min(Y, 1.4e7)^0.41
                                                    F2 = F1^-0.42 for F1 <= 4, else 0.55
    Upstream for helium, for Y <= 1e6, or for L_E/d > 160/p_r^1.14. Otherwise the lower of the two.
    """
    Bo, contested = _upstream(s, c)
    rest = s[contested]
    local = _local(rest, c)

    def surplus(x: Floats) -> Floats:
        return rest.x_in + 4 * rest.Z * local(x) - x

    dry = np.ones(len(rest))
    root = np.where(surplus(dry) <= 0, _falling_root(surplus, rest.x_in, dry), np.nan)
    Bo[contested] = np.fmin(Bo[contested], (root - rest.x_in) / (4 * rest.Z))
    return s.heat_flux(Bo)


def shah_at_quality(s: Conditions, c: Constants, x: Floats) -> Floats:
    Bo, contested = _upstream(s, c)
    return s.heat_flux(np.where(contested, np.minimum(Bo, _local(s, c)(x)), Bo))


def _y(s: Conditions) -> Floats:
    froude = s.G**2 / (s.rho_f**2 * STANDARD_GRAVITY * s.d)
    return np.asarray(s.G * s.d * s.cp_f / s.k_f * froude**0.4 * (s.mu_f / s.mu_g) ** 0.6)


def _upstream(s: Conditions, c: Constants) -> tuple[Floats, Bools]:
    """The upstream form's boiling number, and the points at which the local form may undercut it."""
    Y, helium, x_E = _y(s), s.fluid == "Helium", np.minimum(s.x_in, 0)

    def boiling_number(Z_E: Floats, at: Bools | slice) -> Floats:
        exponents = [0 * Z_E, Z_E**-0.33, Z_E**-c.U3]
        n = np.select([Y[at] <= 1e4, helium[at], Y[at] <= 1e6], exponents, c.U4 / (1 - x_E[at]) ** 0.5)
        return np.asarray(c.U1 * Z_E**-c.U2 * (1e4 / Y[at]) ** n * (1 - x_E[at]))

    boiling = s.x_in > 0
    Z, x_in = s.Z[boiling], s.x_in[boiling]

    def surplus(log_Z_E: Floats) -> Floats:
        return np.asarray(np.log(Z + x_in / (4 * boiling_number(np.exp(log_Z_E), boiling))) - log_Z_E)

    Z_E = s.Z.copy()
    Z_E[boiling] = np.exp(_falling_root(surplus, np.log(Z), np.log(Z * _LONGEST_BOILING)))
    return boiling_number(Z_E, slice(None)), ~helium & (Y > 1e6) & (160 / s.p_r**1.14 >= Z_E)


def _local(s: Conditions, c: Constants) -> Callable[[Floats], Floats]:
    """The local form's boiling number as a function of the quality."""
    Y, p_r = _y(s), s.p_r
    lines = c.L1 * Y**c.L2, c.L3 * Y**c.L4 * (1 + 1.45 * p_r**4.03), c.L5 * Y**c.L6 * (1 + 1.15 * p_r**3.39)
    at_zero = np.maximum(1, 1.54 - 0.032 * s.Z) * np.max(lines, axis=0)
    excess = np.maximum(p_r - 0.6, 0) / 0.35
    subcooled_gain = 0.0052 * np.minimum(Y, 1.4e7) ** 0.41

    def boiling_number(x: Floats) -> Floats:
        F3 = (1.25e5 / Y) ** (0.833 * x)
        F1 = 1 + subcooled_gain * np.abs(x) ** 0.88
        F2 = np.where(F1 <= 4, F1**-0.42, 0.55)
        return np.asarray(at_zero * np.where(x >= 0, F3 * (1 + (F3**-0.29 - 1) * excess), F1 * (1 - (1 - F2) * excess)))

    return boiling_number


def _falling_root(function: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    # Bisection, since the forms have kinks and jumps, and importing SciPy would cost more than it saves.
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        beyond = function(middle) > 0
        low, high = np.where(beyond, middle, low), np.where(beyond, high, middle)
    return (low + high) / 2


SHAH = Correlation(
    name="shah",
    citation="Shah (1987), Int. J. Heat Fluid Flow 8, 326-335",
    constants={"U1": 0.124, "U2": 0.89, "U3": 0.54, "U4": 0.12}
    | {"L1": 15, "L2": -0.612, "L3": 0.082, "L4": -0.3, "L5": 0.0024, "L6": -0.105},
    usually_fitted=("U1", "U2", "U3", "U4"),
    inlet=shah,
    at_quality=shah_at_quality,
    needs=("mu_f", "mu_g", "k_f", "cp_f", "p_crit"),
    range=Range(
        (
            Limit("diameter", 0.315e-3, 37.5e-3),
            Limit("G", 4, 29_051),
            Limit("P_out/P_crit", 0.0014, 0.96),
            Limit("x_in", -4, 0.85, "both"),
            Limit("x_out", -2.6, 1, "both"),
            Limit("L/d", 1.3, 940, "both"),
        )
    ),
    notes="Where the local form meets the energy balance at no quality up to 1, the upstream form stands. The "
    "boiling length for x_in > 0 is unconfirmed, and the helium branch has not been checked against data. "
    "L5 is sometimes misprinted as 0.00024.",
)
