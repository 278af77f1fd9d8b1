"""Checks on the reduced steps. They find and describe; they change nothing."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dryout.flags import Finding, Flag, step_list
from dryout.reduce import flags
from dryout.rig import Rig
from dryout.rig.geometry import HeatSink

_HIGHEST_LOSS = 0.04  # what Qu and Mudawar (2004) accepted
_LOWEST_FIN_EFFICIENCY = 0.8
_HIGHEST_NVG_FLUX = 1500.0  # kg/(m^2 s)
_SENSOR_MISMATCH = 3.0  # K
_LOSS_MISFIT = 0.02  # of the power
_LEAST_THROTTLE = 1 / 3  # Bergles et al. (2003), below eq. 14


def check_rig(rig: Rig, used: set[str]) -> Iterator[Finding]:
    """What the rig file leaves unsaid about the sensors in `used`."""
    unstated = [name for name, sensor in rig.all_sensors().items() if name in used and sensor.accuracy is None]
    if rig.heat_loss.method in ("fraction", "line") and rig.heat_loss.accuracy is None:
        unstated.append("the heat loss")
    if rig.preheater and rig.preheater.heat_loss.method != "none" and rig.preheater.heat_loss.accuracy is None:
        unstated.append("the preheater's heat loss")
    if unstated:
        yield Finding(
            flags.ACCURACY_NOT_STATED,
            f"The rig file states no accuracy for {', '.join(unstated)}. The uncertainties leave out their "
            "calibration errors, so the true ones are larger.",
        )
    if isinstance(rig.geometry, HeatSink) and (names := [n for n, t in rig.wall.items() if t.depth is None]):
        message = f"No depth is stated for {', '.join(names)}, so the wall temperature there is the bare reading."
        yield Finding(flags.DEPTH_NOT_STATED, message)
    if names := [name for name, position in rig.wall_positions().items() if position.z is None]:
        message = f"No position z is stated for {', '.join(names)}, so there is no local quality or coefficient."
        yield Finding(flags.POSITION_NOT_STATED, message)


def check_steps(steps: pd.DataFrame) -> Iterator[Finding]:
    steady = steps["steady"]

    def where(flag: Flag, condition: pd.Series, sentence: str) -> Iterator[Finding]:
        if numbers := tuple(steps["step"].to_numpy()[condition.to_numpy()].tolist()):
            yield Finding(flag, f"In {step_list(numbers)}, {sentence}.", steps=numbers)

    yield from where(flags.NO_FLOW, ~(steps["G"] > 0), "no forward flow was measured, so there is no quality")
    yield from where(
        flags.QUALITY_ABOVE_ONE,
        steady & (steps["x_out"] > 1),
        "the outlet quality is above 1. Check the flow, the power and the heat loss",
    )
    mismatch = (steps["T_out"] - steps["T_sat"]).abs() - np.hypot(steps["U_T_out"], steps["U_T_sat"])
    yield from where(
        flags.OUTLET_OFF_SATURATION,
        steady & steps["x_out"].between(0.05, 0.8) & (mismatch > _SENSOR_MISMATCH),
        "the outlet should be boiling, but is not at the saturation temperature. Check the fluid, and whether "
        "the pressure is gauge or absolute",
    )
    yield from where(
        flags.PRESSURE_RISES,
        steady & (steps["dP"] < -steps["U_dP"]),
        "the pressure is higher at the outlet than at the inlet. Unless the flow is downward, check the sensors",
    )
    yield from where(
        flags.LOW_FIN_EFFICIENCY,
        steady & (steps.filter(regex="^eta_") < _LOWEST_FIN_EFFICIENCY).any(axis=1),
        "the fin efficiency is under 0.8, where the one-dimensional fin behind the coefficient h fails",
    )
    yield from where(
        flags.NVG_OUT_OF_RANGE,
        (steps["G"] > _HIGHEST_NVG_FLUX) & (steps["x_out"] < 0),
        "the mass flux is beyond the range of the net vapour model",
    )
    for name in steps.filter(regex="^T_w_"):
        lead = steps[name] - steps["T_in"] + np.hypot(steps[f"U_{name}"], steps["U_T_in"])
        sentence = f"{str(name).removeprefix('T_w_')} is colder than the inlet. It may have come off the wall"
        yield from where(flags.WALL_BELOW_INLET, steady & (lead < -_SENSOR_MISMATCH), sentence)
    if "throttle_ratio" in steps:
        yield from where(
            flags.WEAK_THROTTLE,
            steady & (steps["x_out"] > steps["x_nvg"]) & (steps["throttle_ratio"] < _LEAST_THROTTLE),
            "the throttle drops under a third of the channel's pressure, too little to hold off a flow excursion",
        )
    flowing = steps[(steps["G"] > 0) & (steps["q_p"] > 0)]
    if lacking := [name for name in ("Re", "We", "x_nvg") if len(flowing) and flowing[name].isna().all()]:
        message = f"The fluid's viscosity, conductivity or surface tension is unknown: no {', '.join(lacking)}."
        yield Finding(flags.PROPERTY_MISSING, message)


def run_loss(steps: pd.DataFrame) -> tuple[float, float]:
    """The share of the power lost over all single-phase steps, and its uncertainty; NaN if there are none."""
    loss, uncertainty, power = (steps[name].to_numpy() for name in ("loss_measured", "U_loss_measured", "power"))
    measured = (power > 0) & ~np.isnan(loss)
    if not measured.any():
        return np.nan, np.nan
    # The steps share their sensors, so their errors add in full.
    total = power[measured].sum()
    return float(loss[measured].sum() / total), float(np.nansum(uncertainty[measured]) / total)


def check_heat_loss(steps: pd.DataFrame, rig: Rig) -> Iterator[Finding]:
    loss, uncertainty = run_loss(steps)
    amount = f"{abs(loss):.1%} ± {uncertainty:.1%}".replace("%", " %")
    by_rake = rig.heat_flux.source == "rake"
    is_corrected = by_rake or rig.heat_loss.method != "none"
    # A rake measures what is left after the loss, so its size does no harm.
    if loss > _HIGHEST_LOSS and not by_rake:
        remedy = "A correction is applied." if is_corrected else "It is not corrected for: see [heat_loss]."
        yield Finding(flags.HIGH_HEAT_LOSS, f"The single-phase steps lost {amount} of the power. {remedy}")
    elif loss < -_HIGHEST_LOSS:
        message = f"In single phase the liquid took up {amount} more than the power. Check the flow meter."
        yield Finding(flags.HEAT_GAIN, message)
    measured = steps.dropna(subset="loss_measured")
    applied = measured["heat_loss"].sum() / measured["power"].sum() if len(measured) else np.nan
    if by_rake and len(measured):
        uncertainty = np.hypot(uncertainty, measured["U_rake_heat"].sum() / measured["power"].sum())
    if is_corrected and abs(applied - loss) > max(_LOSS_MISFIT, uncertainty):
        suspects = "the rakes and the flow" if by_rake else "[heat_loss], and for a fit the campaign's other runs"
        yield Finding(
            flags.LOSS_MISFIT,
            f"The single-phase steps lost {100 * loss:.1f} % of the power, but are corrected by {100 * applied:.1f} %. "
            f"Check {suspects}.",
        )
