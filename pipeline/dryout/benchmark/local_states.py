"""From a table of h, friction, dryout quality or pressure drop to local conditions, and what is suspect in it."""

from typing import Any

import numpy as np
import pandas as pd

from dryout.arrays import Bools, Floats
from dryout.benchmark import flags
from dryout.benchmark.points import Points
from dryout.benchmark.states import (
    DIAMETER_TOLERANCE,
    channel_of,
    conditions_of,
    doubtful_fluids,
    point_keys,
    suspect_inlets,
)
from dryout.correlations import RECTANGULAR, ROUND
from dryout.correlations.local import ORIENTATIONS, ChannelConditions, LocalConditions
from dryout.correlations.quantities import DRYOUT_QUALITY, HEAT_TRANSFER, PRESSURE_DROP
from dryout.flags import Flag
from dryout.fluids.mixed import each_fluid, saturation_of
from dryout.units import STANDARD_GRAVITY

# Above this Froude number no correlation depends on the orientation.
_STRATIFIED = 0.05
_NEGLIGIBLE_HEAD = 0.01  # of the pressure drop


def local_conditions_of(points: Points) -> LocalConditions:
    """For a pressure drop these are `ChannelConditions`."""
    if points.quantity is not PRESSURE_DROP:
        return LocalConditions(**_state(points, points.column("P")), x=points.column("x"))
    state, dh_sub = _state(points, points.column("P_out")), conditions_of(points).dh_sub
    gain = 4 * state["q"] * state["phi"] * state["L"] / (state["G"] * state["d"])
    return ChannelConditions(**state, x=(gain - dh_sub) / state["h_fg"], dh_sub=dh_sub)


def _state(points: Points, pressure: Floats) -> dict[str, Any]:
    channel, stated_aspect = channel_of(points), points.column("aspect_ratio")
    aspect = points.column("channel_width") / points.column("channel_height")
    has_sides = np.isfinite(aspect)
    aspect = np.where(has_sides, aspect, stated_aspect)
    shape = np.where(np.isfinite(aspect) & (channel.shape == ROUND), RECTANGULAR, channel.shape)
    phi = np.where(has_sides, channel.d_hydraulic / channel.d, np.nan_to_num(points.column("perimeter_ratio"), nan=1))
    names, constants = np.empty(len(points), dtype=object), np.empty((4, len(points)))
    for fluid, rows in each_fluid(points.fluids):
        names[rows] = fluid.name
        constants[0, rows], constants[1, rows] = fluid.critical_pressure, fluid.molar_mass
        constants[2:, rows] = fluid.vapour(pressure[rows])
    return {
        "fluid": names.astype(str),
        "fluids": points.fluids,
        "shape": shape,
        "channels": channel.channels,
        "d": channel.d_hydraulic,
        "aspect_ratio": np.minimum(aspect, 1 / aspect),
        "phi": phi,
        "rise": _rise(points),
        "L": points.column("heated_length"),
        "G": points.column("G"),
        "p": pressure,
        "q": points.column("q_p"),
        **dict(zip(("p_crit", "molar_mass", "cp_g", "k_g"), constants, strict=True)),
        **saturation_of(points.fluids, pressure)._asdict(),
    }


def _rise(points: Points) -> Floats:
    return np.asarray(points.frame["orientation"].map(ORIENTATIONS), np.float64)


def suspect_local_points(points: Points, s: LocalConditions) -> dict[Flag, Bools]:
    """The points that each flag concerns."""
    found = {
        flags.DUPLICATE: pd.Series(point_keys(points)).duplicated().to_numpy(),
        flags.NO_PROPERTIES: np.isnan(s.h_fg + (s.dh_sub if isinstance(s, ChannelConditions) else 0)),
        flags.DIAMETER_REPLACED: abs(points.column("diameter") / s.d - 1) > DIAMETER_TOLERANCE,
        **doubtful_fluids(points, s.p),
    }
    if points.quantity is not DRYOUT_QUALITY:
        found[flags.NOT_SATURATED] = (s.x < 0) | (s.x >= 1 if points.quantity is HEAT_TRANSFER else s.x > 1)
    if points.quantity is HEAT_TRANSFER:
        found[flags.ORIENTATION_NOT_STATED] = (points.frame["orientation"].to_numpy() == "") & (s.Fr < _STRATIFIED)
    if points.quantity is PRESSURE_DROP:
        dP, head = points.column("dP"), s.rho_f * STANDARD_GRAVITY * s.L
        found[flags.ORIENTATION_NOT_STATED] = np.isnan(s.rise) & (head > _NEGLIGIBLE_HEAD * dP)
        found |= suspect_inlets(points, conditions_of(points))
        found[flags.DROP_UNRESOLVED] = dP <= np.fmax(points.column("U_dP"), 0)
    return found
