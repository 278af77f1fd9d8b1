"""Heat loss: measured on single-phase or dry steps, fitted across a campaign, and applied as the rig file chooses."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, SupportsFloat

import numpy as np

from dryout.arrays import Bools, Floats
from dryout.errors import DataError
from dryout.flags import Finding
from dryout.reduce import flags
from dryout.reduce.scatter import student_95
from dryout.reduce.state import Key
from dryout.reduce.uncertainty import Propagation, Source
from dryout.rig.settings import HeatLossSettings

_OUTLET_SUBCOOLING = 3.0  # K; closer to saturation, the outlet thermocouple may sit in vapour
_WALL_SUPERHEAT = 5.0  # K; beyond it, a wall may already boil
_FEWEST_POINTS = 3
_LEAST_SPAN = 5.0  # K


@dataclass(frozen=True)
class LossPoints:
    """A run's single-phase steps or its dry ones, as plain data."""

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

    def uncertainty(self, intercept: float, slope: float) -> float:
        """At 95 %, of the two coefficients added up with these weights: (0, 1) gives that of the slope."""
        return float(np.linalg.norm(np.array([*self.shifts.values(), *self.scatter]) @ (intercept, slope)))

    def fault(self, wall_above_ambient: float) -> str | None:
        """What makes the line unphysical, for a section whose walls get this warm."""
        if self.slope < 0:
            return "it falls as the wall warms"
        loss = self.intercept + self.slope * wall_above_ambient
        if wall_above_ambient > 0 and loss < -self.uncertainty(1, wall_above_ambient):
            return "it is negative although the wall is warmer than the room"
        return None


def single_phase(values: Mapping[str, Floats], steady: Bools) -> Bools:
    """The steps on which the outlet temperature shows how much heat the liquid took up."""
    liquid = steady & (values["T_out"] < values["T_sat"] - _OUTLET_SUBCOOLING) & (values["x_out"] < 0)
    for name, wall in values.items():
        if name.startswith("T_w_"):
            liquid &= ~(wall > values["T_sat"] + _WALL_SUPERHEAT)
    return liquid


def loss_points(result: Propagation, usable: Bools, measured: str) -> LossPoints:
    """`measured` names the result that is the loss in the `usable` steps."""
    usable = usable & np.isfinite(result.values["wall_above_ambient"])

    def chosen(values: Floats) -> tuple[float, ...]:
        return tuple(np.nan_to_num(values[usable]).tolist())

    above, loss = result.components["wall_above_ambient"], result.components[measured]
    shifts = {s.name: (chosen(above[i]), chosen(loss[i])) for i, s in enumerate(result.sources) if s.kind == "accuracy"}
    return LossPoints(chosen(result.values["wall_above_ambient"]), chosen(result.values[measured]), shifts)


def can_be_fitted(runs: Sequence[LossPoints]) -> bool:
    above = [value for run in runs for value in run.wall_above_ambient]
    return len(above) >= _FEWEST_POINTS and bool(np.ptp(above) >= _LEAST_SPAN)


def fit_heat_loss(runs: Sequence[LossPoints]) -> LossFit:
    """The least-squares line through the points of a campaign, with its errors."""
    above = np.array([value for run in runs for value in run.wall_above_ambient])
    loss = np.array([value for run in runs for value in run.loss])
    if not can_be_fitted(runs):
        raise DataError(
            f'a heat-loss fit needs {_FEWEST_POINTS} steady single-phase steps, or for method "dry" steps without '
            f"flow, whose walls differ by {_LEAST_SPAN:g} K or more. These runs have {len(loss)}. Add such a run, or "
            "choose another heat_loss.method."
        )
    terms = np.column_stack([np.ones(len(above)), above])
    solver = np.linalg.pinv(terms)
    intercept, slope = _pair(solver @ loss)
    shifts = {}
    for name in sorted({name for run in runs for name in run.shifts}):
        moved = [run.shifts.get(name, ((0.0,) * len(run.loss),) * 2) for run in runs]
        d_above, d_loss = (np.concatenate(part) for part in zip(*moved, strict=True))
        shifts[name] = _pair(solver @ (d_loss - slope * d_above))
    residual = np.std(loss - intercept - slope * above, ddof=2)
    scatter = student_95(len(loss) - 2) * residual * np.linalg.cholesky(solver @ solver.T)
    return LossFit(intercept, slope, len(loss), shifts, tuple(map(_pair, scatter.T)))


def _pair(values: Iterable[SupportsFloat]) -> tuple[float, float]:
    first, second = map(float, values)
    return first, second


def check_fit(fit: LossFit, wall_above_ambient: Floats, whose: str) -> Iterator[Finding]:
    """`wall_above_ambient` is that of the steps which the line describes or corrects."""
    if fault := fit.fault(float(np.nanmax(wall_above_ambient, initial=0.0))):
        yield Finding(
            flags.UNPHYSICAL_LOSS,
            f"The heat loss that was fitted to {whose}, {fit.intercept:.3g} W + {fit.slope:.3g} W/K, is unphysical: "
            f"{fault}. Check the flow meter, the thermometers' offsets, and that the steps had settled.",
        )


def stated_loss(
    settings: HeatLossSettings, kind: Literal["loss", "preheater loss"], count: int
) -> tuple[dict[Key, Floats], Source]:
    """The coefficients that the rig file states, and their error."""
    stated = {"fraction": settings.fraction, "intercept": settings.intercept, "slope": settings.slope}
    inputs: dict[Key, Floats] = {(kind, name): np.full(count, value or 0.0) for name, value in stated.items()}
    shifts = {key: value * settings.accuracy for key, value in inputs.items()} if settings.accuracy else {}
    return inputs, Source("stated heat loss" if kind == "loss" else "preheater's heat loss", "heat loss", shifts)


def loss_inputs(
    settings: HeatLossSettings, fit: LossFit | None, sources: Sequence[Source], count: int
) -> tuple[dict[Key, Floats], list[Source]]:
    """The coefficients of the correction, and `sources` with the errors of those coefficients added."""

    def line(intercept: float, slope: float) -> dict[Key, Floats]:
        return {("loss", "intercept"): np.full(count, intercept), ("loss", "slope"): np.full(count, slope)}

    inputs, error = stated_loss(settings, "loss", count)
    if fit is None:
        return inputs, [*sources, error]
    inputs |= line(fit.intercept, fit.slope)
    linked = [
        Source(source.name, source.kind, {**source.shifts, **line(*fit.shifts[source.name])})
        if source.kind == "accuracy" and source.name in fit.shifts
        else source
        for source in sources
    ]
    scatter = zip(("heat-loss fit, level", "heat-loss fit, slope"), fit.scatter, strict=True)
    return inputs, [*linked, *(Source(name, "heat loss", line(*shift)) for name, shift in scatter)]
