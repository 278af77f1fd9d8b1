"""From the steady windows of a run to reduced quantities, their uncertainties and diagnostics."""

from dryout.reduce.heat_loss import LossFit, LossPoints, fit_heat_loss
from dryout.reduce.offsets import Offsets, find_offsets
from dryout.reduce.table import InletSubstitute, Reduction, reduce_steps

__all__ = [
    "InletSubstitute",
    "LossFit",
    "LossPoints",
    "Offsets",
    "Reduction",
    "find_offsets",
    "fit_heat_loss",
    "reduce_steps",
]
