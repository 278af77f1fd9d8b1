"""From the steady windows of a run to reduced quantities, their uncertainties and diagnostics."""

from dryout.reduce.chain import Reduction, reduce_steps
from dryout.reduce.heat_loss import LossFit, LossPoints, fit_heat_loss
from dryout.reduce.inputs import InletSubstitute
from dryout.reduce.offsets import Offsets, find_offsets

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
