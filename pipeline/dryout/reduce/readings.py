"""The inputs of the measurement model, and the sources of error in them."""

from collections.abc import Iterator, Sequence

import numpy as np

from dryout.arrays import Floats
from dryout.ingest import Samples, Trace
from dryout.reduce.model import Inputs, Key
from dryout.reduce.uncertainty import Source
from dryout.rig import Rig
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
    return _student_95(max(count - 1, 1)) * float(np.sqrt(variance))


def _student_95(degrees: float) -> float:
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
        if name not in ("voltage", "current", "resistance"):  # their scatter is already in the power's
            scatter = [scatter_of_mean(trace.between(s.t_start, s.t_end), on_ramp=s.on_ramp) for s in steps]
            yield Source(name, "scatter", {key: np.array(scatter)})


def _effect_on_power(name: str, bound: Floats, means: Inputs) -> dict[Key, Floats]:
    """Power is V I or V^2 / R reading by reading, so an error in one of those scales its mean."""
    exponents = {"voltage": 1 if ("reading", "current") in means else 2, "current": 1, "resistance": -1}
    if name not in exponents:
        return {}
    return {("reading", "power"): exponents[name] * means["reading", "power"] * bound / np.abs(means["reading", name])}


def size_inputs(rig: Rig, count: int) -> tuple[dict[Key, Floats], list[Source]]:
    """The sizes that have a tolerance, and those tolerances."""
    bounds = rig.geometry.bounds()
    inputs: dict[Key, Floats] = {("size", name): np.full(count, getattr(rig.geometry, name)) for name in bounds}
    return inputs, [Source(name, "tolerance", {("size", name): np.full(count, b)}) for name, b in bounds.items()]
