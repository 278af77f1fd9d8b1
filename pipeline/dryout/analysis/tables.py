"""A run's finished tables: flags on the steps, the verdict's row, and that row as a CHF point."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dryout.chf import Verdict
from dryout.chf.flags import EXCURSION
from dryout.flags import Finding, join_flags
from dryout.reduce import Reduction
from dryout.reduce.checks import run_loss
from dryout.reduce.flags import ONSET_OF_BOILING, UNSTEADY
from dryout.rig import Rig
from dryout.rig.geometry import Custom, HeatSink
from dryout.steps import Step, Timeline

POINT_NEEDS = ("G", "P_out", "T_in", "q_p")
_CHF_LEADING = (
    "q_eff",
    "U_q_eff",
    "q_p",
    "U_q_p",
    "q_eff_next",
    "G",
    "U_G",
    "T_in",
    "P_in",
    "P_out",
    "x_out",
)
_IN_A_POINT = ("G", "P_in", "P_out", "T_in", "x_out", "x_out_cell", "q_eff", "q_p")


def concerns(finding: Finding, step: Step) -> bool:
    return step.number in finding.steps or any(a <= step.end and b >= step.begin for a, b in finding.spans)


def bears_on_verdict(finding: Finding, verdict: Verdict, timeline: Timeline) -> bool:
    """Whether a finding is about the whole run, or about the step of the verdict or the one that ended it."""
    if not (finding.steps or finding.spans):
        return True
    if finding.flag in (EXCURSION, UNSTEADY, ONSET_OF_BOILING):
        return False
    decisive = [timeline.step(number) for number in (verdict.step, verdict.next_step) if number is not None]
    if finding.steps and finding.flag.severity == "warning" and finding.sensor is not None:
        return True  # a wall that misbehaved in any step is a reason to look at the run
    return any(concerns(finding, step) for step in decisive)


def flagged_steps(steps: pd.DataFrame, timeline: Timeline, findings: Sequence[Finding]) -> pd.DataFrame:
    cells = [join_flags(f.flag for f in findings if concerns(f, step)) for step in timeline.steps]
    return pd.concat([steps, pd.Series(cells, name="flags", dtype="str")], axis=1)


def chf_table(
    name: str, rig: Rig, verdict: Verdict, reduction: Reduction, budget: pd.DataFrame, flags: str
) -> pd.DataFrame:
    steps = reduction.steps.set_index("step").drop(columns=["steady", "excluded", "loss_measured", "U_loss_measured"])
    steps = steps.drop(columns=["test", "changed"])
    values: dict[Any, Any] = steps.reindex([verdict.step or 0]).fillna({"regime": ""}).to_dict("records")[0]
    values["q_eff_next"] = np.nan
    if verdict.status == "reached" and verdict.next_step is not None:
        # Noise in a last step of a few readings must not put the upper bound under the lower one.
        values["q_eff_next"] = np.maximum(steps["q_eff"][verdict.next_step], values["q_eff"])
    values["loss_fraction"], values["U_loss_fraction"] = run_loss(reduction.steps)
    for onset in reduction.onsets:
        values[f"q_onb_measured_{onset.thermocouple}"] = onset.measured
        values[f"q_onb_predicted_{onset.thermocouple}"] = onset.predicted
    row = {"run": name, "status": verdict.status, "reason": verdict.reason, "step": verdict.step}
    reached = verdict.status == "reached"
    row |= {"test": 1, "kind": "boiling", "approach": "power", "mode": "runaway" if reached else ""}
    row |= {column: values[column] for column in _CHF_LEADING} | values
    row |= {
        "limiting_source": limiting_source(budget, "q_p") or "",
        "synthetic": rig.synthetic,
        "flags": flags,
    }
    return pd.DataFrame([row]).astype({"step": "Int64"})


def limiting_source(budget: pd.DataFrame, quantity: str) -> str | None:
    """The instrument or size to improve first, if `quantity` is to be known better."""
    sources = budget.loc[budget["quantity"] == quantity, "source"]
    return str(sources.iloc[0]) if len(sources) else None


def point_description(rig: Rig) -> dict[str, Any]:
    """The columns of a points table that come from the rig file, as plain data in SI."""
    geometry = rig.geometry
    if isinstance(geometry, HeatSink):
        shape = {name: getattr(geometry, name) for name in ("channel_width", "channel_height", "heated_sides")}
    else:
        shape = {"diameter": float(geometry.section().heated_diameter.m_as("m"))}
    shape |= {"shape": "custom"} if isinstance(geometry, Custom) else {}
    sizes = {"channels": geometry.section().channels, **shape, "heated_length": geometry.heated_length}
    return {"fluid": rig.fluid, **sizes}


def as_point(chf: Mapping[str, Any], description: Mapping[str, Any]) -> dict[str, Any] | None:
    """A row of a points table from a row of `chf.csv`; None unless CHF was reached at known conditions."""
    if chf["status"] != "reached" or chf.get("superseded") or not all(chf[name] > 0 for name in POINT_NEEDS):
        return None
    values = {column: chf[column] for name in _IN_A_POINT for column in (name, f"U_{name}")}
    rest = {name: chf[name] for name in ("q_eff_next", "synthetic", "flags")}
    return {"run": chf["run"], "test": chf.get("test", 1), "mode": chf.get("mode", ""), **description, **values, **rest}
