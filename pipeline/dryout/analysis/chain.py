"""The stages of one run, in order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from dryout.analysis import decisions as human
from dryout.analysis.flags import INCOMPLETE_POINT
from dryout.analysis.points import POINT_NEEDS
from dryout.analysis.result import RunResult
from dryout.analysis.tables import budget_of, budgeted, flagged_steps, headline, tests_table
from dryout.chf import Verdict, caveats, find_backflow, still_dry
from dryout.chf.flags import EXCURSION, VAPOUR_BACKFLOW
from dryout.flags import Finding, step_list
from dryout.fluids import Fluid, fluid_findings
from dryout.ingest import Samples
from dryout.reduce import InletSubstitute, LossFit, LossPoints, Reduction, find_offsets, reduce_steps
from dryout.reduce.flags import POSSIBLY_PREMATURE, SEVERE_OSCILLATION
from dryout.reduce.inlet import SURELY_LIQUID
from dryout.rig import Rig
from dryout.rig.decisions import Decision, ExcludeRun
from dryout.rig.settings import HeatLossSettings
from dryout.steps import Step, Timeline, find_steps, live_walls
from dryout.tables import checked
from dryout.validation import check_conduction, liquid_flow_columns
from dryout_schemas.runs import Budget, Steps, Tests


def analyse(
    name: str, samples: Samples, rig: Rig, fluid: Fluid, loss_fit: LossFit | None = None, *, with_automatic: bool = True
) -> RunResult:
    """Reduce a run and judge it. Where the rig's heat loss is fitted, pass the campaign's `loss_fit`.

    A run with decisions is reduced without them too, unless the caller has no use for that `automatic` result.
    """
    if rig.heat_loss.is_fitted and loss_fit is None:
        raise ValueError("this rig corrects with a fitted heat loss: see measure_loss and fit_heat_loss")
    loss_fit = loss_fit if rig.heat_loss.is_fitted else None
    automatic = _analyse(name, samples, rig, fluid, loss_fit, ()) if rig.decision and with_automatic else None
    return replace(_analyse(name, samples, rig, fluid, loss_fit, rig.decision), automatic=automatic)


def measure_loss(samples: Samples, rig: Rig, fluid: Fluid) -> LossPoints:
    """What a run adds to its campaign's heat-loss fit."""
    if any(isinstance(decision, ExcludeRun) for decision in rig.decision):
        return LossPoints((), (), {})
    uncorrected = rig.model_copy(update={"heat_loss": HeatLossSettings.model_construct(ambient=rig.heat_loss.ambient)})
    result = _analyse("", samples, uncorrected, fluid, None, rig.decision)
    return result.dry_points if rig.heat_loss.method == "dry" else result.loss_points


def _analyse(
    name: str,
    samples: Samples,
    rig: Rig,
    fluid: Fluid,
    loss_fit: LossFit | None,
    decisions: Sequence[Decision],
) -> RunResult:
    samples = human.usable_samples(samples, decisions)
    verdicts, timeline, decisions = human.judged(samples, rig, fluid, find_steps(samples, rig), decisions)
    walls = live_walls(samples, rig)
    dry = [step for verdict in verdicts for step in still_dry(verdict, timeline, walls, rig.chf.rise)]
    timeline = timeline.with_steps(replace(step, steady=False) for step in dry)
    excluded = human.excluded_steps(decisions, timeline)
    backflows = _backflows(samples, timeline, verdicts, excluded)
    backflows = tuple(found for found in backflows if not _is_preheated(found, samples, rig, fluid, timeline))
    timeline = _without_false_settings(timeline, backflows)
    offsets = find_offsets(samples, rig, fluid, timeline)
    reduction = reduce_steps(samples, rig, fluid, timeline.steps, excluded, backflows, loss_fit, offsets)
    findings = (
        *map(human.as_finding, decisions),
        *caveats(samples, rig, timeline, verdicts),
        *_about_late_rewetting(dry),
        *(_about_backflow(backflow, reduction) for backflow in backflows),
        *(finding for verdict in verdicts for finding in _about_the_point(verdict, reduction)),
        *reduction.findings,
        *check_conduction(reduction.steps, rig),
        *fluid_findings(fluid, reduction.steps["P_out"]),
        *samples.findings,
    )
    tests = checked(Tests, tests_table(name, rig, timeline, verdicts, reduction, findings), "the table of tests")
    chf = headline(tests, human.excluded_tests(decisions, timeline))  # `Tests` has every rule of `Chf`
    budget = budget_of(verdicts[chf["test"][0] - 1], reduction, budgeted(rig))
    steps = pd.concat([reduction.steps, liquid_flow_columns(reduction, rig, fluid)], axis=1)
    return RunResult(
        name=name,
        rig=rig,
        samples=samples,
        timeline=timeline,
        verdicts=tuple(verdicts),
        steps=checked(Steps, flagged_steps(steps, timeline, findings), "the steps table"),
        chf=chf,
        tests=tests,
        budget=checked(Budget, budget, "the uncertainty budget"),
        findings=findings,
        onsets=reduction.onsets,
        backflows=backflows,
        loss_points=reduction.loss_points,
        dry_points=reduction.dry_points,
        loss_fit=loss_fit,
        offsets=offsets,
        decisions=tuple(decisions),
    )


