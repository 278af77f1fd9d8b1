"""Friction of one phase in a smooth channel, fully developed. Every two-phase form builds on it."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from dryout.arrays import Floats
from dryout.correlations.local import LocalConditions

TURBULENT = 2000
"""The Reynolds number from which a phase counts as turbulent."""

# Shah and London (1978), in powers of the aspect ratio.
_RECTANGLE = (1, -1.3553, 1.9467, -1.7012, 0.9564, -0.2537)


def rectangle_poiseuille(aspect_ratio: Floats) -> Floats:
    """Fanning's f Re of laminar flow. The ratio is the short side over the long."""
    return np.asarray(24 * polyval(aspect_ratio, _RECTANGLE))


def gradient(s: LocalConditions, G: Floats, density: Floats, viscosity: Floats) -> Floats:
    """2 f G^2/(rho d), with Fanning's f. A channel that is no known rectangle is taken as round."""
    reynolds = G * s.d / viscosity
    poiseuille = np.where(np.isnan(s.aspect_ratio), 16, rectangle_poiseuille(s.aspect_ratio))
    # As f Re, which stays finite where the phase is absent.
    turbulent = np.where(reynolds < 20_000, 0.079 * reynolds**0.75, 0.046 * reynolds**0.8)
    return np.asarray(2 * np.where(reynolds < TURBULENT, poiseuille, turbulent) * viscosity * G / (density * s.d**2))
