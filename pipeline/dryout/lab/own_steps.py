"""The lab's steady, wet steps as points tables: of the heat transfer coefficient, and of the pressure drop."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from dryout.chf.flags import EXCURSION
from dryout.flags import has_flag
from dryout.reduce.flags import TAPS_OFF_HEATED_LENGTH
from dryout.report.views import CampaignEntry
from dryout.tables import checked
from dryout_schemas.points import PressureDrops, ThermalPoints

_ORIGIN = ("campaign", "run", "test", "step")
_CHANNEL = ("diameter", "channel_width", "channel_height", "heated_sides", "perimeter_ratio", "heated_length")
_DESCRIPTION = ("source", "fluid", "shape", "channels", *_CHANNEL, "orientation")
_LAST = ("synthetic", "flags")
# The prefix in steps.csv of each column that comes once for each wall position.
_LOCAL = {"P": "P_local_", "x": "x_local_", "T_w": "T_w_", "h": "h_"}


def _with_uncertainties(*names: str) -> tuple[str, ...]:
    return tuple(column for name in names for column in (name, f"U_{name}"))


_THERMAL = (*_ORIGIN, "wall", *_DESCRIPTION, *_with_uncertainties("G", "q_p", *_LOCAL), *_LAST)
_DROPS = (*_ORIGIN, *_DESCRIPTION, *_with_uncertainties("G", "P_in", "P_out", "dh_sub", "q_p", "dP"), *_LAST)


def wet_steps(campaigns: Iterable[CampaignEntry]) -> list[pd.DataFrame]:
    """For each campaign, the steps of its current runs that had a flow, were steady and were not excluded."""
    tables = (_wet_steps_of(campaign) for campaign in campaigns)
    return [steps for steps in tables if len(steps)]


def _wet_steps_of(campaign: CampaignEntry) -> pd.DataFrame:
    tables, constants, is_dry = [], [], []
    for run in campaign.runs:
        if run.steps is not None and run.chf:
            tables.append(run.steps)
            constants.append({"run": run.name, "synthetic": run.chf["synthetic"], **run.description})
            is_dry.append(np.isin(run.steps["test"], [test["test"] for test in run.tests if test["kind"] == "dry"]))
    if not tables:
        return pd.DataFrame()
    steps, described = pd.concat(tables, ignore_index=True), pd.DataFrame(constants)
    described = described.loc[described.index.repeat([len(table) for table in tables])].reset_index(drop=True)
    described["campaign"] = described["source"] = campaign.name
    if "diameter" in described:  # the heated one, which CHF takes
        described["perimeter_ratio"] = (steps["d_h"] / described["diameter"]).round(8)
        described["diameter"] = steps["d_h"].where(described["diameter"].notna())
    is_wet = (steps["G"] > 0) & ~np.concatenate(is_dry) & ~has_flag(steps["flags"], EXCURSION)
    return pd.concat([described, steps], axis=1)[is_wet & steps["steady"] & ~steps["excluded"]].reset_index(drop=True)


def thermal_points(campaigns: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """A row for each step and wall position that has a heat transfer coefficient, subcooled or not."""
    tables = []
    for steps in campaigns:
        walls = [name.removeprefix("x_local_") for name in steps.columns if name.startswith("x_local_")]
        at_each = [_at_wall(steps, wall) for wall in walls]
        tables += [pd.concat(at_each).sort_index(kind="stable")] if at_each else []
    table = _joined(tables, _THERMAL)
    table = table[(table["h"] > 0) & (table["q_p"] > 0) & np.isfinite(table["x"] + table["P"])].reset_index(drop=True)
    return checked(ThermalPoints, table, "thermal points") if len(table) else table


def _at_wall(steps: pd.DataFrame, wall: str) -> pd.DataFrame:
    names = {f"{u}{prefix}{wall}": f"{u}{name}" for name, prefix in _LOCAL.items() for u in ("", "U_")}
    if (flux := f"q_local_{wall}") in steps:  # a rake's h is at that rake's own flux, and not at the mean
        steps = steps.assign(q_p=steps[flux].fillna(steps["q_p"]), U_q_p=steps[f"U_{flux}"].fillna(steps["U_q_p"]))
    return steps.rename(columns=names).assign(wall=wall).reindex(columns=list(_THERMAL))


def pressure_drops(campaigns: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """A row for each step with a measured pressure drop and a known inlet state. Stated end losses are taken off."""
    in_channel = (steps.assign(dP=steps["dP_channel"], U_dP=steps["U_dP_channel"]) for steps in campaigns)
    table = _joined([steps.reindex(columns=list(_DROPS)) for steps in in_channel], _DROPS)
    table = table[~has_flag(table["flags"].astype("str"), TAPS_OFF_HEATED_LENGTH)]
    table = table.dropna(subset=["P_out", "dh_sub", "q_p", "dP"], ignore_index=True)
    return checked(PressureDrops, table, "pressure drops") if len(table) else table


def _joined(tables: Sequence[pd.DataFrame], columns: Sequence[str]) -> pd.DataFrame:
    table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=list(columns), dtype=float)
    return table.astype({"shape": "str", "orientation": "str"} | dict.fromkeys(_CHANNEL, "float64"))
