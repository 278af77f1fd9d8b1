"""Synthetic runs with a known truth, for the example lab and for tests.

A `Scenario` says what the operator does and how the wall dries out, `model` gives the wet wall's steady state, and
`simulate` turns the two into a log.
"""

from dryout.simulate.loop import Simulation, lagged, simulate
from dryout.simulate.scenario import Controls, DryPatch, Excursion, Scenario

__all__ = ["Controls", "DryPatch", "Excursion", "Scenario", "Simulation", "lagged", "simulate"]
