"""Excursive (Ledinegg) instability: at equal power, a pressure drop that falls as the flow rises."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import permutations

import numpy as np
import pandas as pd

_DIFFERENT_FLOW = 1.05
_SAME_INLET = 3.0  # K
_SAME_PRESSURE = 0.05
# The sensors' fixed errors cancel between runs, so a fall need only exceed their repeatability.
_CLEAR_FALL = 0.1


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
    curves = {run: _curve(steps) for run, steps in runs.items()}
    worst: dict[str, NegativeSlope] = {}
    comparable = False
    for (slower, slow), (faster, fast) in permutations([item for item in curves.items() if len(item[1])], 2):
        # Interpolation gives NaN outside the faster run's powers, and NaN fails every comparison.
        G, dP, T_in, P_out = (np.interp(slow[:, 0], fast[:, 0], column, np.nan, np.nan) for column in fast.T[1:])
        alike = (_DIFFERENT_FLOW * slow[:, 1] < G) & (np.abs(T_in - slow[:, 3]) < _SAME_INLET)
        alike &= np.abs(P_out / slow[:, 4] - 1) < _SAME_PRESSURE
        comparable |= bool(alike.any())
        ratio = np.where(alike, dP / slow[:, 2], np.inf)
        at = int(np.argmin(ratio))
        known = worst.get(slower)
        if ratio[at] < (known.dP[1] / known.dP[0] if known else 1 - _CLEAR_FALL):
            power, slow_G, slow_dP = slow[at, :3].tolist()
            worst[slower] = NegativeSlope(slower, faster, power, (slow_G, float(G[at])), (slow_dP, float(dP[at])))
    return list(worst.values()) if comparable else None


def _curve(steps: pd.DataFrame) -> np.ndarray:
    usable = steps[steps["steady"] & ~steps["excluded"] & (steps["dP"] > 0)]
    return usable[["power", "G", "dP", "T_in", "P_out"]].dropna().sort_values("power").to_numpy(dtype=float)
