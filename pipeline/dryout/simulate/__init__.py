"""Synthetic runs with a known truth, for the example lab and for tests."""

from dryout.simulate.loop import Excursion, Scenario, Simulation, simulate

__all__ = ["Excursion", "Scenario", "Simulation", "simulate"]
