"""The steps table of a run, with uncertainties and findings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from dryout.arrays import Bools, Floats
from dryout.errors import DataError
from dryout.flags import Finding, step_list
from dryout.fluids import Fluid
from dryout.ingest import Samples
from dryout.reduce import flags
from dryout.reduce.checks import check_heat_loss, check_rig, check_steps
from dryout.reduce.heat_loss import LossFit, LossPoints, loss_inputs, loss_points, single_phase
from dryout.reduce.model import Inputs, Key, reduce_readings
from dryout.reduce.onset import Onset, find_onset
from dryout.reduce.oscillation import measure_swing, pressure_drop
from dryout.reduce.readings import sensor_sources, size_inputs, window_means
from dryout.reduce.stability import check_oscillation
from dryout.reduce.uncertainty import Propagation, Source, propagate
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
    "x_out",
    "x_out_cell",
)
_INLET: Key = ("reading", "T_in")


@dataclass(frozen=True)
class InletSubstitute:
    """The inlet temperature of `steps` is to be the mean of that of the `reference` steps."""

    steps: tuple[int, ...]
    reference: tuple[int, ...]

    def applied(self, values: Floats) -> Floats:
        result = values.copy()
        result[np.subtract(self.steps, 1)] = values[np.subtract(self.reference, 1)].mean()
        return result


@dataclass(frozen=True)
class Reduction:
    steps: pd.DataFrame
    """Without its `flags`, to which later stages add."""
    findings: tuple[Finding, ...]
    propagation: Propagation
    onsets: tuple[Onset, ...]
    loss_points: LossPoints


def measurement(
    samples: Samples, rig: Rig, steps: Sequence[Step], inlet: InletSubstitute | None, fit: LossFit | None
) -> tuple[Inputs, list[Source]]:
    """The inputs of the measurement model and the sources of error in them."""
    means = window_means(samples, steps)
    sources = list(sensor_sources(samples, rig, steps, means))
    if inlet is not None:
        means[_INLET] = inlet.applied(means[_INLET])
        sources = [
            replace(source, shifts={_INLET: inlet.applied(source.shifts[_INLET])}) if source.name == "T_in" else source
            for source in sources
        ]
    sizes, tolerances = size_inputs(rig, len(steps))
    loss, sources = loss_inputs(rig.heat_loss, fit, [*sources, *tolerances], len(steps))
    return means | sizes | loss, sources


def reduce_steps(
    samples: Samples,
    rig: Rig,
    fluid: Fluid,
    steps: Sequence[Step],
    excluded: frozenset[int] = frozenset(),
    inlet: InletSubstitute | None = None,
    fit: LossFit | None = None,
) -> Reduction:
    inputs, sources = measurement(samples, rig, steps, inlet, fit)
    result = propagate(partial(reduce_readings, rig=rig, fluid=fluid), inputs, sources)
    _require_properties(result, fluid)
    kept = np.array([step.number not in excluded for step in steps])
    # On even a slow ramp, the heat that the block stores would pass for a loss.
    liquid = single_phase(result.values, kept & np.array([step.steady and not step.on_ramp for step in steps]))
    drop = pressure_drop(samples)
    drops, flows = ([measure_swing(trace, step) for step in steps] for trace in (drop, samples.traces["flow"]))
    frame = pd.DataFrame(
        {name: [getattr(step, name) for step in steps] for name in ("test", "t_start", "t_end", "steady")}
        | {"changed": pd.array([";".join(step.changed) for step in steps], dtype="str")}
        | _reduced_columns(result, liquid)
        | {
            "T_in_measured": [samples.traces["T_in"].between(step.t_start, step.t_end).mean() for step in steps],
            "dP_amplitude": [swing.amplitude for swing in drops],
            "dP_period": [swing.period for swing in drops],
            "flow_swing": [swing.relative for swing in flows],
            "regime": pd.array(_regimes(result.values["x_out"], result.values["x_nvg"]), dtype="str"),
            "excluded": ~kept,
        }
    )
    frame.insert(0, "step", [step.number for step in steps])
    stable = frame[kept & np.array([step.steady or step.on_ramp for step in steps])]
    onsets = tuple(find_onset(stable, name, fluid) for name in rig.wall)
    findings = [
        *check_rig(rig, {name for name, trace in samples.traces.items() if trace}),
        *check_steps(frame, fluid.saturation(frame["P_in"].fillna(frame["P_out"])).T_sat),
        *check_heat_loss(frame, rig),
        *check_oscillation(frame, drops, flows),
        *(
            Finding(flags.ONSET_OF_BOILING, f"{o.thermocouple} starts to boil in step {o.step}.", steps=(o.step,))
            for o in onsets
            if o.step is not None
        ),
    ]
    if unsettled := tuple(step.number for step in steps if not step.steady and not step.on_ramp):
        findings.append(Finding(flags.UNSTEADY, f"In {step_list(unsettled)}, the rig did not settle.", steps=unsettled))
    return Reduction(frame, tuple(findings), result, onsets, loss_points(result, liquid))


def _require_properties(result: Propagation, fluid: Fluid) -> None:
    pressure = result.values["P_out"]
    if np.isfinite(pressure).any() and np.isnan(result.values["T_sat"]).all():
        raise DataError(
            f"{fluid.name} has no saturation state at the outlet pressure, {np.nanmedian(pressure):.4g} Pa. "
            "Check the fluid and the unit of sensors.P_out, and whether that is a gauge pressure."
        )
    inlet = result.values["T_in"]
    if np.isfinite(inlet + result.values["T_sat"]).any() and np.isnan(result.values["dh_sub"]).all():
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
