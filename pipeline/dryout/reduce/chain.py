"""The stages of the reduction in order: from the steps to their table, with uncertainties and findings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from dryout.arrays import Bools, Floats
from dryout.errors import DataError
from dryout.flags import SEPARATOR, Finding, step_list
from dryout.fluids import Fluid
from dryout.ingest import Samples
from dryout.reduce import flags
from dryout.reduce.checks import check_heat_loss, check_rig, check_steps
from dryout.reduce.containment import diagnostic, without_impossible_values
from dryout.reduce.end_losses import check_taps
from dryout.reduce.heat_loss import (
    LossFit,
    LossPoints,
    can_be_fitted,
    check_fit,
    fit_heat_loss,
    loss_points,
    single_phase,
)
from dryout.reduce.inlet import BY_PREHEATER, check_inlet, needs_the_preheater
from dryout.reduce.inputs import InletSubstitute, model_inputs
from dryout.reduce.model import reduce_readings
from dryout.reduce.offsets import Offsets, check_offsets
from dryout.reduce.onset import Onset, find_onset
from dryout.reduce.oscillation import measure_swing, pressure_drop
from dryout.reduce.rake_checks import check_conductivity, check_rakes, thermocouple_means
from dryout.reduce.same_conditions import sets_other_conditions
from dryout.reduce.stability import check_oscillation
from dryout.reduce.uncertainty import Propagation, propagate
from dryout.rig import Rig
from dryout.steps import Step

_LEADING = (
    "power",
    "mass_flow",
    "G",
    "T_in",
    "T_out",
    "P_in",
    "P_out",
    "q_eff",
    "q_p",
    "x_in",
    "x_out",
    "x_out_cell",
)


@dataclass(frozen=True)
class Reduction:
    steps: pd.DataFrame
    """Without its `flags`, to which later stages add."""
    findings: tuple[Finding, ...]
    propagation: Propagation
    onsets: tuple[Onset, ...]
    loss_points: LossPoints
    dry_points: LossPoints
    offsets: Offsets | None


def reduce_steps(
    samples: Samples,
    rig: Rig,
    fluid: Fluid,
    steps: Sequence[Step],
    excluded: frozenset[int] = frozenset(),
    inlets: Sequence[InletSubstitute] = (),
    fit: LossFit | None = None,
    offsets: Offsets | None = None,
) -> Reduction:
    inputs, sources = model_inputs(samples, rig, steps, inlets, fit, offsets)
    if rig.preheater:
        # It is chosen once for each step, since a sensitivity must not straddle the two equations.
        inputs = {**inputs, BY_PREHEATER: needs_the_preheater(reduce_readings(inputs, rig, fluid)).astype(float)}
    result = propagate(partial(reduce_readings, rig=rig, fluid=fluid), inputs, sources)
    is_filled = np.array([not step.is_dry for step in steps])
    _require_properties(result, fluid, is_filled)
    kept = np.array([step.number not in excluded for step in steps])
    heats_a_flow = is_filled & np.array([step.power > 0 for step in steps])
    # On even a slow ramp, the heat that the block stores would pass for a loss.
    settled = kept & np.array([step.steady and not step.on_ramp for step in steps])
    liquid = single_phase(result.values, settled & heats_a_flow)
    dry_points = loss_points(result, settled & ~is_filled, "power")
    drop, flow, inlet = pressure_drop(samples), samples.traces.get("flow"), samples.traces.get("T_in")
    drops, flows = ([measure_swing(None if s.is_dry else trace, s) for s in steps] for trace in (drop, flow))
    frame = pd.DataFrame(
        {name: [getattr(step, name) for step in steps] for name in ("test", "t_start", "t_end", "steady")}
        | {"changed": pd.array([SEPARATOR.join(step.changed) for step in steps], dtype="str")}
        | _reduced_columns(result, liquid)
        | {
            "T_in_measured": [inlet.between(s.t_start, s.t_end).mean() if inlet else np.nan for s in steps],
            "dP_amplitude": [swing.amplitude for swing in drops],
            "dP_period": [swing.period for swing in drops],
            "flow_swing": [swing.relative for swing in flows],
            "regime": pd.array(_regimes(result.values["x_out"], result.values["x_nvg"]), dtype="str"),
            "excluded": ~kept,
        }
    )
    frame.insert(0, "step", [step.number for step in steps])
    if rig.preheater:
        frame["inlet_from"] = pd.array(np.where(inputs[BY_PREHEATER], "preheater", "T_in"), dtype="str")
    findings = list(check_rig(rig, {name for name, trace in samples.traces.items() if trace}))
    frame = without_impossible_values(frame, findings)
    onsets: list[Onset] = []
    is_stable = kept & heats_a_flow & np.array([step.steady or step.on_ramp for step in steps])
    with diagnostic("the onset of boiling", findings):
        onsets = list(_onsets(frame, is_stable, rig, fluid))
    with diagnostic("the checks on each step", findings):
        findings += [*check_steps(frame[is_filled]), *check_inlet(frame[is_filled]), *check_heat_loss(frame, rig)]
        findings += check_taps(frame[is_filled], rig, fluid)
    with diagnostic("the checks on conduction", findings):
        readings = thermocouple_means(inputs, rig)
        findings += [*check_rakes(frame, rig, readings), *check_conductivity(frame, rig, readings)]
    findings += check_offsets(offsets, rig)
    if fit:
        findings += check_fit(fit, result.values["wall_above_ambient"], "the campaign")
    elif can_be_fitted([dry_points]):
        findings += check_fit(fit_heat_loss([dry_points]), np.array(dry_points.wall_above_ambient), "the dry steps")
    with diagnostic("the check for oscillation", findings):
        findings += check_oscillation(frame, drops, flows)
    findings += (
        Finding(flags.ONSET_OF_BOILING, f"{o.thermocouple} starts to boil in step {o.step}.", steps=(o.step,))
        for o in onsets
        if o.step is not None
    )
    if unsettled := tuple(step.number for step in steps if not step.steady and not step.on_ramp):
        findings.append(
            Finding(
                flags.UNSTEADY, f"In {step_list(unsettled)}, the rig was not in a steady, wet state.", steps=unsettled
            )
        )
    return Reduction(
        frame, tuple(findings), result, tuple(onsets), loss_points(result, liquid, "loss_measured"), dry_points, offsets
    )


def _onsets(steps: pd.DataFrame, is_stable: Bools, rig: Rig, fluid: Fluid) -> Iterator[Onset]:
    conditions = sets_other_conditions(steps).cumsum()
    for _, test in steps[is_stable].groupby("test"):
        curves = [curve for _, curve in test.groupby(conditions[test.index])]
        yield from (find_onset(curves, name, fluid) for name in rig.wall_positions())


def _require_properties(result: Propagation, fluid: Fluid, is_filled: Bools) -> None:
    pressure, inlet, T_sat, dh_sub = (result.values[name][is_filled] for name in ("P_out", "T_in", "T_sat", "dh_sub"))
    if np.isfinite(pressure).any() and np.isnan(T_sat).all():
        raise DataError(
            f"{fluid.name} has no saturation state at the outlet pressure, {np.nanmedian(pressure):.4g} Pa. "
            "Check the fluid and the unit of sensors.P_out, and whether that is a gauge pressure."
        )
    if np.isfinite(inlet + T_sat).any() and np.isnan(dh_sub).all():
        raise DataError(
            f"{fluid.name} has no liquid properties at the inlet temperature, {np.nanmedian(inlet):.4g} K. Check "
            "the unit of sensors.T_in, and that a saturation table reaches down to it."
        )


def _reduced_columns(result: Propagation, liquid: Bools) -> dict[str, Floats]:
    walls = [name for name in result.values if name.startswith("T_w_")]
    columns = {}
    for name in dict.fromkeys([*_LEADING, *walls, *result.values]):
        shown = liquid if name in ("loss_measured", "loss_fraction") else True
        columns[name] = np.where(shown, result.values[name], np.nan)
        columns[f"U_{name}"] = np.where(shown, result.expanded(name), np.nan)
    return columns


def _regimes(x_out: Floats, x_nvg: Floats) -> list[str]:
    cases = [x_out >= 0, x_out >= x_nvg, x_out < 0]
    return list(np.select(cases, ["saturated", "subcooled_net_vapour", "subcooled"], "").tolist())
