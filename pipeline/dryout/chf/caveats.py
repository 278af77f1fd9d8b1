"""What a reader should know before relying on a verdict."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dryout.chf import flags
from dryout.chf.repeats import bracket
from dryout.chf.verdict import Verdict
from dryout.flags import Finding, step_list
from dryout.ingest import Samples
from dryout.rig import Rig
from dryout.steps import Step, Timeline, live_walls
from dryout.steps.grouping import are_alike, scale_of
from dryout.steps.ramps import SLOW_RAMP
from dryout.steps.series import running_median

_WIDE_STEP = 0.1


def caveats(samples: Samples, rig: Rig, timeline: Timeline, verdicts: Sequence[Verdict]) -> Iterator[Finding]:
    if bins := tuple(step.number for step in timeline.steps if step.on_ramp):
        yield Finding(flags.RAMP, "The power rose continuously, so the steps are time bins of a ramp.", steps=bins)
    yield from _skew(samples, rig, timeline)
    for verdict, steps in zip(verdicts, timeline.tests, strict=True):
        if not steps[0].is_dry and any(step.power for step in steps):
            found = [*_of_the_test(samples, rig, timeline, verdict, steps), *_fast_ramp(timeline, verdict)]
            yield from (replace(finding, test=verdict.test) for finding in found)


def _of_the_test(
    samples: Samples, rig: Rig, timeline: Timeline, verdict: Verdict, steps: Sequence[Step]
) -> Iterator[Finding]:
    yield from verdict.findings
    last = timeline.step(verdict.next_step) if verdict.next_step else max(steps, key=lambda step: step.power)
    for name in rig.wall:
        if name in samples.traces and not samples.traces[name].between(last.t_start, last.end):
            message = f"{name} gave no reading in step {last.number}, so a rise there would have been missed."
            yield Finding(flags.WALL_UNWATCHED, message, sensor=name)
    if verdict.next_step is not None:
        peak = timeline.step_at(verdict.rise.peak_time).number if verdict.rise else 0
        dry = tuple(range(last.number, max(last.number, peak) + 1))
        message = f"In {step_list(dry)}, a wall was off its wet curve. The values are the last ones, not steady ones."
        yield Finding(flags.EXCURSION, message, steps=dry)
    if verdict.status == "reached" and verdict.step is not None:
        yield from _of_the_point(samples, timeline, verdict, timeline.step(verdict.step))


def _of_the_point(samples: Samples, timeline: Timeline, verdict: Verdict, step: Step) -> Iterator[Finding]:
    if not step.steady and not step.on_ramp:
        yield Finding(flags.CHF_STEP_UNSTEADY, f"Step {step.number}, given as CHF, had not fully settled.")
    if verdict.next_step is None:
        return
    cause = timeline.step(verdict.next_step)
    control = cause.changed[0] if cause.changed else "power"
    if not cause.on_ramp and (gap := bracket(step, cause)) > _WIDE_STEP:
        where = "CHF may be that much higher" if control == "power" else f"the critical {control} is that uncertain"
        size = f"{gap * scale_of(control, step):.0f} K" if step.is_temperature(control) else f"{gap:.0%}"
        yield Finding(flags.WIDE_BRACKET, f"The last step was {size}, so {where}.")
    if higher := [s for s in timeline.steps if s.steady and s.power > cause.power and are_alike(s, step)]:
        message = f"Step {higher[0].number} was steady at a higher power than the excursion."
        yield Finding(flags.STABLE_ABOVE_CHF, message)
    flow = samples.traces.get("flow")
    if verdict.rise is not None and (not flow or flow.held or not flow.between(cause.begin, cause.end)):
        message = "The flow was not logged during the rise, so a loss of flow cannot be ruled out as its cause."
        yield Finding(flags.FLOW_UNWATCHED, message)


def _skew(samples: Samples, rig: Rig, timeline: Timeline) -> Iterator[Finding]:
    """A clock that is one step out would pair every wall temperature with the wrong power, and look right."""
    first = next((step for step in timeline.steps if step.power), timeline.steps[0])
    inlet = samples.traces.get("T_in")
    supply = {origin.file for name in ("power", "voltage") for origin in samples.origins.get(name, ())}
    for name, wall in live_walls(samples, rig).items():
        before = wall.between(0.0, first.begin - samples.power_slack)
        if (
            len(before) < 3
            or not (supply and inlet)
            or any(origin.file in supply for origin in samples.origins.get(name, ()))
        ):
            continue
        lead = running_median(before.value - np.interp(before.time, inlet.time, inlet.value), 1)
        if lead[-1] - lead.min() > rig.chf.rise:
            began = before.time[np.flatnonzero(lead < lead.min() + 0.1 * (lead[-1] - lead.min()))[-1]]
            message = f"{name} began to warm {first.begin - began:.0f} s before the power came on. A clock may be wrong"
            yield Finding(flags.CLOCK_SKEW, f"{message}, and with it every heat flux: see time.offset.")
            return


def _fast_ramp(timeline: Timeline, verdict: Verdict) -> Iterator[Finding]:
    stored = timeline.step(verdict.step).stored_share if verdict.step else None
    if stored is not None and timeline.time_constant is None:
        message = "The log does not show the block's time constant, so the ramp may have been too fast for it."
        yield Finding(flags.RAMP_TOO_FAST, message)
    elif stored is not None and stored > SLOW_RAMP:
        yield Finding(
            flags.RAMP_TOO_FAST,
            f"The ramp was too fast for the block: the power rose by {stored:.1%} in one time constant of "
            f"{timeline.time_constant:.3g} s, so the flux may read about that much too high.",
        )
