"""Checks on a thermocouple's whole trace. A broken one must not pass for CHF, nor CHF for a broken one."""

from collections.abc import Mapping, Sequence

import numpy as np

from dryout.arrays import Bools, Floats, Ints
from dryout.flags import Flag
from dryout.ingest import flags
from dryout.ingest.quality.tally import Tally
from dryout.ingest.samples import Trace
from dryout.units import ICE_POINT

# All in K.
_LEAP = 15.0
"""More than this between neighbouring readings breaks a trace into stretches."""
_NO_STEP_EXPLAINS = 150.0
_OUT_OF_REACH = 400.0
"""A wall this far above the inlet must have got there continuously."""
_BELOW_INLET = 30.0
_WILD_SWING = 60.0

_CALM_ENTRIES = 10
_POWER_CUT = 0.1
"""The least fall, as a share of the power before it."""


def before_power_cut(times: Floats, tick: float, power: Trace) -> Bools:
    """Which of these moments the power falls right after. A wall's leap there is the excursion itself."""
    if len(power) < 2 or not len(times):
        return np.zeros(len(times), bool)
    reach = max(tick, float(np.median(np.diff(power.time))))
    before = np.interp(times - 1.5 * reach, power.time, power.value)
    at = np.interp(times, power.time, power.value)
    after = np.interp(times + 3 * reach, power.time, power.value)
    level = np.maximum(before, at)
    return np.asarray((after < (1 - _POWER_CUT) * level) & (level > 0.05 * power.value.max()))


def without_faults(traces: Mapping[str, Trace], walls: Sequence[str], power: Trace, tally: Tally) -> dict[str, Trace]:
    """The temperature traces, less the stretches in which a thermocouple was open or stuck."""
    cleaned = dict(traces)
    logged = [name for name, trace in traces.items() if not trace.held]

    def leave_out(name: str, faulty: Bools, flag: Flag, how: str) -> None:
        trace = cleaned[name]
        tally.mark(flag, name, f"{name} {how}: {{n}} reading(s) left out.", trace.time, faulty, trace.count)
        cleaned[name] = trace.take(~faulty) if faulty.any() else trace

    for name in logged:
        leave_out(name, _fixed_junk(cleaned[name], power), flags.OPEN_CIRCUIT, "jumps to a fixed value")
    inlet = _coldest_calm_reading(cleaned["T_in"])
    for name in logged:
        leave_out(name, _wild(cleaned[name], inlet), flags.OPEN_CIRCUIT, "wanders as an open thermocouple does")
    for name in logged:
        others = [cleaned[wall] for wall in walls if wall != name and len(cleaned[wall])]
        stuck = _stuck(cleaned[name], power if name in walls else None, others)
        leave_out(name, stuck, flags.STUCK_SENSOR, "is frozen while it should move")
    return cleaned


def _frozen_runs(trace: Trace, fewest: int) -> list[tuple[int, int]]:
    """The first and one past the last entry of each run of identical readings that is long enough."""
    same = (trace.low[1:] == trace.high[:-1]) & (trace.high[1:] == trace.low[:-1])
    starts = np.flatnonzero(np.append(True, ~same))
    stops = np.append(starts[1:], len(trace))
    long = stops - starts >= np.where(stops == len(trace), min(fewest, 2), fewest)
    return list(zip(starts[long].tolist(), stops[long].tolist(), strict=True))


def _is_noisy(trace: Trace, first: int, stop: int) -> bool:
    """Whether the readings beside a frozen run jitter so that they hardly ever repeat."""
    beside = slice(max(first - 41, 0), first - 1) if first > 20 else slice(stop + 1, stop + 41)
    if trace.count[beside].sum() > 2 * len(trace.count[beside]):
        return bool(np.mean(trace.high[beside] - trace.low[beside] > 3 * trace.spread[beside]) > 0.5)
    steps = np.diff(trace.value[beside])
    return bool(len(steps) >= 10 and np.mean(steps == 0) < 0.2 and np.mean(steps[1:] * steps[:-1] < 0) > 0.25)


def _power_changes(power: Trace, start: float, end: float) -> float:
    """The range of the power between two times, as a share of its greatest."""
    if not len(power) or power.value.max() <= 0:
        return 0.0
    inside = np.append(power.between(start, end).value, np.interp([start, end], power.time, power.value))
    return float(np.ptp(inside) / power.value.max())


