"""From a points table to the conditions that correlations take, and what is suspect about each point."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from dryout.arrays import Bools, Floats, Ints
from dryout.benchmark import flags
from dryout.benchmark.points import Points, layout_of
from dryout.correlations import RECTANGULAR, ROUND, Conditions
from dryout.flags import Finding, Flag
from dryout.fluids import Saturation, fluid_findings
from dryout.fluids.flags import OF_FLUIDS, flagged_states
from dryout.fluids.mixed import each_fluid, saturation_of

# The allowance keeps a difference of exactly 0.02 from being decided by rounding.
_QUALITY_TOLERANCE = 0.02 + 1e-12
_INLET_SUPERHEAT = 1.0  # K, more than a thermocouple's error
DIAMETER_TOLERANCE = 0.01
_ROUND_WORDS = ("", ROUND, "circular", "tube")


class _Channel(NamedTuple):
    shape: np.typing.NDArray[np.str_]
    channels: Floats
    d: Floats
    d_hydraulic: Floats


def channel_of(points: Points) -> _Channel:
    width, height, diameter = map(points.column, ("channel_width", "channel_height", "diameter"))
    rectangular = np.isfinite(width * height)
    shape = np.full(len(points), ROUND)
    if "shape" in points.frame:
        words = points.frame["shape"].astype("str").fillna("").str.strip().str.lower()
        shape = np.where(words.isin(_ROUND_WORDS), ROUND, words.to_numpy(str))
    shape = np.where(rectangular, RECTANGULAR, shape)
    heated_perimeter = (points.column("heated_sides") - 2) * width + 2 * height
    channels = points.column("channels")
    return _Channel(
        shape,
        np.where(np.isnan(channels) & (shape == ROUND), 1, channels),
        np.where(rectangular, 4 * width * height / heated_perimeter, diameter),
        np.where(rectangular, 2 * width * height / (width + height), diameter),
    )


def _liquid_enthalpy(points: Points, temperature: Floats, pressure: Floats, wanted: Bools) -> Floats:
    values = np.full(len(points), np.nan)
    for fluid, rows in each_fluid(points.fluids):
        if (rows := rows & wanted & np.isfinite(temperature)).any():
            values[rows] = fluid.liquid_enthalpy(temperature[rows], pressure[rows])
    return values


def _first(*columns: Floats) -> Floats:
    """For each row, the first of the columns that has a value."""
    return np.select([np.isfinite(column) for column in columns], columns, np.nan)


def _inlet_pressure(points: Points) -> Floats:
    return _first(points.column("P_in"), points.column("P_out"))


def _stated_quality(points: Points) -> Floats:
    # In a heat sink only the cell's balance is that of one channel.
    return _first(points.column("x_out_cell"), points.column("x_out"))


def conditions_of(points: Points) -> Conditions:
    """Each row's inlet state comes from `dh_sub`, or else `T_in`, or else the outlet quality and the CHF."""
    L, G, p, T_in, dh_sub = map(points.column, ("heated_length", "G", "P_out", "T_in", "dh_sub"))
    channel, outlet = channel_of(points), saturation_of(points.fluids, p)
    h_in = _liquid_enthalpy(points, T_in, _inlet_pressure(points), np.isnan(dh_sub) & np.isfinite(outlet.h_f))
    by_balance = 4 * points.column("q_p") * L / (G * channel.d) - _stated_quality(points) * outlet.h_fg
    codes, fluids = pd.factorize(points.fluids)
    return Conditions(
        fluid=np.array([fluid.name for fluid in fluids])[codes],
        p_crit=np.array([fluid.critical_pressure for fluid in fluids])[codes],
        dh_sub=_first(dh_sub, np.where(np.isfinite(T_in), outlet.h_f - h_in, by_balance)),
        L=L,
        G=G,
        p=p,
        **channel._asdict(),
        **outlet._asdict(),
    )


def measured_quality(points: Points, conditions: Conditions) -> Floats:
    """The stated outlet quality, or that of the energy balance where none is stated."""
    return _first(_stated_quality(points), conditions.outlet_quality(points.column("q_p")))


def _inlet_by_temperature(points: Points) -> Bools:
    return np.asarray(np.isfinite(points.column("T_in")) & np.isnan(points.column("dh_sub")))


def _inlet_saturation(points: Points, s: Conditions) -> Saturation:
    return saturation_of(points.fluids, _inlet_pressure(points)) if "P_in" in points.frame else s.saturation


def inlet_above_saturation(points: Points, s: Conditions) -> Bools:
    hottest = _inlet_saturation(points, s).T_sat + _INLET_SUPERHEAT
    return _inlet_by_temperature(points) & (points.column("T_in") > hottest)


def suspect_inlets(points: Points, s: Conditions) -> dict[Flag, Bools]:
    boils = ~_inlet_by_temperature(points) & (s.h_f - s.dh_sub > _inlet_saturation(points, s).h_f)
    return {flags.TWO_PHASE_INLET: boils, flags.INLET_ABOVE_SATURATION: inlet_above_saturation(points, s)}


def point_keys(points: Points) -> Ints:
    """A number that is equal for copies of one point, in one table or in two."""
    # In single precision, so that the same point in other units does not differ in its last bit.
    names = layout_of(points.quantity.name).numbers
    measures = {name: np.nan_to_num(points.column(name).astype(np.float32), nan=-np.inf) + 0 for name in names}
    table = pd.DataFrame(measures).assign(fluid=points.frame["fluid"])
    return pd.util.hash_pandas_object(table, index=False).to_numpy().view(np.int64)


def doubtful_fluids(points: Points, pressure: Floats) -> dict[Flag, Bools]:
    """The points that inherit each flag from their fluid."""
    found = {flag: np.zeros(len(points), dtype=bool) for flag in OF_FLUIDS}
    for fluid, rows in each_fluid(points.fluids):
        for flag, holds in flagged_states(fluid, pressure[rows]).items():
            found[flag][rows] = holds
    return found


def about_the_fluids(points: Points, pressure: Floats) -> list[Finding]:
    return [finding for fluid, rows in each_fluid(points.fluids) for finding in fluid_findings(fluid, pressure[rows])]


def suspect_points(points: Points, s: Conditions) -> dict[Flag, Bools]:
    """The points that each flag concerns."""
    x_balance = s.outlet_quality(points.column("q_p"))
    T_out = points.column("T_out")
    # An outlet temperature tells the quality only while the liquid is subcooled.
    h_out = _liquid_enthalpy(points, T_out, s.p, T_out < s.T_sat)
    x_by_temperature = np.where(T_out >= s.T_sat, 0, (h_out - s.h_f) / s.h_fg)
    misses = np.fmax(abs(_stated_quality(points) - x_balance), abs(x_by_temperature - np.minimum(x_balance, 0)))
    return {
        flags.DUPLICATE: pd.Series(point_keys(points)).duplicated().to_numpy(),
        flags.ENERGY_BALANCE: misses > _QUALITY_TOLERANCE,
        flags.QUALITY_ABOVE_ONE: x_balance > 1 + _QUALITY_TOLERANCE,
        **suspect_inlets(points, s),
        flags.NO_PROPERTIES: np.isnan(s.x_in),
        flags.DIAMETER_REPLACED: abs(points.column("diameter") / s.d - 1) > DIAMETER_TOLERANCE,
        **doubtful_fluids(points, s.p),
    }
