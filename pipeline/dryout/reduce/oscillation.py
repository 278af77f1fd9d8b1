"""How strongly and how regularly the pressure drop and the flow swing within each step."""

from dataclasses import dataclass, replace

import numpy as np

from dryout.ingest import Samples, Trace
from dryout.steps import Step
from dryout.steps.series import interval, trend

_WATCHED_SHARE = 0.6  # of a step, at its end
_FEWEST_FOR_SPECTRUM = 32
_FEWEST_CYCLES = 3
_READINGS_PER_CYCLE = 3
_PEAK_HALF_WIDTH = 0.12  # of the peak's frequency
_PERIODIC_SHARE = 0.5  # of the variance, in the peak


@dataclass(frozen=True)
class Swing:
    mean: float
    amplitude: float
    """That of a sine wave with the same variance. Noise is included."""
    period: float
    """NaN unless one period, which the log resolves, holds half of the variance."""
    interval: float

    @property
    def relative(self) -> float:
        return self.amplitude / self.mean if self.mean > 0 else np.nan


def pressure_drop(samples: Samples) -> Trace | None:
    """The logged pressure drop, or the difference of the two pressures on the inlet's clock."""
    if (direct := samples.traces.get("dP")) and not direct.held:
        return direct
    inlet, outlet = samples.traces.get("P_in"), samples.traces.get("P_out")
    if not inlet or inlet.held or not outlet:
        return None
    downstream = np.interp(inlet.time, outlet.time, outlet.value)
    return replace(inlet, value=inlet.value - downstream, low=inlet.low - downstream, high=inlet.high - downstream)


def measure_swing(trace: Trace | None, step: Step) -> Swing:
    start = step.t_start if step.on_ramp else min(step.t_start, step.t_end - _WATCHED_SHARE * (step.end - step.begin))
    window = trace.between(start, step.t_end) if trace and not trace.held else None
    if window is None or len(window) < 4:
        return Swing(np.nan, np.nan, np.nan, np.nan)
    residual = trend(window.time, window.value).residual
    variance = float(np.var(residual, ddof=2) + np.mean(window.spread**2))
    spacing = interval(window.time)
    period = np.nan
    if len(window) >= _FEWEST_FOR_SPECTRUM and np.ptp(residual) > 1e-9 * abs(window.mean()):
        count = min(round((window.time[-1] - window.time[0]) / spacing) + 1, 4 * len(window))
        grid, spacing = np.linspace(window.time[0], window.time[-1], count, retstep=True)
        period = _dominant_period(
            np.interp(grid, window.time, residual), float(spacing), float(np.var(residual)) / variance
        )
    return Swing(window.mean(), float(np.sqrt(2 * variance)), period, float(spacing))


def _dominant_period(values: np.ndarray, spacing: float, resolved_share: float) -> float:
    padding = 8  # only to read the peak's frequency finely
    power = np.abs(np.fft.rfft(values * np.hanning(len(values)), padding * len(values))) ** 2
    cycles = np.arange(len(power)) / padding
    peak = cycles[np.argmax(power)]
    in_peak = np.abs(cycles - peak) <= max(_PEAK_HALF_WIDTH * peak, 1.5)
    share = resolved_share * power[in_peak].sum() / power.sum()
    # In a short series, noise alone puts a good share of the variance into its highest peak.
    chance = 4 * in_peak.mean()
    resolved = _FEWEST_CYCLES <= peak <= len(values) / _READINGS_PER_CYCLE
    return (
        float(len(values) * spacing / peak) if resolved and share > max(_PERIODIC_SHARE, min(chance, 0.8)) else np.nan
    )
