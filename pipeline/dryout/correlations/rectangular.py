"""Correlations for narrow rectangular channels at low flow, as Qu and Mudawar (2004) print them."""

import numpy as np

from dryout.arrays import Floats
from dryout.correlations.conditions import Conditions
from dryout.correlations.correlation import Constants, Correlation
from dryout.units import STANDARD_GRAVITY

_PRINTED = "as printed in Table 6 of Qu and Mudawar (2004)"


def _buoyancy(s: Conditions) -> Floats:
    return s.rho_g * STANDARD_GRAVITY * (s.rho_f - s.rho_g)


def _capillary_length(s: Conditions) -> Floats:
    return np.sqrt(s.sigma / (STANDARD_GRAVITY * (s.rho_f - s.rho_g)))


def mishima_ishii(s: Conditions, c: Constants) -> Floats:
    """q = (G dh_sub + h_fg (1/C0 - C1) sqrt(b d))/(4 Z)        C0 = C2 - C3 sqrt(R)"""
    C0 = c.C2 - c.C3 * np.sqrt(s.R)
    return np.asarray((s.G * s.dh_sub + s.h_fg * (1 / C0 - c.C1) * np.sqrt(_buoyancy(s) * s.d)) / (4 * s.Z))


MISHIMA_ISHII = Correlation(
    name="mishima_ishii",
    citation=f"Mishima and Ishii (1982), {_PRINTED}",
    constants={"C1": 0.11, "C2": 1.35, "C3": 0.35},
    usually_fitted=("C1",),
    inlet=mishima_ishii,
    needs=(),
    notes="For rectangular channels.",
)


def sudo(s: Conditions, c: Constants) -> Floats:
    """q = C1 h_fg G^C2 (lambda b)^C3"""
    return np.asarray(c.C1 * s.h_fg * s.G**c.C2 * (_capillary_length(s) * _buoyancy(s)) ** c.C3)


SUDO = Correlation(
    name="sudo",
    citation=f"Sudo et al. (1985), {_PRINTED}",
    constants={"C1": 0.005, "C2": 0.611, "C3": 0.195},
    inlet=sudo,
    notes="For rectangular channels.",
)


def oh_englert(s: Conditions, c: Constants) -> Floats:
    """q = h_fg (C1 G (1 - dh_sub/h_fg) + C2 sqrt(lambda b))/(4 Z)"""
    flooding = np.sqrt(_capillary_length(s) * _buoyancy(s))
    return np.asarray(s.h_fg * (c.C1 * s.G * (1 - s.dh_sub / s.h_fg) + c.C2 * flooding) / (4 * s.Z))


OH_ENGLERT = Correlation(
    name="oh_englert",
    citation=f"Oh and Englert (1993), {_PRINTED}",
    constants={"C1": 0.458, "C2": 2.412},
    inlet=oh_englert,
    notes="For rectangular channels. As printed, CHF falls as subcooling rises, and it beats `sudo` on the "
    "paper's own points although the paper ranks `sudo` first. The sign may be a misprint; dryout keeps it.",
)
