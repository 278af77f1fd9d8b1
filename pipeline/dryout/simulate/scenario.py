"""What happens in a synthetic test: the settings of each step, and how the wall dries out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dryout.arrays import Floats

Setting = float | Sequence[float]
"""One value for the whole test, or one for each step."""


class Controls(NamedTuple):
    """What an operator sets, for each step or each moment. A control that never changes may hold a single value."""

    power: Floats
    G: Floats
    T_in: Floats
    P_out: Floats
    preheat: Floats


@dataclass(frozen=True)
class Excursion:
    """The runaway in the last step: `rise` (t / `duration`) ** `exponent`, from `delay` s into it."""

    delay: float = 15.0
    duration: float = 45.0
    rise: float = 35.0
    exponent: float = 1.5
    thermocouple: int = -1
    """Where it starts. Each wall position further away sees `spread` times as much."""
    spread: float = 0.45


@dataclass(frozen=True)
class DryPatch:
    """Gradual dryout, or intermittent dryout if it has a `period`."""

    excess: Sequence[float]
    """How far above its wet curve the dry wall settles, in each of the last steps."""
    period: float | None = None
    """The mean time from one drying to the next. The wall is dry for about half of it."""
    thermocouple: int = -1
    spread: float = 0.1


@dataclass(frozen=True)
class Scenario:
    """One test, in SI."""

    powers: Sequence[float]
    durations: Sequence[float]
    """How long each step is held. With an excursion, the last step ends when that does."""
    G: Setting
    """At zero the section is empty, and only `loss_conductance` cools it."""
    T_in: Setting
    """Of the liquid before the preheater."""
    P_out: Setting
    dP: float
    """The pressure drop at the highest power and flow."""
    preheat: Setting = 0.0
    """The preheater's power. Enough of it makes the inlet two-phase."""
    excursion: Excursion | None = None
    dry_patch: DryPatch | None = None
    disturbance: Callable[[Floats, Controls], Controls] | None = None
    """What the controls really do, given the time and their settings: a sag, a drift, a surge."""
    ramp: bool = False
    """The controls move linearly to each value in place of stepping to it."""
    time_constant: float = 12.0
    rate: float = 1.0
    knob_time: float = 3.0
    cooling_time: float = 60.0
    """How long the log goes on after the power is cut."""
    gap: float = 0.0
    """How long the logger is off between the test before and this one."""
    superheat: float = 19.0
    """Of a boiling wall at the highest power."""
    incipience: float = 0.0
    """The superheat that a wall needs before it first boils."""
    backflow: Sequence[float] = ()
    """How much too warm the inlet thermocouple reads in each of the last steps."""
    loss_conductance: float = 0.0
    T_ambient: float = 295.15
    offsets: Mapping[str, float] = field(default_factory=dict)
    """How much too high these sensors read."""
    power_noise: float = 0.001
    mains_wander: float = 0.001
    temperature_noise: float = 0.08
    boiling_noise: float = 0.12
    flow_noise: float = 0.004
    seed: int = 0

    @property
    def begins(self) -> Floats:
        """When each step begins."""
        return np.asarray(self.durations[0] / (20 if self.ramp else 3) + np.cumsum([0, *self.durations[:-1]]))

    @property
    def onset(self) -> float | None:
        """When the excursion starts."""
        return float(self.begins[-1] + self.excursion.delay) if self.excursion else None

    @property
    def cut(self) -> float:
        """When the power is cut."""
        if self.excursion is None:
            return float(self.begins[-1] + self.durations[-1])
        return float(self.begins[-1] + self.excursion.delay + self.excursion.duration)

    @property
    def settings(self) -> Controls:
        """The controls in each step."""
        settings = (self.powers, self.G, self.T_in, self.P_out, self.preheat)
        return Controls(*(np.array(setting, dtype=np.float64, ndmin=1) for setting in settings))

    def controls(self, time: Floats) -> Controls:
        """The controls at each moment. The heater starts and ends off; the others start at their first setting."""
        turns = self.durations if self.ramp else [self.knob_time] * len(self.powers)

        def turned(start: Floats, values: Floats) -> Floats:
            changes = zip(self.begins, turns, np.diff(values, prepend=start), strict=True)
            return start + sum(by * np.clip((time - at) / max(turn, 1e-9), 0, 1) for at, turn, by in changes)

        powers, *others = self.settings
        power = np.where(time < self.cut, turned(np.zeros(1), powers), 0.0)
        controls = Controls(power, *(values if len(values) == 1 else turned(values[:1], values) for values in others))
        return self.disturbance(time, controls) if self.disturbance else controls

    def in_last_steps(self, values: Sequence[float], time: Floats) -> Floats:
        """At each moment, the one of `values` that belongs to its step, counted from the end; else zero."""
        levels = np.array([*[0.0] * (len(self.powers) + 1), *values, 0.0])[-len(self.powers) - 2 :]
        return np.where(time < self.begins[0], 0.0, levels[np.searchsorted([*self.begins, self.cut], time, "right")])
