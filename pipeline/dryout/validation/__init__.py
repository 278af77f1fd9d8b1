"""From reduced steps to liquid flow beside its references, and to whether the rig passes."""

from dryout.validation.conduction import check_conduction
from dryout.validation.liquid_flow import liquid_flow_columns
from dryout.validation.verdict import KINDS, Validation, validate

__all__ = ["KINDS", "Validation", "check_conduction", "liquid_flow_columns", "validate"]
