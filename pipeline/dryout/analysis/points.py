"""A test's result as a row of a points table."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dryout.rig import Rig

POINT_NEEDS = ("G", "P_out", "T_in", "q_p")
_IN_A_POINT = ("G", "P_in", "P_out", "T_in", "dh_sub", "x_in", "x_out", "x_out_cell", "q_eff", "q_p")


def point_description(rig: Rig) -> dict[str, Any]:
    """The columns of a points table that come from the rig file, as plain data in SI."""
    orientation = {"orientation": rig.geometry.orientation} if rig.geometry.orientation else {}
    return {"fluid": rig.fluid, **rig.geometry.channel_columns(), **orientation}


def as_point(chf: Mapping[str, Any], description: Mapping[str, Any]) -> dict[str, Any] | None:
    """A row of a points table from a row of `chf.csv`; None unless CHF was reached at known conditions."""
    if chf["status"] != "reached" or chf.get("superseded") or not all(chf[name] > 0 for name in POINT_NEEDS):
        return None
    values = {column: chf.get(column, np.nan) for name in _IN_A_POINT for column in (name, f"U_{name}")}
    rest = {name: chf[name] for name in ("q_eff_next", "synthetic", "flags")}
    return {"run": chf["run"], "test": chf.get("test", 1), "mode": chf.get("mode", ""), **description, **values, **rest}
