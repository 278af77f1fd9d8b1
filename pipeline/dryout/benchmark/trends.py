"""How predicted CHF changes as one condition is varied about a typical measured point."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dryout.arrays import Bools, Floats
from dryout.benchmark.evaluation import Benchmark
from dryout.benchmark.points import Points
from dryout.benchmark.states import conditions_of
from dryout.correlations import Conditions, Prediction, predict

_STEPS = 61
_SIZES = {"G": "G", "heated_length": "L", "diameter": "d", "T_sat": "p"}
_NEAR = 0.05
_NEAR_QUALITY = 0.02
_LEAST_SUBCOOLING_SPAN = 20.0  # K


@dataclass(frozen=True)
class Trend:
    values: Floats
    curves: dict[str, Prediction]
    measured_values: Floats
    measured_q: Floats
    """Of the points whose other conditions are close to the typical point's."""


def typical_point(benchmark: Benchmark) -> int:
    """The index, among the points kept, of that nearest to the median conditions of the commonest fluid."""
    s = benchmark.screened.conditions
    assert isinstance(s, Conditions)
    known = np.isfinite(s.x_in)
    rows = np.flatnonzero(known & (s.fluid == pd.Series(s.fluid[known]).mode()[0]))
    place = np.column_stack([*(np.log(getattr(s, field)) for field in _SIZES.values()), s.x_in])[rows]
    return int(rows[np.abs(place - np.median(place, axis=0)).sum(axis=1).argmin()])


def trends(benchmark: Benchmark, typical: int, names: Sequence[str]) -> dict[str, Trend]:
    """Inlet-method trends against G, heated_length, diameter, dh_sub and T_sat, the others held."""
    measured, s = benchmark.screened.kept, benchmark.screened.conditions
    assert isinstance(s, Conditions)
    base = measured[np.full(_STEPS, typical)]
    held = base.frame.assign(dh_sub=s.dh_sub[typical])
    scale = np.geomspace(1 / 3, 3, _STEPS)
    sizes = [name for name in ("diameter", "channel_width", "channel_height") if name in held]
    deepest = np.fmax(1.2 * abs(s.dh_sub[typical]), _LEAST_SUBCOOLING_SPAN * s.cp_f[typical])
    highest = np.fmin(2 * s.p[typical], max(0.9 * s.p_crit[typical], s.p[typical]))
    sweeps = {
        "G": {"G": s.G[typical] * scale},
        "heated_length": {"heated_length": s.L[typical] * scale},
        "diameter": {name: held[name] * scale for name in sizes},
        "dh_sub": {"dh_sub": np.linspace(min(s.dh_sub[typical], 0), deepest, _STEPS)},
        "T_sat": {"P_out": np.geomspace(s.p[typical] / 2, highest, _STEPS)},
    }
    found = {}
    for varied, columns in sweeps.items():
        swept = conditions_of(Points(held.assign(**columns), base.units, base.fluids))
        field = varied if varied in ("dh_sub", "T_sat") else _SIZES[varied]
        near = _alike(s, typical, varied)
        curves = {name: predict(benchmark.correlations[name], swept) for name in names}
        found[varied] = Trend(getattr(swept, field), curves, getattr(s, field)[near], measured.column("q_p")[near])
    return found


def _alike(s: Conditions, typical: int, varied: str) -> Bools:
    near = (s.fluid == s.fluid[typical]) & (s.shape == s.shape[typical])
    for name, field in _SIZES.items():
        if name != varied:
            near &= abs(getattr(s, field) / getattr(s, field)[typical] - 1) <= _NEAR
    if varied != "dh_sub":
        near &= abs(s.dh_sub - s.dh_sub[typical]) <= _NEAR_QUALITY * s.h_fg[typical]
    return np.asarray(near)
