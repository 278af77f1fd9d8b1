"""Excursive (Ledinegg) instability: at equal power, a pressure drop that falls as the flow rises."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dryout.arrays import Floats
from dryout.reduce.same_conditions import (
    SAME_INLET,
    SAME_INLET_QUALITY,
    SAME_MASS_FLUX,
    SAME_PRESSURE,
    inlet_vapour,
    sets_other_conditions,
)

_SAME_POWER = 1.005
# The sensors' fixed errors cancel between runs, so a fall need only exceed their repeatability.
_CLEAR_FALL = 0.1
_FIRST_VAPOUR = -0.02  # in quality


@dataclass(frozen=True)
class NegativeSlope:
    """At `power`, the `slower` run has a higher pressure drop than the `faster` one."""

    slower: str
    faster: str
    power: float
    G: tuple[float, float]
    dP: tuple[float, float]


def find_negative_slopes(runs: Mapping[str, pd.DataFrame]) -> list[NegativeSlope] | None:
    """The clearest case for each run, from the steps tables of one campaign.

    None if no two runs differ in flow alone at a common power, so that the campaign cannot tell.
    """
    curves = list(_curves(runs))
    if not curves:
        return None
    owners = np.repeat([run for run, _ in curves], [len(curve) for _, curve in curves])
    power, G, dP, T_in, P_out, x_in, x_out = np.concatenate([curve for _, curve in curves]).T
    # For every step of every run: the run with more flow that has the least pressure drop at the same power.
    rivals, rival_G, rival_dP = owners.copy(), G.copy(), np.full(len(power), np.inf)
    for run, curve in curves:
        # Outside this curve's powers all is NaN, which fails every comparison.
        within = (power * _SAME_POWER >= curve[0, 0]) & (power <= curve[-1, 0] * _SAME_POWER)
        its_G, its_dP, its_T, its_P, its_x = (
            np.where(within, np.interp(power, curve[:, 0], column), np.nan) for column in curve.T[1:-1]
        )
        alike = (np.abs(its_T - T_in) < SAME_INLET) & (np.abs(its_x - x_in) < SAME_INLET_QUALITY)
        alike &= np.abs(its_P / P_out - 1) < SAME_PRESSURE
        # Without vapour, more flow cannot cost less pressure: such a fall would be a sensor's offset.
        lower = alike & (x_out > _FIRST_VAPOUR) & (its_G > (1 + SAME_MASS_FLUX) * G) & (its_dP < rival_dP)
        rivals[lower], rival_G[lower], rival_dP[lower] = run, its_G[lower], its_dP[lower]
    if np.isinf(rival_dP).all():
        return None
    ratio = pd.Series(rival_dP / dP)
    return [
        NegativeSlope(str(owners[at]), str(rivals[at]), power[at], (G[at], rival_G[at]), (dP[at], rival_dP[at]))
        for at in ratio[ratio < 1 - _CLEAR_FALL].groupby(owners[ratio < 1 - _CLEAR_FALL]).idxmin()
    ]


def _curves(runs: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, Floats]]:
    """A curve against power for each test, and for each flow, inlet state or pressure that a test steps through."""
    if not runs:
        return
    # As one table, since a campaign may have a thousand runs.
    steps = pd.concat(runs.values(), ignore_index=True)
    owners = np.repeat(list(runs), [len(table) for table in runs.values()])
    holds_power = (steps["changed"] != "") & ~steps["changed"].str.contains("power")
    is_first = (steps["test"].diff() != 0) | (owners != np.roll(owners, 1)) | holds_power | sets_other_conditions(steps)
    values = steps[["power", "G", "dP", "T_in", "P_out"]].assign(x_in=inlet_vapour(steps), x_out=steps["x_out"])
    usable = (
        steps["steady"] & ~steps["excluded"] & (steps["dP"] > 0) & (steps["power"] > 0) & values.notna().all(axis=1)
    )
    owners, table, curves = owners[usable], values[usable].to_numpy(dtype=float), is_first.cumsum()[usable]
    for rows in curves.groupby(curves).indices.values():
        yield str(owners[rows[0]]), table[rows][np.argsort(table[rows, 0], kind="stable")]
