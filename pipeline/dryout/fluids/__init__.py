"""Fluid properties, in SI arrays. The only part of dryout that knows CoolProp."""

from dryout.fluids.base import Fluid, Saturation
from dryout.fluids.flags import fluid_findings
from dryout.fluids.lookup import get_fluid, saturation_table_path

__all__ = ["Fluid", "Saturation", "fluid_findings", "get_fluid", "saturation_table_path"]
