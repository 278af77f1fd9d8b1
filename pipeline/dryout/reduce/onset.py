"""The onset of boiling at each thermocouple: measured from its boiling curve, and predicted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dryout.fluids import Fluid
from dryout.reduce import boiling
from dryout.units import quantity

_LEAST_DEPARTURE = 1.0  # K
_DEPARTURE_SHARE = 0.05
_SAME_FLUX = 0.005


@dataclass(frozen=True)
class Onset:
    """Fluxes are `q_eff`. NaN where the run does not show the value."""

    test: int
    thermocouple: str
    step: int | None
    """The first step that falls below the single-phase line."""
    last_single_phase: float
    measured: float
    """The flux of that step. The onset lies between `last_single_phase` and this."""
    predicted: float


def find_onset(curves: Sequence[pd.DataFrame], name: str, fluid: Fluid) -> Onset:
    """`curves` hold one test's steps of stable heating in time order, parted wherever other conditions were set.

    More flow would take a wall below its single-phase line just as boiling does, so each curve has its own line.
    """
    onsets = [_along(steps, name, fluid) for steps in curves]
    longest = onsets[int(np.argmax([len(steps) for steps in curves]))]
    return next((onset for onset in onsets if onset.step is not None), longest)


def _along(steps: pd.DataFrame, name: str, fluid: Fluid) -> Onset:
    test = int(steps["test"].iloc[0])
    local = f"P_local_{name}" if f"P_local_{name}" in steps else "P_out"
    names = ("step", "q_eff", "q_p", local, f"T_w_{name}", "T_in", "T_sat")
    columns = np.array([steps[column].to_numpy() for column in names])
    # Only steps up in power trace a boiling curve.
    rising = columns[1] > (1 + _SAME_FLUX) * steps["q_eff"].cummax().shift(fill_value=0.0).to_numpy()
    number, q_eff, q_p, pressure, wall, T_in, _ = columns[:, rising & ~np.isnan(columns[-3:]).any(axis=0)]
    rise = wall - T_in
    saturation = fluid.saturation(pressure)
    # A wall below saturation cannot be boiling, so those steps fix the single-phase line.
    liquid = np.logical_and.accumulate(wall < saturation.T_sat)
    if not liquid.any() or (resistance := rise[liquid] @ q_eff[liquid] / np.sum(q_eff[liquid] ** 2)) <= 0:
        return Onset(test, name, None, np.nan, np.nan, np.nan)
    line = resistance * q_eff
    below = ~liquid & (line - rise > np.maximum(_LEAST_DEPARTURE, _DEPARTURE_SHARE * line))
    stays_below = np.flatnonzero(below & np.append(below[1:], True))
    at = int(stays_below[0]) if len(stays_below) else len(q_eff) - 1
    wall_share = q_p[at] / q_eff[at]
    predicted = boiling.onset_of_boiling(
        quantity(resistance / wall_share, "K*m^2/W"),
        quantity(max(saturation.T_sat[at] - T_in[at], 0.0), "K"),
        boiling.with_units(fluid.saturation(pressure[at])),
    )
    predicted_q_eff = float(predicted.m_as("W/m^2") / wall_share)
    if not len(stays_below):
        return Onset(test, name, None, np.nan, np.nan, predicted_q_eff)
    return Onset(test, name, int(number[at]), float(q_eff[at - 1]), float(q_eff[at]), predicted_q_eff)
