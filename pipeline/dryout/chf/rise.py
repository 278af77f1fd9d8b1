"""Measuring how far a wall rose beyond what the power explains.

In stable flow boiling the boiling curve bends one way: each added watt warms the wall no more than the
watts before it did on average. So the wall's mean resistance, (T_wall - T_in) / Q, bounds its answer to a
change of power, and that answer is over after a few time constants. Whatever exceeds the bound is excess.
"""

from dataclasses import dataclass, replace

import numpy as np

from dryout.arrays import Floats
from dryout.ingest import Trace
from dryout.steps.series import Series, binned, interval, largest_fall, running_median, trailing_mean
from dryout.steps.stages import Stage

_RESISTANCE_MARGIN = 1.25
_SENSOR_OFFSET = 1.0  # K, between the wall and inlet thermocouples
_LEAST_NOISE = 0.4  # K
_GONE_COLD = 0.3  # of the wall's lead over the coolant
_PLAIN_EXCESS = 2.0  # K
_MOST_ENTRIES = 5000
_MOST_TRIALS = 200


@dataclass(frozen=True)
class Context:
    """What a run has shown of itself."""

    power: Series
    absorbed: Series
    """The power as far as the wall has surely answered it."""
    time_constant: float
    patience: float
    """How long the operator usually holds a step."""
    coolant: float
    slack: float
    """As `Samples.power_slack`. A minute that was rounded down puts the real change up to twice that later."""


@dataclass(frozen=True)
class Rise:
    """One wall in one stage. Temperatures are differences in K."""

    thermocouple: str
    stage: Stage
    onset: float
    plain_time: float
    """From when the rise is beyond doubt. It is later than `onset`, but needs no fit."""
    peak_time: float
    peak: float
    """The temperature reached, absolute."""
    size: float
    """From the level before to the peak."""
    excess: float
    """The part of `size` that the power does not explain."""
    swing: float
    """How far this wall falls by itself, in noise or oscillation."""
    late_share: float
    """The share of the rise that came in its last third: 1/3 if it is linear, near 0 if it has settled."""
    readings: int
    """How many readings show at least a third of the rise."""
    steepest_share: float
    """The share of the rise that came between two neighbouring readings."""
    passing_excess: float
    """The highest excess at any time in the stage, whether or not it lasted, less the swings before it."""

    @property
    def explained(self) -> float:
        return self.size - self.excess


def measure_rise(name: str, wall: Trace, stage: Stage, context: Context) -> Rise | None:
    """None if the wall has too few readings in this stage."""
    rise = _measured(name, wall, replace(stage, begin=stage.begin - context.slack), context)
    return rise and replace(rise, stage=stage, onset=max(rise.onset, stage.begin) if context.slack else rise.onset)


def _measured(name: str, wall: Trace, stage: Stage, context: Context) -> Rise | None:
    lead = max(0.3 * context.patience, 3 * interval(wall.between(stage.begin, stage.end).time))
    raw = wall.between(stage.begin - lead, _end_of_heating(wall, stage, context))
    if len(raw) < 3 or raw.time[-1] < stage.begin:
        return None
    width = max(min(context.time_constant / 4, context.patience / 200), stage.duration / _MOST_ENTRIES)
    raw = replace(raw, value=running_median(raw.value, 2 if len(raw) > 60 else 1))
    time, value = binned(raw.time, raw.value, width)
    excess, base = _excess(time, value, stage, context)
    inside = np.flatnonzero(time >= min(stage.begin, time[-1]))
    # A ramp goes on after a wall has dried out, so there the rise need not be at the very end.
    crest = int(inside[np.argmax(excess[inside])])
    last = crest if stage.is_ramp and value[-1] > (value[crest] + base[crest]) / 2 else len(time) - 1
    recent = time[: last + 1] >= time[last] - 2 * context.patience
    swing = largest_fall(value[: last + 1][recent & (time[: last + 1] >= _end_of_cooling(stage, context))])
    size = float(value[last] - base[last])
    onset = _onset(time[: last + 1], value[: last + 1], float(base[last]), swing, stage, context)
    rising = raw.between(onset - 1.5 * interval(raw.time), float(time[last]) + width)
    highest = np.max(rising.value, initial=value[last])
    two_thirds = np.interp(time[last] - (time[last] - onset) / 3, time, value)
    unremarkable = np.flatnonzero(excess[: last + 1] < max(_PLAIN_EXCESS, swing))
    return Rise(
        thermocouple=name,
        stage=stage,
        onset=onset,
        plain_time=max(onset, float(time[min(unremarkable.max(initial=0) + 1, last)])),
        peak_time=float(time[last]),
        peak=float(value[last]),
        size=size,
        excess=float(excess[last]),
        swing=swing,
        late_share=float((value[last] - two_thirds) / size) if size > 0 else 0.0,
        readings=int(rising.count[rising.value > base[last] + size / 3].sum()),
        steepest_share=float(np.max(np.diff(rising.value), initial=0.0) / max(highest - base[last], 1e-9)),
        passing_excess=float(excess[crest] - largest_fall(value[inside[0] : crest + 1])),
    )


def power_is_cut(stage: Stage, context: Context) -> bool:
    """Whether the power falls soon after the stage, with no further step up in between."""
    time, power = context.power
    soon = (time > stage.end) & (time <= stage.end + context.slack + max(context.patience / 4, 3 * interval(time)))
    lower = power[soon] < 0.95 * stage.power
    return bool(lower.any() and not np.any(power[soon][: np.argmax(lower)] > 1.01 * stage.power))