def _fixed_junk(trace: Trace, power: Trace) -> Bools:
    faulty = np.zeros(len(trace), bool)
    if len(trace) < 3:
        return faulty
    is_binned = bool(trace.count.max() > 1)
    runs = np.array(_frozen_runs(trace, 3), dtype=np.int64).reshape(-1, 2)
    # The bin in which the jump falls holds readings from both sides.
    outside = np.clip(runs + np.array([-1 - is_binned, is_binned]), 0, len(trace) - 1)
    jumps = np.abs(trace.value[outside] - trace.value[runs[:, :1]])
    for (first, stop), (before, after), (into, out) in zip(
        *(a[jumps.max(1) > 5] for a in (runs, outside, jumps)), strict=True
    ):
        jump, (early, late) = (into, (before, first)) if first else (out, (stop - 1, after))
        near = trace.time[max(early - 1, 0)], trace.time[min(late + 1, len(trace) - 1)]
        is_explained = jump < _NO_STEP_EXPLAINS and _power_changes(power, *near) > 0.01
        is_unnatural = jump > 5 and stop - first >= 5 and _is_noisy(trace, first, stop)
        # A quiet thermocouple that comes back to life is not at fault for having been far from the junk.
        is_apart = abs(trace.value[first] - np.median(trace.value[~faulty][: first or None])) > _LEAP
        follows_junk = first > 0 and faulty[before]
        if is_unnatural or (
            jump > _LEAP
            and not is_explained
            and not follows_junk
            and is_apart
            and (first or _is_junk_start(trace, after))
        ):
            faulty[max(first - is_binned, 0) : stop + is_binned] = True
    return faulty


def _is_junk_start(trace: Trace, after: int) -> bool:
    """Of a frozen start and the level to which it jumps, the start is junk unless that level is frozen too."""
    return bool(np.ptp(trace.value[after:]) > 0) and (
        trace.value[0] > trace.value[after] or trace.value[0] <= ICE_POINT
    )


def _stretches(trace: Trace, leap: float) -> Ints:
    """The first entry of each stretch over which the readings are continuous."""
    wide = trace.high - trace.low > leap
    return np.flatnonzero(np.append(True, (np.abs(np.diff(trace.value)) > leap) | wide[1:] | wide[:-1]))


def _coldest_calm_reading(inlet: Trace) -> float:
    if not len(inlet):
        return ICE_POINT
    starts = _stretches(inlet, _LEAP)
    lengths = np.diff(starts, append=len(inlet))
    longest = int(np.argmax(lengths))
    return float(inlet.value[starts[longest] :][: lengths[longest]].min())


def _wild(trace: Trace, inlet: float) -> Bools:
    """An open thermocouple drifts and leaps through values that a wall beside this inlet cannot have."""
    if not len(trace):
        return np.zeros(0, bool)
    pieces = _stretches(trace, _OUT_OF_REACH)
    unreached = np.minimum.reduceat(trace.high, pieces) > inlet + _OUT_OF_REACH
    faulty = np.repeat(unreached, np.diff(pieces, append=len(trace)))
    too_cold = trace.low < min(inlet, ICE_POINT) - _BELOW_INLET
    starts = _stretches(trace, _LEAP)
    lengths = np.diff(starts, append=len(trace))
    is_calm = (lengths >= _CALM_ENTRIES) & ~np.logical_or.reduceat(too_cold | faulty, starts)
    is_calm[0] |= lengths[0] >= _CALM_ENTRIES and not (too_cold | faulty)[:_CALM_ENTRIES].any()
    restless = np.flatnonzero(np.diff(np.repeat(~is_calm, lengths), prepend=False, append=False))
    for first, stop in restless.reshape(-1, 2).tolist():
        steps = np.diff(trace.value[max(first - 1, 0) : stop + 1])
        swings = np.sign(steps[np.abs(steps) > _WILD_SWING])
        wide_bins = np.sum(trace.high[first:stop] - trace.low[first:stop] > _WILD_SWING)
        if too_cold[first:stop].any() or np.sum(swings[1:] != swings[:-1]) >= 4 or wide_bins >= _CALM_ENTRIES:
            faulty[first:stop] = True
    return faulty | too_cold


def _stuck(trace: Trace, power: Trace | None, other_walls: Sequence[Trace]) -> Bools:
    """Frozen although it was noisy just before, or, for a wall, although the power and the other walls moved."""
    faulty = np.zeros(len(trace), bool)
    runs = [run for run in _frozen_runs(trace, 20) if run[1] - run[0] >= 20] if len(trace) else []
    steps = np.abs(np.diff(trace.value))
    resolution = min(float(steps[steps > 0].min(initial=np.inf)), 1.0)
    for first, stop in runs:
        # A wall needs time to answer the power, so the last part of the run is not held against it.
        start, end = trace.time[first], trace.time[stop - max(10, (stop - first) // 10)]
        change = 0.0 if power is None else _power_changes(power, start, end)
        moved = [np.ptp(part.value) for wall in other_walls if change and len(part := wall.between(start, end))]
        should_move = change > 0.1 and np.median(moved) > 3 + 2 * resolution if moved else change > 0.3
        if should_move or (stop - first >= 30 and _is_noisy(trace, first, stop)):
            faulty[first:stop] = True
    return faulty
