"""What a wall would read if it were still wet, and how far above that it is.

A wet wall follows a smooth curve of temperature against power, which the test's own wet steps give. The curve is
carried on from the last of them, moved by what the inlet, the flow and the pressure did since. A margin for all that
is not known about it makes it a ceiling, and what the wall reads above the ceiling is its excess.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from dryout.arrays import Floats
from dryout.chf.context import Context
from dryout.ingest import Trace
from dryout.steps import Step
from dryout.steps.series import Series, binned, trend

# A wet curve bends, so its next stretch may be this much steeper than its last.
_STEEPENING = 0.5
# A slope is taken over at least this share of the power. Over less, it is mostly noise.
_BASELINE = 0.07
_SENSOR_OFFSET = 1.0  # K between two thermocouples at one temperature
# However little a wall has answered the flow or the inlet so far, it may next give this share of a liquid's answer.
_LEAST_ANSWER = 0.25
_DEAD_TIME = 2.0  # time constants; until then, a buried thermocouple's answer may still be gathering pace
_PEAK_DELAY = 2.0  # time constants by which such a thermocouple may peak after the power is cut
_GONE_COLD = 0.3  # of a wall's lead over the inlet. Only a heater that tripped takes so much away
_WARM_UP_LASTS = 2.0  # times as long as it has been seen
_MOST_ENTRIES = 2000
_MOST_TRIALS = 40


@dataclass(frozen=True)
class Track:
    """One wall through one step, until the heating ends. Temperatures are in K."""

    thermocouple: str
    step: Step
    time: Floats
    reading: Floats
    wet: Floats
    """The best estimate of a wet wall's reading; NaN in a test's first step."""
    ceiling: Floats
    """The most that a wet wall could read; infinite while nothing is known."""
    swing: float
    """How far this wall also dips below its curve. A wall that oscillates goes both ways, and a drying one only up."""
    is_superheated: bool
    """Whether it got above saturation, without which it cannot be dry."""

    @cached_property
    def excess(self) -> Floats:
        return np.maximum(self.reading - self.ceiling, -self.reading)

    @cached_property
    def peak(self) -> float:
        return float(self.excess.max())


@dataclass(frozen=True)
class _WetState:
    """A wall in the window of a step in which it was wet."""

    temperature: float
    power: float
    flow: float
    inlet: float
    saturation: float
    swing: float = 0.0
    warm_up: Series = field(default_factory=lambda: Series(np.zeros(1), np.zeros(1)))
    """How much further the wall may yet warm by itself, against time, as it was still rising."""
    slope: float = 0.0
    """Of the wet curve, in K/W."""
    answers: dict[str, float] = field(default_factory=lambda: {"flow": 1.0, "inlet": 1.0})
    """The share of a liquid-cooled wall's answer to each of these controls that this wall has shown."""