def _backflows(
    samples: Samples, timeline: Timeline, verdicts: Sequence[Verdict], excluded: frozenset[int]
) -> tuple[InletSubstitute, ...]:
    inlet = samples.traces.get("T_in")
    found = (find_backflow(inlet, timeline, verdict, excluded) for verdict in verdicts) if inlet else ()
    return tuple(filter(None, found))


def _is_preheated(backflow: InletSubstitute, samples: Samples, rig: Rig, fluid: Fluid, timeline: Timeline) -> bool:
    """Behind a preheater the inlet also warms as the flow falls, and once it boils, as its pressure rises."""
    if rig.preheater is None:
        return False
    before = timeline.step(backflow.reference[-1])
    T_in, P_out = (samples.traces[name].between(before.t_start, before.t_end).mean() for name in ("T_in", "P_out"))
    boils = T_in > fluid.saturation(P_out).T_sat - SURELY_LIQUID
    return bool(boils) or any("flow" in timeline.step(number).changed for number in backflow.steps)


def _without_false_settings(timeline: Timeline, backflows: Sequence[InletSubstitute]) -> Timeline:
    """An inlet that vapour warmed was not set."""
    spoilt = (timeline.step(number) for backflow in backflows for number in backflow.steps)
    return timeline.with_steps(replace(s, changed=tuple(c for c in s.changed if c != "inlet")) for s in spoilt)


def _about_late_rewetting(dry: Sequence[Step]) -> Iterator[Finding]:
    if numbers := tuple(step.number for step in dry):
        yield Finding(EXCURSION, f"In {step_list(numbers)}, after CHF, a wall had not rewetted yet.", steps=numbers)


def _about_backflow(backflow: InletSubstitute, reduction: Reduction) -> Finding:
    spoilt = reduction.steps.iloc[[number - 1 for number in backflow.steps]]
    return Finding(
        VAPOUR_BACKFLOW,
        f"In {step_list(backflow.steps)}, vapour flowing back made the inlet read up to "
        f"{(spoilt['T_in_measured'] - spoilt['T_in']).max():.0f} K high. Their inlet temperature is the mean "
        f"of {step_list(backflow.reference)}.",
        steps=backflow.steps,
    )


def _about_the_point(verdict: Verdict, reduction: Reduction) -> Iterator[Finding]:
    if verdict.status != "reached" or verdict.step is None:
        return
    oscillating = {number for f in reduction.findings if f.flag is SEVERE_OSCILLATION for number in f.steps}
    if oscillating & {verdict.step, verdict.next_step}:
        message = "CHF came during severe oscillation, so it may be premature. Throttle the inlet and repeat."
        yield Finding(POSSIBLY_PREMATURE, message, test=verdict.test)
    point: pd.Series = reduction.steps.iloc[verdict.step - 1]
    if missing := [name for name in POINT_NEEDS if not point[name] > 0]:
        message = f"The CHF step has no {' or '.join(missing)}, so it is left out of the combined points."
        yield Finding(INCOMPLETE_POINT, message, test=verdict.test)
