"""Whether the loop, and not the heat flux, caused a rise."""

import numpy as np

from dryout.chf.rise import Context, Rise
from dryout.ingest import Samples, Trace
from dryout.rig.settings import ChfSettings
from dryout.steps.series import interval, running_median, thinned, trailing_mean

_MOST_ENTRIES = 4000


def find_upset(samples: Samples, rise: Rise, context: Context, settings: ChfSettings) -> str | None:
    """In words, the loss of flow or jump in pressure that came before the rise. CHF may cause either after it."""
    if lost := _departure(samples.traces["flow"], -1, settings.flow_loss, rise, context):
        return f"a loss of flow: it fell by {min(lost, 1):.0%}"
    # The inlet pressure also follows the power, so it takes more to count.
    for name, place, limit in (("P_out", "outlet", 1.0), ("P_in", "inlet", 2.0)):
        for sign, verb in ((1, "rose"), (-1, "fell")):
            trace = samples.traces.get(name)
            if trace and (jump := _departure(trace, sign, limit * settings.pressure_jump, rise, context)):
                return f"a jump in pressure: at the {place} it {verb} by {jump:.0%}"
    return None


def inlet_warming(samples: Samples, rise: Rise, context: Context) -> float:
    """How far the inlet warmed while, or shortly before, the wall rose."""
    start = min(rise.onset, rise.peak_time if rise.stage.is_ramp else rise.stage.begin)
    inlet = samples.traces["T_in"].between(start - 2 * context.time_constant, rise.peak_time)
    if len(inlet) < 3:
        return 0.0
    value = running_median(thinned(inlet, 50).value, 1)
    return float(np.max(value - np.minimum.accumulate(value)))


def _departure(trace: Trace, sign: int, limit: float, rise: Rise, context: Context) -> float | None:
    """The relative size of a departure in the direction `sign` that was under way when the rise became plain."""
    watch_from = rise.onset - 3 * context.time_constant - context.patience / 4
    if not rise.stage.is_ramp:
        watch_from = min(watch_from, rise.stage.begin)
    time, value = thinned(trace.between(watch_from - context.patience, rise.peak_time), _MOST_ENTRIES)
    if len(time) < 3:
        return None
    before = time <= max(watch_from, time[2])
    usual = float(np.median(value[before]))
    if usual <= 0:
        return None
    departure = running_median(sign * (value / usual - 1), 1)
    ordinary = float(np.quantile(departure[before], 0.98))
    # An oscillating signal is judged by its running mean, which costs some sharpness in time.
    if ordinary > limit / 3:
        departure = trailing_mean(time, departure, context.patience / 10)
        ordinary = float(np.quantile(departure[before], 0.98))
    early = ~before & (time <= rise.plain_time + 1.5 * interval(time))
    if not early.any():
        return None
    large, clear = max(limit, 2 * ordinary), max(limit / 4, 2 * ordinary)
    under_way = departure[early][-1] > clear and departure[~before].max() > large
    return float(departure[~before].max()) if under_way or departure[early].max() > large else None
