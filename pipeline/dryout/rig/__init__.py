"""The rig file and a run's overrides of it."""

from dryout.rig.load import load_rig
from dryout.rig.model import Rig

__all__ = ["Rig", "load_rig"]