def _end_of_heating(wall: Trace, stage: Stage, context: Context) -> float:
    """The stage's end, or the wall's peak where that shows better when the heating stopped."""
    held = wall.between(stage.begin, stage.end)
    if len(held) > 5 and not stage.is_ramp and stage.power >= np.interp(stage.begin, *context.absorbed):
        value = running_median(held.value, 1)
        # A typed or set power does not show that the heater tripped, but a wall that goes cold does.
        if value[-1] < value[0] - max(_GONE_COLD * (value[0] - context.coolant), 5.0):
            return float(held.time[len(value) - 1 - np.argmax(value[::-1])])
    # A buried thermocouple peaks a little after the power is cut.
    if not power_is_cut(stage, context):
        return stage.end
    reach = max(context.time_constant, 2 * interval(context.power.time))
    around = wall.between(stage.end - min(reach, stage.duration / 4), stage.end + reach + 3 * context.slack)
    if len(around) < 2:
        return stage.end
    return max(float(around.time[np.argmax(around.value)]), stage.end - 2 * interval(context.power.time))


def _end_of_cooling(stage: Stage, context: Context) -> float:
    """A wall that cools after a lowering of the power is not swinging."""
    before = np.interp(stage.begin, *context.absorbed)
    return stage.begin + 4 * context.time_constant if before > stage.power else -np.inf


def _excess(time: Floats, value: Floats, stage: Stage, context: Context) -> tuple[Floats, Floats]:
    """At each time, the excess over the earlier level that makes it largest, and that level."""
    absorbed = np.interp(time, *context.absorbed)
    applied = np.maximum(
        np.maximum.accumulate(np.interp(time, *context.power)) if stage.is_ramp else stage.power, absorbed
    )
    # The earlier levels are running means, tried at intervals from the last moment before the stage.
    first = max(int(np.searchsorted(time, stage.begin)) - 1, 0)
    earlier = np.arange(first, len(time), 1 + (len(time) - first) // _MOST_TRIALS)
    level, heat = (trailing_mean(time, series, context.patience / 10)[earlier] for series in (value, absorbed))
    lead = np.maximum(level - min(context.coolant, value[0]), 0) + _SENSOR_OFFSET
    bound = level + _RESISTANCE_MARGIN * lead / np.maximum(heat, 1e-9) * np.maximum(applied[:, None] - heat, 0)
    # The resistance at a much lower power is too uncertain to carry so far.
    bound[(earlier > np.arange(len(time))[:, None]) | (heat < applied[:, None] / 2)] = np.inf
    tightest, known = bound.argmin(axis=1), np.isfinite(bound).any(axis=1)
    return np.where(known, value - bound.min(axis=1), 0.0), np.where(known, level[tightest], value)


def _onset(time: Floats, value: Floats, base: float, swing: float, stage: Stage, context: Context) -> float:
    """When the wall left its course: the knee of a line, or of ordinary settling, with a power law added."""
    size = value[-1] - base
    if size < max(2 * swing, 2 * _LEAST_NOISE):
        return float(time[-1])
    # Only the foot of the rise is fitted, as its later shape varies and would bend the fit.
    foot = max(min(size / 2, 10.0), 2 * swing)
    top = min(int(np.flatnonzero(np.append(True, value < base + foot))[-1]), len(time) - 1)
    first = int(np.searchsorted(time, stage.begin))
    if stage.is_ramp:
        low = np.flatnonzero(value[: top + 1] < base + foot / 4)
        climb = time[top] - time[low[-1] if len(low) else 0]
        reach = max(6 * climb, 8 * interval(time), stage.duration / 20)
        first = max(first, int(np.searchsorted(time, time[top] - reach)))
    time, value = time[first : top + 1], value[first : top + 1]
    if len(time) < 5:
        risen = np.flatnonzero(value > base + max(swing, _LEAST_NOISE))
        return max(float(time[max(risen[0] - 1, 0)]) if len(risen) else stage.begin, stage.begin)
    elapsed = time - time[0]
    course = elapsed if stage.is_ramp else np.exp(-elapsed / context.time_constant)
    return float(time[0] + _knee(elapsed, value, course))


def _knee(time: Floats, value: Floats, course: Floats) -> float:
    basis, _ = np.linalg.qr(np.column_stack([np.ones(len(time)), course]))
    residual = value - basis @ (basis.T @ value)
    best = (0.0, 0.0)
    low, high = 0.0, float(time[-2])
    for _ in range(2):  # a coarse search, then a fine one around its answer
        knees = np.linspace(low, high, _MOST_TRIALS)
        for exponent in (1.0, 1.5, 2.0):
            shapes = np.maximum(time[:, None] - knees, 0) ** exponent
            shapes -= basis @ (basis.T @ shapes)
            gain = residual @ shapes / np.maximum(np.linalg.norm(shapes, axis=0), 1e-9)
            best = max(best, (float(gain.max()), float(knees[np.argmax(gain)])))
        spacing = 2 * (high - low) / _MOST_TRIALS
        low, high = max(best[1] - spacing, 0.0), min(best[1] + spacing, float(time[-2]))
    return best[1]
