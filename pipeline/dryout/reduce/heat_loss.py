"""Heat loss: measured on single-phase steps, fitted across a campaign, and applied as the rig file chooses."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import SupportsFloat

import numpy as np

from dryout.arrays import Bools, Floats
from dryout.errors import DataError
from dryout.reduce.model import Key
from dryout.reduce.uncertainty import Propagation, Source
from dryout.rig.settings import HeatLossSettings

_OUTLET_SUBCOOLING = 3.0  # K; closer to saturation, the outlet thermocouple may sit in vapour
_WALL_SUPERHEAT = 5.0  # K; beyond it, a wall may already boil
_FEWEST_POINTS = 3
_LEAST_SPAN = 5.0  # K


@dataclass(frozen=True)
class LossPoints:
    """A run's single-phase steps, as plain data."""

    wall_above_ambient: tuple[float, ...]
    loss: tuple[float, ...]
    shifts: Mapping[str, tuple[tuple[float, ...], tuple[float, ...]]]
    """What each sensor's accuracy does to those two."""


@dataclass(frozen=True)
class LossFit:
    """loss = intercept + slope (mean wall temperature - ambient), in W and W/K."""

    intercept: float
    slope: float
    points: int
    shifts: Mapping[str, tuple[float, float]]
    """What each sensor's accuracy does to the intercept and slope. A run shares these errors with the fit."""
    scatter: tuple[tuple[float, float], ...]
    """Two independent 95 % errors of intercept and slope, from the scatter about the line."""


def single_phase(values: Mapping[str, Floats], steady: Bools) -> Bools:
    """The steps on which the outlet temperature shows how much heat the liquid took up."""
    liquid = steady & (values["T_out"] < values["T_sat"] - _OUTLET_SUBCOOLING) & (values["x_out"] < 0)
    for name, wall in values.items():
        if name.startswith("T_w_"):
            liquid &= ~(wall > values["T_sat"] + _WALL_SUPERHEAT)
    return liquid


def loss_points(result: Propagation, usable: Bools) -> LossPoints:
    usable = usable & np.isfinite(result.values["wall_above_ambient"])

    def chosen(values: Floats) -> tuple[float, ...]:
        return tuple(np.nan_to_num(values[usable]).tolist())

    above, loss = result.components["wall_above_ambient"], result.components["loss_measured"]
    shifts = {s.name: (chosen(above[i]), chosen(loss[i])) for i, s in enumerate(result.sources) if s.kind == "accuracy"}
    return LossPoints(chosen(result.values["wall_above_ambient"]), chosen(result.values["loss_measured"]), shifts)


def loss_line(wall_above_ambient: Floats, loss: Floats) -> tuple[float, float] | None:
    """The intercept and slope by least squares; None if the points are too few or too close together."""
    if len(loss) < _FEWEST_POINTS or np.ptp(wall_above_ambient) < _LEAST_SPAN:
        return None
    return _pair(np.polynomial.polynomial.polyfit(wall_above_ambient, loss, 1))


def fit_heat_loss(runs: Sequence[LossPoints]) -> LossFit:
    """The line through the single-phase steps of a campaign, with its errors."""
    above = np.array([value for run in runs for value in run.wall_above_ambient])
    loss = np.array([value for run in runs for value in run.loss])
    if (line := loss_line(above, loss)) is None:
        raise DataError(
            f"a heat-loss fit needs {_FEWEST_POINTS} steady single-phase steps whose walls differ by "
            f"{_LEAST_SPAN:g} K or more, and these runs have {len(loss)}. Add a run at low power, or choose "
            "another heat_loss.method."
        )
    terms = np.column_stack([np.ones(len(above)), above])
    solver = np.linalg.pinv(terms)
    intercept, slope = line
    shifts = {}
    for name in sorted({name for run in runs for name in run.shifts}):
        moved = [run.shifts.get(name, ((0.0,) * len(run.loss),) * 2) for run in runs]
        d_above, d_loss = (np.concatenate(part) for part in zip(*moved, strict=True))
        shifts[name] = _pair(solver @ (d_loss - slope * d_above))
    residual = np.std(loss - intercept - slope * above, ddof=2)
    scatter = 2 * residual * np.linalg.cholesky(solver @ solver.T)
    return LossFit(intercept, slope, len(loss), shifts, tuple(map(_pair, scatter.T)))


def _pair(values: Iterable[SupportsFloat]) -> tuple[float, float]:
    first, second = map(float, values)
    return first, second


def loss_inputs(
    settings: HeatLossSettings, fit: LossFit | None, sources: Sequence[Source], count: int
) -> tuple[dict[Key, Floats], list[Source]]:
    """The coefficients of the correction, and `sources` with the errors of those coefficients added."""

    def line(intercept: float, slope: float) -> dict[Key, Floats]:
        return {("loss", "intercept"): np.full(count, intercept), ("loss", "slope"): np.full(count, slope)}

    inputs = line(fit.intercept, fit.slope) if fit else line(settings.intercept, settings.slope or 0.0)
    inputs["loss", "fraction"] = np.full(count, settings.fraction or 0.0)
    if fit is None:
        stated = {key: value * settings.accuracy for key, value in inputs.items()} if settings.accuracy else {}
        return inputs, [*sources, Source("stated heat loss", "heat loss", stated)]
    linked = [
        Source(source.name, source.kind, {**source.shifts, **line(*fit.shifts[source.name])})
        if source.kind == "accuracy" and source.name in fit.shifts
        else source
        for source in sources
    ]
    scatter = zip(("heat-loss fit, level", "heat-loss fit, slope"), fit.scatter, strict=True)
    return inputs, [*linked, *(Source(name, "heat loss", line(*shift)) for name, shift in scatter)]
