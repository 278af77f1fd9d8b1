"""What a run has shown of itself, against which every wall is judged."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dryout.fluids import Fluid
from dryout.ingest import Samples, Trace
from dryout.rig.settings import ChfSettings
from dryout.steps import Step, Timeline
from dryout.steps.grouping import backs_off
from dryout.steps.series import Series, interval, lagged, running_median, thinned

# One time constant describes a block only roughly, so a wall may still be answering this much later.
_SLOWER_THAN_MEASURED = 1.5
_MOST_ENTRIES = 30_000


@dataclass(frozen=True)
class Context:
    samples: Samples
    timeline: Timeline
    settings: ChfSettings
    lag: float
    """The walls' time constant, or a guess at it."""
    sampling: float
    hold_time: float
    """How long the operator usually holds a step."""
    felt_power: Series
    """The power as far as the wall has surely answered it. It starts from zero after a gap in the log."""
    inlet: Series
    saturation: Series
    """The saturation temperature at the outlet; NaN where the fluid has none."""
    saturation_jump: float
    """How far a change in pressure that is just short of a jump moves the saturation temperature."""
    relieved: frozenset[int]
    """The steps after which the operator backed off, or the log ended."""

    def before(self, step: Step) -> Step | None:
        """The step from which this one directly goes on."""
        return self.timeline.step(step.number - 1) if step.number > 1 and not step.after_pause else None

    def handover(self, step: Step) -> float:
        """When the next setting may have begun. The start of a small turn of the knob is lost in the noise."""
        if step.on_ramp or step.number in self.relieved:
            return step.end
        return step.end - min(self.timeline.knob_time + self.sampling / 2, step.duration / 10)


def describe_run(samples: Samples, timeline: Timeline, settings: ChfSettings, fluid: Fluid) -> Context:
    steps, sampling = timeline.steps, interval(timeline.power.time) or 1.0
    holds = [step.duration for step in steps if not step.on_ramp]
    ramps = sum(ramp.duration for ramp in timeline.ramps)
    # On a ramp, a tenth of the way up takes the place of one step.
    hold_time = max(float(np.quantile(holds, 0.7)) if len(holds) > 2 or not ramps else ramps / 10, 5 * sampling)
    lag = max(timeline.time_constant or hold_time / 8, sampling / 2)
    time, pressure = _smoothed(samples.traces.get("P_out"))
    usual = np.median(pressure) * np.array([1, 1 + settings.pressure_jump])
    return Context(
        samples=samples,
        timeline=timeline,
        settings=settings,
        lag=lag,
        sampling=sampling,
        hold_time=hold_time,
        felt_power=timeline.power if samples.row_per_step else _felt(timeline.power, lag, sampling),
        inlet=_smoothed(samples.traces.get("T_in")),
        saturation=Series(time, fluid.saturation(pressure).T_sat),
        saturation_jump=float(np.diff(fluid.saturation(usual).T_sat)[0]),
        relieved=frozenset({steps[-1].number, *(old.number for old, new in pairwise(steps) if backs_off(old, new))}),
    )


def _felt(power: Series, lag: float, sampling: float) -> Series:
    # Nobody knows what the heater did before the log began, or in a gap; off is the case that explains most.
    held = np.where(np.diff(power.time, prepend=-np.inf) > max(lag, 5 * sampling), 0.0, np.roll(power.value, 1))
    return Series(power.time, lagged(power.time, held, _SLOWER_THAN_MEASURED * lag))


def _smoothed(trace: Trace | None) -> Series:
    if not trace:
        return Series(np.zeros(1), np.full(1, np.nan))
    time, value = thinned(trace, _MOST_ENTRIES)
    return Series(time, running_median(value, 2 if len(time) > 60 else 0))
