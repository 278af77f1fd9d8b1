"""The thermometers' offsets from one another, which show while the heater is off and all are at one temperature."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from dryout.flags import Finding
from dryout.fluids import Fluid
from dryout.ingest import Samples, Trace
from dryout.reduce import flags
from dryout.reduce.inlet import SURELY_LIQUID
from dryout.reduce.scatter import scatter_of_mean
from dryout.rig import Rig
from dryout.steps import Timeline
from dryout.steps.series import thinned, trend

_OFF = 0.005  # of the highest power: a wattmeter's zero error
_FEWEST_READINGS = 5
_COOLING = 8.0  # time constants, which leave 0.03 K of 100 K
_DRIFT = 0.1  # K across the stretch
_ROOM = 295.15  # K, where nothing tells the ambient
_EXCHANGE = 0.05  # of the lead over the room: what an insulated section's own heat loss may put between sensors
_ISOTHERMAL = 0.3  # K; where the temperatures may really differ by more, a correction is doubtful
_LARGEST_OFFSET = 3.0  # K; beyond any standard thermocouple's tolerance, so a fault or a real difference
_AS_ACCURATE = 1.5  # times the best accuracy
_MOST_ENTRIES = 500


@dataclass(frozen=True)
class Offset:
    """In K."""

    value: float
    """The reading less the reference."""
    uncertainty: float
    """At 95 %, from the scatter of the stretch and from any drift that this could hide."""
    accuracy: float | None


@dataclass(frozen=True)
class Offsets:
    start: float
    end: float
    temperature: float
    """The reference: the median of the `references`, which are the most accurate thermometers."""
    references: tuple[str, ...]
    of: Mapping[str, Offset]
    real_difference: float
    """How far the temperatures may really differ, through the room or, in boiling, the pressure drop."""
    are_applied: bool

    @property
    def is_isothermal(self) -> bool:
        return self.real_difference <= _ISOTHERMAL


def find_offsets(samples: Samples, rig: Rig, fluid: Fluid, timeline: Timeline) -> Offsets | None:
    """From the settled, unheated stretch that is most nearly isothermal. None if the run has none."""
    found = (_in_stretch(samples, rig, fluid, timeline, *stretch) for stretch in _unheated(samples, timeline))
    return min(filter(None, found), key=_doubt, default=None)


def _doubt(offsets: Offsets) -> float:
    return offsets.real_difference + max(offset.uncertainty for offset in offsets.of.values())


def _unheated(samples: Samples, timeline: Timeline) -> Iterator[tuple[float, float]]:
    yield from ((step.t_start, step.t_end) for step in timeline.steps if not step.power and step.steady)
    time, power = timeline.power
    highest = max(step.power for step in timeline.steps)
    edges = np.flatnonzero(np.diff(power <= _OFF * highest, prepend=False, append=False)) if highest else np.array([])
    for first, stop in edges.reshape(-1, 2):
        begin, end = float(time[first]), float(time[stop - 1])
        if samples.row_per_step:
            yield from [(end, end)] if first == 0 else []  # later, nothing shows that the section had cooled
            continue
        cooling = max(_COOLING * (timeline.time_constant or 0.0), (end - begin) / 2) if first else 0.0
        # The start of a turn of the knob is lost in the noise.
        yield begin + cooling, end - (end - begin) / 10 - samples.power_slack


def _in_stretch(
    samples: Samples, rig: Rig, fluid: Fluid, timeline: Timeline, start: float, end: float
) -> Offsets | None:
    fewest, sensors = 1 if samples.row_per_step else _FEWEST_READINGS, rig.all_sensors()
    windows = {name: trace.between(start, end) for name, trace in samples.traces.items()}
    logged = [name for name in ("T_in", *rig.wall, "T_out") if name in windows and not windows[name].held]
    thermometers = {name: windows[name] for name in logged if len(windows[name]) >= fewest}
    if len(thermometers) < 2 or any(map(_drifts, thermometers.values())):
        return None
    means = {name: window.mean() for name, window in windows.items()}
    bounds = {name: sensors[name].bound(means[name], None) for name in thermometers}
    accuracies = {name: float(bound) for name, bound in bounds.items() if bound is not None}
    best = _AS_ACCURATE * min(accuracies.values(), default=0.0)
    references = tuple(name for name, accuracy in accuracies.items() if accuracy <= best) or tuple(thermometers)
    temperature = float(np.median([means[name] for name in references]))
    errors = {name: _uncertainty(window, timeline) for name, window in thermometers.items()}
    of_reference = np.linalg.norm([errors[name] for name in references]) / len(references)
    offsets = {
        name: Offset(means[name] - temperature, float(np.hypot(errors[name], of_reference)), accuracies.get(name))
        for name in thermometers
    }
    applies = rig.offsets.correct and max(abs(offset.value) for offset in offsets.values()) <= _LARGEST_OFFSET
    return Offsets(
        start, end, temperature, references, offsets, _real_difference(temperature, means, rig, fluid), applies
    )


def _drifts(window: Trace) -> bool:
    drift = trend(*thinned(window, _MOST_ENTRIES))
    return abs(drift.change) > max(_DRIFT, 4 * drift.error)


def _uncertainty(window: Trace, timeline: Timeline) -> float:
    if len(window) < 2:
        return 0.0
    drift = trend(*thinned(window, _MOST_ENTRIES))
    # A wall that is still settling is off by its time constant times its rate.
    unsettled = (abs(drift.change) + 2 * drift.error) * (timeline.time_constant or 0.0) / np.ptp(window.time)
    return float(np.hypot(scatter_of_mean(window), unsettled))


def _real_difference(temperature: float, means: Mapping[str, float], rig: Rig, fluid: Fluid) -> float:
    known = {name: mean for name, mean in means.items() if np.isfinite(mean)}
    by_room = _EXCHANGE * abs(temperature - known.get("T_ambient", rig.heat_loss.ambient or _ROOM))
    P_out = known.get("P_out", np.nan)
    outlet, inlet = fluid.saturation([P_out, known.get("P_in", P_out + known.get("dP", 0.0))]).T_sat
    return by_room + (float(abs(inlet - outlet)) if abs(temperature - outlet) < SURELY_LIQUID else 0.0)


def check_offsets(offsets: Offsets | None, rig: Rig) -> Iterator[Finding]:
    if offsets is None:
        if rig.offsets.correct:
            message = "The run has no settled stretch with the heater off, so no offset is corrected for."
            yield Finding(flags.OFFSETS_NOT_CORRECTED, message)
        return
    if offsets.are_applied:
        yield Finding(flags.OFFSETS_CORRECTED, f"These offsets are taken off the readings: {_listed(offsets.of)}.")
        if not offsets.is_isothermal:
            yield Finding(
                flags.OFFSETS_DOUBTFUL,
                f"In the stretch that gave the offsets, the temperatures may really differ by "
                f"{offsets.real_difference:.1f} K. Log the loop unheated, liquid and at room temperature.",
            )
        return
    if rig.offsets.correct:
        message = (
            f"Unheated, a thermometer is off by over {_LARGEST_OFFSET:g} K. That is no offset, so none is corrected."
        )
        yield Finding(flags.OFFSETS_NOT_CORRECTED, message)
    reference = offsets.of[offsets.references[0]].accuracy or 0.0
    large = {
        name: offset
        for name, offset in offsets.of.items()
        if offset.accuracy is not None
        and abs(offset.value) > offset.accuracy + reference + offset.uncertainty + offsets.real_difference
    }
    if large:
        yield Finding(
            flags.SENSOR_OFFSET,
            f"With the heater off, these differ from the others by more than the accuracies allow: {_listed(large)}. "
            "If the section was at one temperature then, calibrate them, or set correct = true under [offsets].",
        )


def _listed(offsets: Mapping[str, Offset]) -> str:
    return ", ".join(f"{name} {offset.value:+.2f} K" for name, offset in offsets.items())
