"""The CHF to expect at the conditions of a step: by the correlations in range, and by the campaign's own points."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dryout.analysis import point_description
from dryout.report.correlation_summary import predictions_at
from dryout.rig import Rig
from dryout.store.names import POINTS_PARQUET

Row = Mapping[Any, Any]

# Within these, a point was taken at the same setting, and its CHF differs by about the size of a step.
_SAME_FLOW, _SAME_PRESSURE = 0.05, 0.1  # shares
_SAME_INLET = 3.0  # K
_SAME_INLET_QUALITY = 0.03


@dataclass(frozen=True)
class Expected:
    q_eff: float
    source: str


def by_correlations(step: Row, rig: Rig, folder: Path) -> list[Expected]:
    """The lowest first. `step` is a row of `tests.csv` with the values of the step."""
    rows = [row for row in predictions_at(step, rig, folder) if row["in_range"] and row["q_pred"] > 0]
    expected = [Expected(row["q_pred"] * step["q_eff"] / step["q_p"], row["correlation"]) for row in rows]
    return sorted(expected, key=lambda one: one.q_eff)


def by_own_points(step: Row, rig: Rig, points: Sequence[Row]) -> Expected | None:
    """From points at the same inlet and pressure: the lowest at this flow, or else between the flows on either side.

    Nothing is extrapolated.
    """
    section = point_description(rig)
    alike = [point for point in points if _has_section(point, section) and _is_alike(point, step)]
    if same := [point for point in alike if abs(point["G"] - step["G"]) <= _SAME_FLOW * step["G"]]:
        lowest = min(same, key=lambda point: point["q_eff"])
        return Expected(lowest["q_eff"], f"as in {lowest['run']}")
    below = max((p for p in alike if p["G"] < step["G"]), key=lambda point: point["G"], default=None)
    above = min((p for p in alike if p["G"] > step["G"]), key=lambda point: point["G"], default=None)
    if below is None or above is None:
        return None
    # CHF goes as a power of G.
    flows, fluxes = (np.log([below[name], above[name]]) for name in ("G", "q_eff"))
    q_eff = math.exp(np.interp(math.log(step["G"]), flows, fluxes))
    return Expected(q_eff, f"between {below['run']} and {above['run']}")


def stored_points(out: Path, campaign: str, but: str) -> list[Row]:
    """The points of the campaign's other runs, as the last sweep left them."""
    if not (out / POINTS_PARQUET).is_file():
        return []
    points = pd.read_parquet(out / POINTS_PARQUET).to_dict("records")
    return [point for point in points if point["campaign"] == campaign and point["run"] != but]


def _has_section(point: Row, section: Row) -> bool:
    """A run's own file can change the fluid or the sizes."""
    return all(
        point.get(name) == value if isinstance(value, str) else math.isclose(point.get(name, 0), value, rel_tol=1e-6)
        for name, value in section.items()
    )


def _is_alike(point: Row, step: Row) -> bool:
    # The temperature of a two-phase inlet says nothing of its quality.
    qualities = [row["x_in"] if row.get("x_in", math.nan) > 0 else 0.0 for row in (point, step)]
    return bool(
        abs(point["P_out"] - step["P_out"]) <= _SAME_PRESSURE * step["P_out"]
        and abs(point["T_in"] - step["T_in"]) <= _SAME_INLET
        and abs(qualities[0] - qualities[1]) <= _SAME_INLET_QUALITY
    )
