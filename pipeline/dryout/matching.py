"""One campaign over another at matched conditions: the ratios of CHF, h and pressure drop, with their uncertainty.

The campaigns' errors are taken as independent. What they share, such as a wattmeter's, would cancel in a ratio,
so on one rig the uncertainty is on the safe side. Any mismatch in mass flux adds to it, and so does interpolating.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from dryout.reduce.same_conditions import SAME_INLET, SAME_INLET_QUALITY, SAME_MASS_FLUX, SAME_PRESSURE, inlet_vapour

Row = Mapping[Any, Any]

SAME_PLACE = 0.02  # of the heated length
_SAME_FLUX = 0.01  # share
# The steepest power of G, or of the heat flux, that each quantity follows.
_SENSITIVITY = {"q_p": 1.0, "q_eff": 1.0, "h": 1.0, "dP": 2.0}
_WHERE = ("run", "step", "G", "P_out", "T_in", "q_p")
_RATIOS = ("ratio", "U_ratio", "ratio_low", "ratio_high")
_COLUMNS = ("quantity", "regime", *_WHERE, "wall", "reference_run", *_RATIOS, "reason")


@dataclass(frozen=True)
class Measured:
    """One campaign, in SI. `run` names a test."""

    points: pd.DataFrame
    """Rows of `tests.csv` that reached CHF."""
    steps: pd.DataFrame
    """The steady rows of `steps.csv`."""
    walls: Mapping[str, float]
    """Where each thermocouple lies, from the start of heating."""


def ratios(campaign: Measured, reference: Measured) -> pd.DataFrame:
    """A row for each value of `campaign`, with its `ratio` to the reference, or else the `reason` why it has none.

    `ratio_low` and `ratio_high` are the ends that the two steps to the next flux leave open for CHF.
    """
    rows = [*_chf_ratios(campaign.points, reference.points), *_step_ratios(campaign, reference)]
    table = pd.DataFrame(rows, columns=list(_COLUMNS))
    table = table.astype(dict.fromkeys(_RATIOS, float))
    is_chf = table["quantity"].isin(["q_p", "q_eff"])
    low, high = (table[end].where(is_chf, table["ratio"]) for end in ("ratio_low", "ratio_high"))
    differs = (low - table["U_ratio"] > 1) | (high + table["U_ratio"] < 1)
    texts = {name: table[name].astype("str").fillna("") for name in ("regime", "wall", "reference_run", "reason")}
    return table.assign(**texts, differs=differs)


def _misses(row: Row, others: pd.DataFrame) -> pd.DataFrame:
    """How far each of the others is from the row in each condition, in tolerances."""
    misses = {
        "mass flux": (others["G"] / row["G"] - 1) / SAME_MASS_FLUX,
        "pressure": (others["P_out"] / row["P_out"] - 1) / SAME_PRESSURE,
        "inlet temperature": (others["T_in"] - row["T_in"]) / SAME_INLET,
        "inlet quality": (inlet_vapour(others) - np.fmax(row["x_in"], 0)) / SAME_INLET_QUALITY,
    }
    return pd.DataFrame(misses).abs().fillna(np.inf)


def _alike(row: Row, others: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Those at the row's conditions, the nearest first; and if there are none, why."""
    if others.empty:
        return others, "the reference has none"
    misses = _misses(row, others)
    worst = misses.max(axis=1).sort_values(kind="stable")
    if worst.iloc[0] <= 1:
        return others.loc[worst.index[worst <= 1]], ""
    nearest = misses.iloc[int((misses > 1).sum(axis=1).argmin())]
    return others.iloc[:0], f"the reference has none at this {' and '.join(nearest.index[nearest > 1])}"


def _ratio(row: Row, other: Row, column: str, quantity: str, further_error: float = 0.0) -> dict[str, Any]:
    """`further_error` is a share."""
    mismatch = _SENSITIVITY[quantity] * (other["G"] / row["G"] - 1)
    shares = [row[f"U_{column}"] / row[column], other[f"U_{column}"] / other[column], mismatch, further_error]
    ratio = row[column] / other[column]
    return {"reference_run": other["run"], "ratio": ratio, "U_ratio": ratio * np.linalg.norm(shares)}


