"""From reduced steps to liquid flow beside its references, and to whether the rig passes."""

from dryout.validation.criteria import KINDS, Validation, validate
from dryout.validation.liquid_flow import liquid_flow_columns
from dryout.validation.solid_checks import check_conduction

__all__ = ["KINDS", "Validation", "check_conduction", "liquid_flow_columns", "validate"]
