"""The state of the fluid at the inlet: from its thermometer, or from the energy balance of a preheater."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from dryout.arrays import Bools, Floats
from dryout.flags import Finding, step_list
from dryout.reduce import equations, flags
from dryout.reduce.state import Key, State
from dryout.rig.sensors import Preheater
from dryout.units import Quantity, quantity

BY_PREHEATER: Key = ("choice", "inlet by preheater")
SURELY_LIQUID = 2.0  # K of subcooling; closer to saturation, a thermometer does not tell the enthalpy

# Dissolved gas, and the pressure lost between tap and thermometer, let a boiling inlet read this much too cold.
_SEEMING_SUBCOOLING = 0.5  # K
_PREHEATER_MISFIT = 0.04  # of its power, as for the test section's own balance


def inlet_enthalpy(state: State) -> Quantity:
    """Adds the inlet's quality and subcooling, and the preheater's columns, to the results."""
    results, saturated = state.results, state.saturated(state.upstream)
    enthalpy = state.enthalpy(results["T_in"], state.upstream)
    results["dT_sub"] = saturated.T_sat - results["T_in"]
    if state.rig.preheater:
        preheated = _after_preheater(state, state.rig.preheater)
        # Where both say that the inlet boils, the thermometer has nothing to check.
        tells = (results["dT_sub"].m_as("K") > SURELY_LIQUID) | (preheated < saturated.h_f)
        unexplained = state.moving_flow * (preheated - np.minimum(enthalpy, saturated.h_f))
        results["preheater_imbalance"] = unexplained * np.where(tells, 1.0, np.nan)
        enthalpy = np.where(state.inputs.get(BY_PREHEATER, 1.0), preheated, enthalpy)
    results["x_in"] = equations.quality(enthalpy, saturated.h_f, saturated.h_fg)
    return enthalpy


def _after_preheater(state: State, preheater: Preheater) -> Quantity:
    results = state.results
    power, temperature = state.reading("preheater_power", "W"), state.reading("preheater_T_in", "K")
    pressure = state.reading("preheater_P_in", "Pa")
    pressure = np.where(np.isnan(pressure), state.upstream, pressure)
    fraction, intercept, slope = (state.inputs["preheater loss", name] for name in ("fraction", "intercept", "slope"))
    loss = fraction * power + quantity(intercept, "W")
    if preheater.heat_loss.method == "line":
        ambient = state.ambient(preheater.heat_loss.ambient or state.rig.heat_loss.ambient)
        loss = loss + quantity(slope, "W/K") * ((temperature + results["T_in"]) / 2 - ambient)
    results |= {"preheater_power": power, "preheater_loss": loss, "preheater_T_in": temperature}
    results["preheater_dT_sub"] = state.saturated(pressure).T_sat - temperature
    return equations.heated_enthalpy(state.enthalpy(temperature, pressure), power - loss, state.moving_flow)


def needs_the_preheater(by_preheater: Mapping[str, Floats]) -> Bools:
    """Given the results by its balance. Where all agree that the inlet is liquid, its thermometer knows better."""
    is_liquid = (by_preheater["dT_sub"] > SURELY_LIQUID) & (by_preheater["x_in"] < 0)
    return np.asarray(np.isfinite(by_preheater["x_in"]) & ~is_liquid)


def check_inlet(steps: pd.DataFrame) -> Iterator[Finding]:
    def may_boil(subcooling: str) -> pd.Series:
        return steps[subcooling] <= steps[f"U_{subcooling}"] + _SEEMING_SUBCOOLING

    def lower_bounds(condition: pd.Series, place: str, remedy: str) -> Iterator[Finding]:
        if numbers := tuple(steps.loc[condition, "step"].tolist()):
            message = (
                f"In {step_list(numbers)}, {place} is within its uncertainty of saturation, so it may hold vapour. "
                f"It is taken as liquid, and the qualities are lower bounds. {remedy}"
            )
            yield Finding(flags.INLET_NOT_SUBCOOLED, message, steps=numbers)

    if "inlet_from" not in steps:
        yield from lower_bounds(may_boil("dT_sub"), "the inlet", "A [preheater] in the rig file gives the true ones.")
        return
    by_preheater = steps["inlet_from"] == "preheater"
    yield from lower_bounds(~by_preheater & may_boil("dT_sub"), "the inlet", "The preheater's readings are missing.")
    yield from lower_bounds(by_preheater & may_boil("preheater_dT_sub"), "the preheater's own inlet", "Subcool it.")
    yield from _check_balance(steps[steps["steady"]])


def _check_balance(steps: pd.DataFrame) -> Iterator[Finding]:
    power, imbalance = steps["preheater_power"], steps["preheater_imbalance"]
    is_on = power > steps["U_preheater_power"] + steps["U_preheater_imbalance"]
    misfits = steps[is_on & (imbalance.abs() > np.maximum(steps["U_preheater_imbalance"], _PREHEATER_MISFIT * power))]
    if len(misfits):
        share = misfits["preheater_imbalance"].sum() / misfits["preheater_power"].sum()
        # The finding is about the whole run: the same fault spoils the two-phase steps, where nothing can show it.
        yield Finding(
            flags.PREHEATER_MISFIT,
            f"In {step_list(misfits['step'])}, T_in shows {100 * abs(share):.1f} % of the preheater's power "
            f"{'less' if share > 0 else 'more'} than its balance gives, so a two-phase inlet's quality is too "
            f"{'high' if share > 0 else 'low'}. Check preheater.heat_loss, the flow and the inlet pressure.",
        )
