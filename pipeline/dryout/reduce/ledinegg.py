"""Excursive (Ledinegg) instability: at equal power, a pressure drop that falls as the flow rises."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dryout.arrays import Floats

_DIFFERENT_FLOW = 1.05
_SAME_INLET = 3.0  # K
_SAME_PRESSURE = 0.05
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
    curves = {run: curve for run, steps in runs.items() if len(curve := _curve(steps))}
    if not curves:
        return None
    owners = np.repeat(list(curves), [len(curve) for curve in curves.values()])
    power, G, dP, T_in, P_out, x_out = np.concatenate(list(curves.values())).T
    # For every step of every run: the run with more flow that has the least pressure drop at the same power.
    rivals, rival_G, rival_dP = owners.copy(), G.copy(), np.full(len(power), np.inf)
    for run, curve in curves.items():
        # Interpolation gives NaN outside this run's powers, and NaN fails every comparison.
        its_G, its_dP, its_T, its_P = (np.interp(power, curve[:, 0], c, np.nan, np.nan) for c in curve.T[1:5])
        alike = (np.abs(its_T - T_in) < _SAME_INLET) & (np.abs(its_P / P_out - 1) < _SAME_PRESSURE) & (owners != run)
        # Without vapour, more flow cannot cost less pressure: such a fall would be a sensor's offset.
        lower = alike & (x_out > _FIRST_VAPOUR) & (its_G > _DIFFERENT_FLOW * G) & (its_dP < rival_dP)
        rivals[lower], rival_G[lower], rival_dP[lower] = run, its_G[lower], its_dP[lower]
    if np.isinf(rival_dP).all():
        return None
    ratio = pd.Series(rival_dP / dP)
    return [
        NegativeSlope(str(owners[at]), str(rivals[at]), power[at], (G[at], rival_G[at]), (dP[at], rival_dP[at]))
        for at in ratio[ratio < 1 - _CLEAR_FALL].groupby(owners[ratio < 1 - _CLEAR_FALL]).idxmin()
    ]


def _curve(steps: pd.DataFrame) -> Floats:
    usable = steps[steps["steady"] & ~steps["excluded"] & (steps["dP"] > 0)]
    return usable[["power", "G", "dP", "T_in", "P_out", "x_out"]].dropna().sort_values("power").to_numpy(dtype=float)
