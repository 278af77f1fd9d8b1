"""The inputs of the measurement model, and the sources of error in them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dryout.arrays import Bools, Floats
from dryout.ingest import Samples
from dryout.reduce.end_losses import end_loss_inputs
from dryout.reduce.heat_loss import LossFit, loss_inputs, stated_loss
from dryout.reduce.offsets import Offsets
from dryout.reduce.scatter import scatter_of_mean
from dryout.reduce.state import Inputs, Key
from dryout.reduce.uncertainty import Source
from dryout.rig import Rig
from dryout.rig.sensors import PREHEATER
from dryout.steps import Step

_INLET: Key = ("reading", "T_in")
_FACTORS_OF_POWER = ("voltage", "current", "resistance")


@dataclass(frozen=True)
class InletSubstitute:
    """The inlet temperature of `steps` is to be the mean of that of the `reference` steps."""

    steps: tuple[int, ...]
    reference: tuple[int, ...]

    def applied(self, values: Floats) -> Floats:
        result = values.copy()
        result[np.subtract(self.steps, 1)] = values[np.subtract(self.reference, 1)].mean()
        return result


def model_inputs(
    samples: Samples,
    rig: Rig,
    steps: Sequence[Step],
    inlets: Sequence[InletSubstitute],
    fit: LossFit | None,
    offsets: Offsets | None,
) -> tuple[Inputs, list[Source]]:
    means = _window_means(samples, steps)
    sources = list(_sensor_sources(samples, rig, steps, means))
    for name, offset in offsets.of.items() if offsets and offsets.are_applied else ():
        means["reading", name] -= offset.value
        error = np.full(len(steps), offset.uncertainty)
        sources.append(Source(f"offset of {name}", "scatter", {("reading", name): error}))
    for inlet in inlets:
        means[_INLET] = inlet.applied(means[_INLET])
        sources = [
            replace(source, shifts={_INLET: inlet.applied(source.shifts[_INLET])}) if source.name == "T_in" else source
            for source in sources
        ]
    sizes, tolerances = _size_inputs(rig, len(steps))
    loss, sources = loss_inputs(rig.heat_loss, fit, [*sources, *tolerances], len(steps))
    if rig.preheater:
        coefficients, error_of_loss = stated_loss(rig.preheater.heat_loss, "preheater loss", len(steps))
        loss, sources = loss | coefficients, [*sources, error_of_loss]
    ends, errors_of_ends = end_loss_inputs(rig.pressure_drop, len(steps))
    return _without_zero_errors({**means, **sizes, **loss, **ends}, [*sources, *errors_of_ends], steps)


def _without_zero_errors(inputs: Inputs, sources: list[Source], steps: Sequence[Step]) -> tuple[Inputs, list[Source]]:
    """A heater that is off gives no heat, and an empty section has no flow and loses all, whatever the meters show."""
    is_off, is_dry = np.array([not step.power for step in steps]), np.array([step.is_dry for step in steps])
    known: dict[Key, tuple[Bools, float]] = {
        ("reading", "power"): (is_off, 0.0),
        ("reading", "flow"): (is_dry, 0.0),
        ("loss", "fraction"): (is_dry, 1.0),
        ("loss", "intercept"): (is_off | is_dry, 0.0),
        ("loss", "slope"): (is_off | is_dry, 0.0),
    }

    def exact(shifts: Inputs) -> Inputs:
        return {key: np.where(known[key][0], 0.0, shift) if key in known else shift for key, shift in shifts.items()}

    fixed = {key: np.where(where, value, inputs.get(key, np.nan)) for key, (where, value) in known.items()}
    return {**inputs, **fixed}, [replace(source, shifts=exact(source.shifts)) for source in sources]


def _window_means(samples: Samples, steps: Sequence[Step]) -> dict[Key, Floats]:
    return {
        ("reading", name): np.array([trace.between(step.t_start, step.t_end).mean() for step in steps])
        for name, trace in samples.traces.items()
    }


def _sensor_sources(samples: Samples, rig: Rig, steps: Sequence[Step], means: Inputs) -> Iterator[Source]:
    """Each stated accuracy, which no averaging shrinks, and the scatter of each window."""
    sensors = rig.all_sensors()
    for name, trace in samples.traces.items():
        key: Key = ("reading", name)
        bound = sensors[name].bound(means[key], rig.barometer) if name in sensors else None
        if bound is not None:
            yield Source(name, "accuracy", {key: bound} | _effect_on_power(name, bound, means))
        if name.removeprefix(PREHEATER) not in _FACTORS_OF_POWER:  # their scatter is already in the power's
            scatter = [scatter_of_mean(trace.between(s.t_start, s.t_end), on_ramp=s.on_ramp) for s in steps]
            yield Source(name, "scatter", {key: np.array(scatter)})


def _effect_on_power(name: str, bound: Floats, means: Inputs) -> dict[Key, Floats]:
    """Power is V I or V^2 / R reading by reading, so an error in one of those scales its mean."""
    role = name.removeprefix(PREHEATER)
    heater = name.removesuffix(role)
    exponents = {"voltage": 1 if ("reading", f"{heater}current") in means else 2, "current": 1, "resistance": -1}
    if role not in exponents:
        return {}
    power: Key = ("reading", f"{heater}power")
    reading = np.abs(means["reading", name])
    return {power: exponents[role] * means[power] * bound / np.where(reading > 0, reading, np.inf)}


def _size_inputs(rig: Rig, count: int) -> tuple[dict[Key, Floats], list[Source]]:
    """The sizes and depths that have a tolerance, and those tolerances."""
    geometry = rig.geometry
    sizes: dict[Key, tuple[str, float, float]] = {
        ("size", name): (name, geometry.nominal(name), bound) for name, bound in geometry.bounds().items()
    }
    for name, thermocouple in rig.wall.items():
        if thermocouple.depth and (bound := geometry.depth_bound(thermocouple.depth)):
            sizes["depth", name] = (f"depth of {name}", thermocouple.depth, bound)
    inputs = {key: np.full(count, value) for key, (_, value, _) in sizes.items()}
    return inputs, [Source(name, "tolerance", {key: np.full(count, bound)}) for key, (name, _, bound) in sizes.items()]