def _chf_ratios(points: pd.DataFrame, reference: pd.DataFrame) -> Iterator[dict[str, Any]]:
    for point in points.to_dict("records"):
        where, (alike, reason) = {name: point[name] for name in _WHERE}, _alike(point, reference)
        if alike.empty:
            yield {"quantity": "q_p", **where, "reason": reason}
            continue
        other = alike.iloc[0].to_dict()
        # Heat sinks with different fins gain differently on the base and on the wall.
        has_other_fins = not np.isclose(point["q_eff"] / point["q_p"], other["q_eff"] / other["q_p"], rtol=1e-6)
        for flux in ("q_p", "q_eff") if has_other_fins else ("q_p",):
            found = _ratio(point, other, flux, flux)
            ends = {"ratio_low": found["ratio"] / _last_step(other), "ratio_high": found["ratio"] * _last_step(point)}
            yield {"quantity": flux, **where, **found, **ends}


def _last_step(point: Row) -> float:
    """The next step's flux over the point's. Unknown where CHF was not approached by the power."""
    return float(point["q_eff_next"] / point["q_eff"]) if point["approach"] in ("power", "") else np.nan


def _step_ratios(campaign: Measured, reference: Measured) -> Iterator[dict[str, Any]]:
    for step in campaign.steps.to_dict("records"):
        where, (alike, reason) = {name: step[name] for name in _WHERE}, _alike(step, reference.steps)
        tests = [rows for _, rows in alike.groupby("run", sort=False)] if len(alike) else []
        if step["dP"] > 0:
            regime = "saturated" if step["x_out"] >= 0 else "subcooled"
            yield {"quantity": "dP", "regime": regime, **where, **_at_same_flux(step, "dP", "dP", "dP", tests, reason)}
        for wall, z in campaign.walls.items():
            if not step.get(f"h_{wall}", 0) > 0:
                continue
            distance, twin = min(((abs(at - z), name) for name, at in reference.walls.items()), default=(np.inf, ""))
            if distance > SAME_PLACE * step["heated_length"]:
                found = {"reason": reason or "the reference has no thermocouple at this place"}
            else:
                found = _at_same_flux(step, "h", f"h_{wall}", f"h_{twin}", tests, reason)
            yield {"quantity": "h", "regime": _regime_at(step, wall), **where, "wall": wall, **found}


def _regime_at(step: Row, wall: str) -> str:
    """A surface that helps boiling does nothing for a liquid, so their ratios must not be pooled."""
    if step[f"x_local_{wall}"] >= 0:
        return "saturated"
    return "liquid" if step.get(f"superheat_{wall}", np.nan) < 0 else "subcooled"


def _at_same_flux(
    step: Row, quantity: str, column: str, twin: str, tests: list[pd.DataFrame], reason: str
) -> dict[str, Any]:
    """Against the nearest test whose curve passes the step's heat flux. `twin` is the reference's name for `column`."""
    for test in tests:
        if twin in test and (found := _read_off(test[test[twin] > 0], twin, step["q_p"])):
            values, error = found
            other = values | {column: values[twin], f"U_{column}": values[f"U_{twin}"]}
            return _ratio(step, other, column, quantity, error)
    return {"reason": reason or "the reference has none at this heat flux"}


def _read_off(test: pd.DataFrame, column: str, flux: float) -> tuple[dict[str, Any], float] | None:
    """A test's values at this heat flux, and the share by which reading them off may err. It is never extrapolated."""
    names = [column, f"U_{column}", "G"]
    distance = (test["q_p"] - flux).abs()
    if len(test) and distance.min() <= _SAME_FLUX * flux:
        nearest = test.iloc[int(distance.argmin())]
        return {name: nearest[name] for name in (*names, "run")}, distance.min() / flux if flux else 0.0
    # The way down may lie on another curve than the way up.
    curve = test.sort_values("step")
    curve = curve[curve["q_p"] > (1 + _SAME_FLUX) * curve["q_p"].cummax().shift(fill_value=-1.0)]
    if len(curve) < 2 or not curve["q_p"].iloc[0] < flux < curve["q_p"].iloc[-1]:
        return None
    values: dict[str, Any] = {name: np.interp(flux, curve["q_p"], curve[name]) for name in names}
    if len(curve) == 2:  # nothing shows how it bends, so it may lie anywhere between them
        return values | {"run": curve["run"].iloc[0]}, float((curve[column] / values[column] - 1).abs().max())
    smooth = float(PchipInterpolator(curve["q_p"], curve[column])(flux))
    return values | {column: smooth, "run": curve["run"].iloc[0]}, abs(values[column] / smooth - 1)
