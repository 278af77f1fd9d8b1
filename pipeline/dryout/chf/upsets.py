"""Whether the loop, and not the heat flux, caused a rise."""

import numpy as np

from dryout.chf.context import Context
from dryout.chf.rise import Rise
from dryout.ingest import Trace
from dryout.steps import Step
from dryout.steps.controls import knobs_of
from dryout.steps.series import interval, running_median, thinned, trailing_mean
from dryout.steps.timeline import Control

_MOST_ENTRIES = 4000
# In an approach by flow or by pressure, a change of up to this many of the last setting is one more setting.
_LIKE_THE_LAST = 2.5
_INLET_DRIFT = 4.0  # least settings of the inlet, about 5 K
_INLET_FACTOR = 2.0  # times chf.pressure_jump, since the inlet pressure also follows the power


def find_upset(rise: Rise, step: Step, context: Context) -> str | None:
    """In words, the loss of flow or jump in pressure that came before the rise. CHF may cause either after it."""
    traces, settings = context.samples.traces, context.settings
    loss = max(settings.flow_loss, _expected("flow", step, context))
    if lost := _departure(traces.get("flow"), -1, loss, rise, step, context):
        return f"a loss of flow: it fell by {min(lost, 1):.0%}"
    limit = max(settings.pressure_jump, _expected("pressure", step, context))
    gauges = [("P_out", "outlet", 1.0)]
    # The inlet pressure follows the boiling itself, so it only stands in for a flow or an outlet that is not logged.
    if not all((trace := traces.get(name)) and not trace.held for name in ("flow", "P_out")):
        gauges.append(("P_in", "inlet", _INLET_FACTOR))
    for name, place, factor in gauges:
        # A fall in pressure first cools the wall, so one that only comes with the rise is the end of boiling.
        for sign, verb, at_once in ((1, "rose", True), (-1, "fell", False)):
            if jump := _departure(traces.get(name), sign, factor * limit, rise, step, context, at_once):
                return f"a jump in pressure: at the {place} it {verb} by {jump:.0%}"
    return _inlet_drift(rise, step, context)


def _inlet_drift(rise: Rise, step: Step, context: Context) -> str | None:
    """An inlet that warmed all through the step, in no steps of its own, leaves no wet step at the critical state."""
    inlet, settled = knobs_of(context.samples)["inlet"], step.begin + 3 * context.lag
    if step.on_ramp or rise.onset <= settled:
        return None
    span = (rise.onset - settled) / 5
    early, late = inlet.level(settled, settled + span), inlet.level(rise.onset - span, rise.onset)
    if not late - early > max(_INLET_DRIFT * inlet.least(late), early * _expected("inlet", step, context)):
        return None
    how_far = f"{late - early:.0f} K" if inlet.is_temperature else f"{late - early:.3g} W of preheating"
    return f"a drift of the inlet: it warmed by {how_far} within the step"


def _expected(control: Control, step: Step, context: Context) -> float:
    """The largest share by which the operator would change a control that is being stepped."""
    last = context.before(step)
    earlier = last and context.before(last)
    if not last or not earlier or last.changed[:1] != (control,) or not earlier.level(control) > 0:
        return 0.0
    return _LIKE_THE_LAST * abs(last.level(control) / earlier.level(control) - 1)


def _departure(
    trace: Trace | None, sign: int, limit: float, rise: Rise, step: Step, context: Context, acts_at_once: bool = True
) -> float | None:
    """The relative size of a departure in the direction `sign` that was under way when the rise became plain."""
    if not trace:
        return None
    watch_from = rise.onset - 3 * context.lag - context.hold_time / 4
    if not step.on_ramp:
        watch_from = min(watch_from, step.begin)
    # Before a pause, the loop may have been at any other conditions.
    since = watch_from - context.hold_time / 2 if context.before(step) else step.begin
    time, value = thinned(trace.between(since, min(rise.peak_time, max(step.end, rise.plain_time))), _MOST_ENTRIES)
    if len(time) < 3:
        return None
    before = time <= max(watch_from, time[min(2, len(time) - 2)])
    usual = float(np.median(value[before]))
    if usual <= 0:
        return None
    departure = running_median(sign * (value / usual - 1), 1)
    ordinary = float(np.quantile(departure[before], 0.98))
    # An oscillating signal is judged by its running mean, which costs some sharpness in time.
    if ordinary > limit / 3:
        departure = trailing_mean(time, departure, context.hold_time / 10)
        ordinary = float(np.quantile(departure[before], 0.98))
    early = ~before & (time <= rise.plain_time + (1.5 if acts_at_once else -0.5) * interval(time))
    if not early.any():
        return None
    large, clear = max(limit, 2 * ordinary), max(limit / 4, 2 * ordinary)
    under_way = departure[early][-1] > clear and departure[~before].max() > large
    return float(departure[~before].max()) if under_way or departure[early].max() > large else None
