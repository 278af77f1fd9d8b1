"""Fluid properties, in SI arrays. The only part of dryout that knows CoolProp."""

from dryout.fluids.base import Fluid, Saturation
from dryout.fluids.lookup import get_fluid, saturation_table_path

__all__ = ["Fluid", "Saturation", "get_fluid", "saturation_table_path"]
