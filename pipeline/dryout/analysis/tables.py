"""A run's finished tables: flags on the steps, a row for each test, and the uncertainty budget."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dryout.analysis.flags import DECIDED, SEVERAL_TESTS
from dryout.chf import Verdict, approach_of, superseded
from dryout.chf.flags import EXCURSION
from dryout.flags import Finding, Flag, join_flags, with_flag
from dryout.fluids.flags import OF_FLUIDS
from dryout.reduce import Reduction
from dryout.reduce.boiling import LEAST_BOILING_SUPERHEAT
from dryout.reduce.checks import run_loss
from dryout.reduce.flags import ONSET_OF_BOILING, UNSTEADY
from dryout.reduce.onset import Onset
from dryout.rig import Rig
from dryout.steps import Step, Timeline
from dryout.tables import rows_of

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
_OF_A_STEP_ONLY = ["test", "changed", "steady", "excluded", "loss_measured", "U_loss_measured"]


def _steps_concerned(finding: Finding, timeline: Timeline) -> set[int]:
    return set(finding.steps).union(*(timeline.numbers_within(*span) for span in finding.spans))


def bears_on_verdict(finding: Finding, verdict: Verdict, timeline: Timeline) -> bool:
    """Whether a finding is about the whole run or test, or about the step of the verdict or the one that ended it."""
    if finding.test not in (None, verdict.test):
        return False
    if not (finding.steps or finding.spans):
        return True
    if finding.flag in (EXCURSION, UNSTEADY, ONSET_OF_BOILING):
        return False
    # A decision, or a wall that misbehaved, in any step of the test is a reason to look at it.
    if finding.steps and (finding.flag is DECIDED or (finding.flag.severity == "warning" and finding.sensor)):
        return any(timeline.step(number).test == verdict.test for number in finding.steps)
    return not _steps_concerned(finding, timeline).isdisjoint((verdict.step, verdict.next_step))


def flagged_steps(steps: pd.DataFrame, timeline: Timeline, findings: Sequence[Finding]) -> pd.DataFrame:
    of_all = [finding.flag for finding in findings if finding.flag in OF_FLUIDS]
    own: defaultdict[int, list[Flag]] = defaultdict(list)
    for finding in findings:
        for number in _steps_concerned(finding, timeline):
            own[number].append(finding.flag)
    cells = [join_flags([*own[step.number], *of_all]) for step in timeline.steps]
    return pd.concat([steps, pd.Series(cells, name="flags", dtype="str")], axis=1)


def tests_table(
    name: str,
    rig: Rig,
    timeline: Timeline,
    verdicts: Sequence[Verdict],
    reduction: Reduction,
    findings: Sequence[Finding],
) -> pd.DataFrame:
    rows, offsets = [], reduction.offsets.of if reduction.offsets else {}
    for verdict, steps, is_superseded in zip(verdicts, timeline.tests, superseded(verdicts, timeline), strict=True):
        table = reduction.steps.iloc[steps[0].number - 1 : steps[-1].number]
        values = _values(verdict, table, [onset for onset in reduction.onsets if onset.test == verdict.test], rig)
        row: dict[str, Any] = {"run": name, "status": verdict.status, "reason": verdict.reason, "step": verdict.step}
        row |= {"test": verdict.test, "kind": _kind(verdict, steps, table), "approach": approach_of(steps, verdict)}
        row |= {"mode": (verdict.mode or "") if verdict.status == "reached" else ""}
        row |= {column: values[column] for column in _CHF_LEADING} | values
        for sensor, offset in offsets.items():
            row |= {f"offset_{sensor}": offset.value, f"U_offset_{sensor}": offset.uncertainty}
        row |= {
            "limiting_source": limiting_source(budget_of(verdict, reduction, ["q_p"]), "q_p") or "",
            "synthetic": rig.synthetic,
            "flags": join_flags(f.flag for f in findings if bears_on_verdict(f, verdict, timeline)),
            "superseded": is_superseded,
        }
        rows.append(row)
    return pd.DataFrame(rows).assign(step=pd.array([verdict.step for verdict in verdicts], "Int64"))


def _values(verdict: Verdict, table: pd.DataFrame, onsets: Sequence[Onset], rig: Rig) -> dict[Any, Any]:
    """Those of the verdict's step, and those that come from all the steps of the test."""
    steps = table.set_index("step").drop(columns=_OF_A_STEP_ONLY)
    values: dict[Any, Any] = rows_of(steps.reindex([verdict.step or 0]).fillna({"regime": ""}))[0]
    values["q_eff_next"] = np.nan
    if verdict.status == "reached" and verdict.next_step is not None:
        beyond = steps["q_eff"][verdict.next_step]
        if rig.heat_flux.source == "rake":
            # While a dry wall stores heat, a rake shows less than the flux that the step would have settled at.
            beyond = values["q_eff"] * steps["power"][verdict.next_step] / values["power"]
        # Noise in a last step of a few readings must not put the upper bound under the lower one.
        values["q_eff_next"] = np.maximum(beyond, values["q_eff"])
    values["loss_fraction"], values["U_loss_fraction"] = run_loss(table)
    for name in rig.wall_positions():
        onset = next((onset for onset in onsets if onset.thermocouple == name), None)
        values[f"q_onb_measured_{name}"] = onset.measured if onset else np.nan
        values[f"q_onb_predicted_{name}"] = onset.predicted if onset else np.nan
    return values


def _kind(verdict: Verdict, steps: Sequence[Step], table: pd.DataFrame) -> str:
    if verdict.status != "reached" and steps[0].is_dry:
        return "dry"
    if not any(step.power for step in steps):
        return "adiabatic"
    superheat = table.filter(regex="^T_w_").max(axis=1) - table["T_sat"]
    is_liquid = (table["x_out"] < 0) & (superheat < LEAST_BOILING_SUPERHEAT)
    return (
        "single_phase" if verdict.next_step is None and verdict.status != "reached" and is_liquid.all() else "boiling"
    )


def headline(tests: pd.DataFrame, excluded: Collection[int]) -> pd.DataFrame:
    """The first test that gives a point; else the first inconclusive CHF test; else the highest lower bound."""
    status, heats_a_flow = tests["status"], tests["kind"].isin(["boiling", "single_phase"])
    choices = (
        tests[(status == "reached") & ~tests["superseded"]],
        tests[(status == "inconclusive") & heats_a_flow & ~tests["test"].isin(excluded)],
        tests[status == "not_reached"].sort_values("q_eff", ascending=False, kind="stable"),
        tests,
    )
    row = next(choice for choice in choices if len(choice)).head(1).drop(columns="superseded").reset_index(drop=True)
    if len(tests) > 1:
        row["flags"] = with_flag(row["flags"][0], SEVERAL_TESTS)
    return row


def budgeted(rig: Rig) -> list[str]:
    """The quantities that have a place in the uncertainty budget."""
    walls = [*(f"q_rake_{name}" for name in rig.rakes()), *(f"T_w_{name}" for name in rig.wall_positions())]
    return ["q_p", "q_eff", "G", *(["x_in"] if rig.preheater else []), "x_out", *walls]


def budget_of(verdict: Verdict, reduction: Reduction, quantities: Sequence[str]) -> pd.DataFrame:
    return reduction.propagation.budget(list(quantities) if verdict.step else [], (verdict.step or 1) - 1)


def limiting_source(budget: pd.DataFrame, quantity: str) -> str | None:
    """The instrument or size to improve first, if `quantity` is to be known better."""
    sources = budget.loc[budget["quantity"] == quantity, "source"]
    return str(sources.iloc[0]) if len(sources) else None
