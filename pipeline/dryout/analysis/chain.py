"""The stages of one run, in order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from dryout.analysis import decisions as human
from dryout.analysis.flags import DECIDED, INCOMPLETE_POINT
from dryout.analysis.result import RunResult
from dryout.analysis.tables import POINT_NEEDS, bears_on_verdict, chf_table, flagged_steps
from dryout.chf import Verdict, caveats, find_backflow, judge_log, judge_rows
from dryout.chf.flags import VAPOUR_BACKFLOW
from dryout.errors import DataError
from dryout.flags import Finding, join_flags, step_list
from dryout.fluids import Fluid
from dryout.ingest import Samples
from dryout.reduce import InletSubstitute, LossFit, LossPoints, Reduction, reduce_steps
from dryout.reduce.flags import POSSIBLY_PREMATURE, SEVERE_OSCILLATION
from dryout.rig import Rig
from dryout.rig.decisions import Decision, ExcludeRun
from dryout.rig.settings import HeatLossSettings
from dryout.steps import find_steps
from dryout.tables import checked
from dryout_schemas.runs import Budget, Chf, Steps


def analyse(name: str, samples: Samples, rig: Rig, fluid: Fluid, loss_fit: LossFit | None = None) -> RunResult:
    """Reduce a run and judge it. Where the rig's heat-loss method is "fit", pass the campaign's `loss_fit`."""
    if rig.heat_loss.method == "fit" and loss_fit is None:
        raise ValueError("this rig corrects with a fitted heat loss: see measure_loss and fit_heat_loss")
    loss_fit = loss_fit if rig.heat_loss.method == "fit" else None
    automatic = _analyse(name, samples, rig, fluid, loss_fit, ())
    if not rig.decision:
        return automatic
    return replace(_analyse(name, samples, rig, fluid, loss_fit, rig.decision), automatic=automatic)


def measure_loss(samples: Samples, rig: Rig, fluid: Fluid) -> LossPoints:
    """What a run adds to its campaign's heat-loss fit."""
    if any(isinstance(decision, ExcludeRun) for decision in rig.decision):
        return LossPoints((), (), {})
    uncorrected = rig.model_copy(update={"heat_loss": HeatLossSettings.model_construct(ambient=rig.heat_loss.ambient)})
    return _analyse("", samples, uncorrected, fluid, None, rig.decision).loss_points


def _analyse(
    name: str,
    samples: Samples,
    rig: Rig,
    fluid: Fluid,
    loss_fit: LossFit | None,
    decisions: Sequence[Decision],
) -> RunResult:
    samples = human.without_sensors(samples, decisions)
    timeline = find_steps(samples, rig)
    if not timeline.steps:
        raise DataError("the heater is never on in this log. Check the column and unit of the power sensors.")
    decisions = human.numbered(decisions, timeline)
    excluded = human.excluded_steps(decisions)
    if samples.row_per_step:
        verdict, timeline = judge_rows(samples, rig, timeline, excluded)
    else:
        verdict, timeline = judge_log(samples, rig, fluid, timeline, excluded)
    verdict, timeline = human.apply(decisions, verdict, timeline)
    if any(isinstance(decision, ExcludeRun) for decision in decisions):
        excluded = frozenset(step.number for step in timeline.steps)
    backflow = find_backflow(samples.traces["T_in"], timeline, verdict, excluded)
    reduction = reduce_steps(samples, rig, fluid, timeline.steps, excluded, backflow, loss_fit)
    findings = (
        *map(human.as_finding, decisions),
        *caveats(samples, rig, timeline, verdict),
        *_about_the_point(verdict, reduction, backflow),
        *reduction.findings,
        *samples.findings,
    )
    flags = join_flags(f.flag for f in findings if f.flag is DECIDED or bears_on_verdict(f, verdict, timeline))
    budgeted = ["q_p", "q_eff", "G", "x_out", *(f"T_w_{wall}" for wall in rig.wall)] if verdict.step else []
    budget = reduction.propagation.budget(budgeted, (verdict.step or 1) - 1)
    chf = checked(Chf, chf_table(name, rig, verdict, reduction, budget, flags), "the CHF table")
    return RunResult(
        name=name,
        rig=rig,
        samples=samples,
        timeline=timeline,
        verdict=verdict,
        steps=checked(Steps, flagged_steps(reduction.steps, timeline, findings), "the steps table"),
        chf=chf,
        tests=chf.copy().assign(superseded=False),
        budget=checked(Budget, budget, "the uncertainty budget"),
        findings=findings,
        onsets=reduction.onsets,
        backflow=backflow,
        loss_points=reduction.loss_points,
        loss_fit=loss_fit,
    )


def _about_the_point(verdict: Verdict, reduction: Reduction, backflow: InletSubstitute | None) -> Iterator[Finding]:
    if backflow is not None:
        spoilt = reduction.steps.iloc[[number - 1 for number in backflow.steps]]
        yield Finding(
            VAPOUR_BACKFLOW,
            f"In {step_list(backflow.steps)}, vapour flowing back made the inlet read up to "
            f"{(spoilt['T_in_measured'] - spoilt['T_in']).max():.0f} K high. Their inlet temperature is the mean "
            f"of {step_list(backflow.reference)}.",
            steps=backflow.steps,
        )
    if verdict.status != "reached" or verdict.step is None:
        return
    oscillating = {number for f in reduction.findings if f.flag is SEVERE_OSCILLATION for number in f.steps}
    if oscillating & {verdict.step, verdict.next_step}:
        message = "CHF came during severe oscillation, so it may be premature. Throttle the inlet and repeat."
        yield Finding(POSSIBLY_PREMATURE, message)
    point: pd.Series = reduction.steps.iloc[verdict.step - 1]
    if missing := [name for name in POINT_NEEDS if not point[name] > 0]:
        message = f"The CHF step has no {' or '.join(missing)}, so it is left out of the combined points."
        yield Finding(INCOMPLETE_POINT, message)
