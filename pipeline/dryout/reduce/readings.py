"""The inputs of the measurement model, and the sources of error in them."""

from collections.abc import Iterator, Sequence

import numpy as np

from dryout.arrays import Floats
from dryout.ingest import Samples, Trace
from dryout.reduce.state import Inputs, Key
from dryout.reduce.uncertainty import Source
from dryout.rig import Rig
from dryout.rig.sensors import PREHEATER
from dryout.steps import Step
from dryout.steps.series import effective_count, trend

# No instrument's noise stays independent however fast it is logged, so faster logging cannot shrink U for ever.
_MOST_INDEPENDENT = 100


def window_means(samples: Samples, steps: Sequence[Step]) -> dict[Key, Floats]:
    return {
        ("reading", name): np.array([trace.between(step.t_start, step.t_end).mean() for step in steps])
        for name, trace in samples.traces.items()
    }


def scatter_of_mean(window: Trace, *, on_ramp: bool = False) -> float:
    """The 95 % bound on a window's mean from its own scatter (GUM 4.2), with an effective sample count."""
    if len(window) < 2 or window.held:
        return 0.0
    # On a ramp, the steady climb through a bin is not scatter.
    value = trend(window.time, window.value).residual if on_ramp else window.value
    between, within = float(np.var(value, ddof=1)), float(np.mean(window.spread**2))
    count = effective_count(value)
    variance = max(between / count, (between + within) / _MOST_INDEPENDENT)
    return student_95(max(count - 1, 1)) * float(np.sqrt(variance))


def student_95(degrees: float) -> float:
    """Student's t for 95 %, within 1 % of GUM table G.2. It spares every command the import of SciPy."""
    return 1.96 + 2.37 / degrees + 2.82 / degrees**2 + 2.56 / degrees**3 + 3.0 / degrees**5


def sensor_sources(samples: Samples, rig: Rig, steps: Sequence[Step], means: Inputs) -> Iterator[Source]:
    """Each stated accuracy, which no averaging shrinks, and the scatter of each window."""
    sensors = rig.all_sensors()
    for name, trace in samples.traces.items():
        key: Key = ("reading", name)
        bound = sensors[name].bound(means[key], rig.barometer) if name in sensors else None
        if bound is not None:
            yield Source(name, "accuracy", {key: bound} | _effect_on_power(name, bound, means))
        if name.removeprefix(PREHEATER) not in (
            "voltage",
            "current",
            "resistance",
        ):  # their scatter is already in the power's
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


def size_inputs(rig: Rig, count: int) -> tuple[dict[Key, Floats], list[Source]]:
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