class WetCurve:
    """One wall's curve in one test. `track` holds a step against it, and `extend` adds a step that was wet."""

    def __init__(self, name: str, wall: Trace, context: Context) -> None:
        self.name, self.wall, self.context = name, wall, context
        self.states: list[_WetState] = []
        self._climb: list[_WetState] = []
        """The states at a lower power than all later ones. Only these can be the last below some power."""

    def track(self, step: Step) -> Track | None:
        """None if the wall has no reading in this step."""
        time, reading = self._heated_readings(step)
        if not len(time):
            return None
        wet, ceiling = self._carried_on(step, time)
        ceiling = np.minimum(ceiling, self._own_course(step, time, reading))
        swing = self._dip(step, time, reading, wet, crest=int(np.argmax(reading - ceiling)))
        ceiling += max(swing, self.states[-1].swing if self.states else 0.0)
        is_superheated = not reading.max() < np.interp(step.t_end, *self.context.saturation)
        return Track(self.name, step, time, reading, wet, ceiling, swing, is_superheated)

    def extend(self, track: Track) -> None:
        step, context = track.step, self.context
        if not (window := self.wall.between(step.t_start, step.t_end)):
            return
        power, inlet, saturation = (
            float(np.interp(window.time, *series).mean())
            for series in (context.felt_power, context.inlet, context.saturation)
        )
        if power > 0:
            # A thermocouple that drops out for a while reads low, and its return must not pass for a rise.
            temperature = max(window.mean(), float(np.median(track.reading[len(track.reading) // 2 :])))
            state = _WetState(
                window.mean() if step.on_ramp else temperature,
                power,
                step.level("flow"),
                inlet,
                saturation,
                track.swing,
            )
            state = replace(state, warm_up=_warm_up(track))
            self.states.append(replace(state, slope=self._slope(state), answers=self._answers(state, step)))
            while self._climb and self._climb[-1].power >= power:
                self._climb.pop()
            self._climb.append(state)

    def _slope(self, state: _WetState) -> float:
        """That of the last stretch of the curve, or that of a constant coefficient if it is steeper."""
        inlet = state.inlet if np.isfinite(state.inlet) else float(self.wall.value.min())
        from_inlet = (max(state.temperature - inlet, 0.0) + _SENSOR_OFFSET) / state.power
        lower = next((old for old in reversed(self._climb) if old.power < (1 - _BASELINE) * state.power), None)
        if lower is None or not state.temperature > state.saturation:
            return from_inlet
        secant = (state.temperature - lower.temperature) / (state.power - lower.power)
        return max(secant, (state.temperature - state.saturation) / state.power)

    def _answers(self, state: _WetState, step: Step) -> dict[str, float]:
        if not self.states:
            return state.answers
        last = self.states[-1]
        liquids = {"flow": _flow_term(last, state.flow), "inlet": state.inlet - last.inlet}
        if len(step.changed) != 1 or not abs(liquid := liquids.get(step.changed[0], 0.0)) > _SENSOR_OFFSET:
            return last.answers
        share = (state.temperature - last.temperature) / liquid
        return last.answers | {step.changed[0]: float(np.clip(share, _LEAST_ANSWER, 1))}

    def _carried_on(self, step: Step, time: Floats) -> tuple[Floats, Floats]:
        """The wet curve from the last wet state, and its ceiling. Nothing that should cool the wall lowers that."""
        if not self.states:
            return np.full(len(time), np.nan), np.full(len(time), np.inf)
        last, context = self.states[-1], self.context
        felt, applied = np.interp(time, *context.felt_power), np.interp(time, *context.timeline.power)
        highest = np.maximum.reduce([felt, applied, np.full(len(time), 0.0 if step.on_ramp else step.power)])
        flow = np.full(len(time), last.answers["flow"] * _flow_term(last, self._meant_flow(step)))
        inlet = np.nan_to_num(last.answers["inlet"] * (np.interp(time, *context.inlet) - last.inlet))
        pressure = np.nan_to_num(self._meant_saturation(step, time) - last.saturation)
        wet = last.temperature + last.slope * (felt - last.power) + flow + inlet + pressure
        load = np.maximum(last.slope * (highest - last.power), 0) + np.maximum(flow, 0)
        loop = np.maximum(np.maximum.accumulate(inlet), 0) + np.maximum(pressure, 0)
        return wet, last.temperature + (1 + _STEEPENING) * load + loop + np.interp(time, *last.warm_up)

    def _meant_flow(self, step: Step) -> float:
        """The flow that the operator set. A fall in a step that never settled may be an accident, or CHF's doing."""
        before = self.context.before(step)
        if before is None or (step.steady and "power" not in step.changed):
            return step.level("flow")
        allowed = 0.0 if "power" in step.changed else self.context.settings.flow_loss
        return max(step.level("flow"), (1 - allowed) * before.level("flow"))

    def _meant_saturation(self, step: Step, time: Floats) -> Floats:
        """Likewise, a jump in pressure explains nothing unless it is the setting that made the step."""
        saturation, before = np.interp(time, *self.context.saturation), self.context.before(step)
        if before is None or (step.steady and "power" not in step.changed):
            return saturation
        return np.minimum(saturation, np.interp(before.t_end, *self.context.saturation) + self.context.saturation_jump)

    def _own_course(self, step: Step, time: Floats, reading: Floats) -> Floats:
        """A wet wall's answer to a step only slows down, so it stays under every line drawn on from its own past.

        This needs no earlier step and no time constant, so it also holds for a warm-up from cold.
        """
        context, since = self.context, time - step.begin
        first = int(
            np.searchsorted(since, _DEAD_TIME * context.lag + 3 * context.samples.power_slack + 2 * context.sampling)
        )
        if step.on_ramp or first >= len(time) - 1:
            return np.full(len(time), np.inf)
        highest = np.maximum.accumulate(reading)
        trials = np.arange(first, len(time) - 1, 1 + (len(time) - first) // _MOST_TRIALS)
        pace = (highest[trials] - np.interp(since[trials] / 2, since, highest)) / (since[trials] / 2)
        ahead = since[:, None] - since[trials]
        loop = np.fmax(np.interp(time, *context.inlet), 0) + np.fmax(self._meant_saturation(step, time), 0)
        power = np.maximum.accumulate(np.interp(time, *context.timeline.power))
        lead = np.maximum(highest[trials] - np.fmin(np.interp(time[trials], *context.inlet), reading.min()), 0)
        creep = lead * (power[:, None] / np.maximum(power[trials], 1e-12) - 1)
        warming = np.maximum(loop[:, None] - loop[trials], 0) + creep
        return np.asarray(np.where(ahead > 0, highest[trials] + pace * ahead + warming, np.inf).min(axis=1))

    def _dip(self, step: Step, time: Floats, reading: Floats, wet: Floats, crest: int) -> float:
        """How far the wall went below both its curve and its own mean, between settling and its highest excess."""
        settled = time > step.begin + min(3 * self.context.lag, step.duration / 2)
        if settled[:crest].sum() > len(time) // 4:
            settled[crest:] = False
        settled &= np.cumsum(settled) > settled.sum() / 2  # an early surge is no habit of the wall
        if step.on_ramp or settled.sum() < 3:
            return 0.0
        below_curve = np.nan_to_num(np.max((wet - reading)[settled]), nan=np.inf)
        falls = np.max(np.maximum.accumulate(reading[settled]) - reading[settled])
        return float(np.clip(below_curve, 0, falls / 2))

    def _heated_readings(self, step: Step) -> Series:
        """From the end of the step before, so that the turning of the knob is watched too, to the end of heating."""
        context, slack = self.context, self.context.samples.power_slack
        if context.samples.row_per_step:
            row = self.wall.between(step.begin, step.end)
            return Series(row.time, row.value)
        before, end = context.before(step), context.handover(step)
        if step.number in context.relieved:
            later = context.timeline.steps[step.number : step.number + 1]
            reach = max(_PEAK_DELAY * context.lag, 2 * context.sampling) + 3 * slack
            end = min([end + max(reach, context.hold_time / 4), *(s.begin + reach for s in later)])
        raw = self.wall.between(np.nextafter(context.handover(before), np.inf) if before else step.begin, end)
        if not raw:
            return Series(raw.time, raw.value)
        crest, last = int(np.argmax(raw.value)), max(int(np.searchsorted(raw.time, step.end, "right")) - 1, 0)
        lead = raw.value[0] - np.interp(step.begin, *context.inlet)
        # A power that was typed or set does not show that the heater tripped, but a wall that goes cold does.
        has_tripped = crest > 0 and raw.value[last] < raw.value[0] - max(_GONE_COLD * lead, context.settings.rise)
        if has_tripped or raw.time[crest] >= step.end - slack - 2 * context.sampling:
            last = max(crest, last) if step.number not in context.relieved and not has_tripped else crest
        width = max(min(context.lag / 4, context.hold_time / 200), step.duration / _MOST_ENTRIES)
        # The very last reading is kept out of the means, since it may be all that shows of a trip.
        time, value = binned(raw.time[:last], raw.value[:last], width)
        return Series(np.append(time, raw.time[last]), np.append(value, raw.value[last]))


def _warm_up(track: Track) -> Series:
    """A housing or a loop may warm far more slowly than the wall answers a step. That goes on, at most as fast."""
    step = track.step
    late = track.time >= step.begin + step.duration / 2
    line = trend(track.time[late], track.reading[late])
    gain = 0.0 if step.on_ramp else max(line.change - 2 * line.error, 0.0)
    start = (step.t_start + step.t_end) / 2
    return Series(np.array([start, start + _WARM_UP_LASTS * step.duration]), np.array([0.0, 2 * _WARM_UP_LASTS * gain]))


def _flow_term(state: _WetState, flow: float) -> float:
    """Less flow does at most what as much more power would."""
    return state.slope * state.power * (state.flow / flow - 1) if flow > 0 and state.flow > 0 else 0.0
