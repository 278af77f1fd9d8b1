"""Checks on conduction: the rakes' profiles and heat, and the range of a conductivity table."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from dryout.arrays import Bools, Floats
from dryout.flags import Finding, step_list
from dryout.reduce import flags
from dryout.reduce.state import Inputs
from dryout.rig import Rig

# A 95 % bound would call one sound rake in twenty bent. This is three standard deviations.
_BEND = 1.5
_LEAST_BEND = 0.1  # K; for thermocouples without a stated accuracy
_HEAT_MISFIT = 0.04  # of the power, as for the single-phase balance


def check_rakes(steps: pd.DataFrame, rig: Rig, readings: Mapping[str, Floats]) -> Iterator[Finding]:
    """`readings` has each thermocouple's mean in each of the `steps`."""
    for name, rake in rig.rakes().items():
        is_short = np.asarray(np.isnan([readings[member] for member in rake.thermocouples]).any(axis=0))
        yield from _check_completeness(steps, name, is_short, rig)
        if len(rake.thermocouples) > 2:
            yield from _check_profile(steps[steps["steady"]], name, rake.thermocouples)
    if rig.rakes():
        yield from _check_heat(steps[steps["steady"] & (steps["G"] > 0) & (steps["power"] > 0)], rig)
    unstated = [name for name in ("conductivity", "depth") if name not in rig.geometry.tolerance]
    if rig.heat_flux.source == "rake" and unstated:
        yield Finding(
            flags.TOLERANCE_NOT_STATED,
            f"geometry.tolerance states none for {' or '.join(unstated)}. A rake's flux is in proportion to the "
            "conductivity over the spacing, so its true uncertainty is larger.",
        )


def thermocouple_means(inputs: Inputs, rig: Rig) -> dict[str, Floats]:
    """One that a decision excluded has no reading."""
    return {name: inputs.get(("reading", name), inputs["reading", "power"] * np.nan) for name in rig.wall}


def _check_completeness(steps: pd.DataFrame, name: str, is_short: Bools, rig: Rig) -> Iterator[Finding]:
    has_flux = steps[f"q_rake_{name}"].notna()
    if numbers := tuple(steps.loc[is_short & has_flux, "step"].tolist()):
        message = f"In {step_list(numbers)}, the rake {name} lacks a thermocouple. The others give its line."
        yield Finding(flags.RAKE_INCOMPLETE, message, steps=numbers)
    if numbers := tuple(steps.loc[~has_flux, "step"].tolist()):
        effect = ", and q_eff is that of the other rakes, if any" if rig.heat_flux.source == "rake" else ""
        message = (
            f"In {step_list(numbers)}, the rake {name} has readings at under two depths. It gives no flux{effect}."
        )
        yield Finding(flags.RAKE_DEAD, message, steps=numbers)


def _check_profile(steps: pd.DataFrame, name: str, members: tuple[str, ...]) -> Iterator[Finding]:
    residuals = steps[[f"residual_{member}" for member in members]].abs().to_numpy()
    bounds = steps[[f"U_residual_{member}" for member in members]].to_numpy()
    is_bent = (residuals > np.maximum(_BEND * bounds, _LEAST_BEND)).any(axis=1)
    if numbers := tuple(steps.loc[is_bent, "step"].tolist()):
        yield Finding(
            flags.RAKE_BENT,
            f"In {step_list(numbers)}, the rake {name} lies up to {np.nanmax(residuals[is_bent]):.2f} K off its line, "
            "more than the accuracies allow. Heat leaves by the sides, or a depth or a thermocouple is wrong.",
            steps=numbers,
        )


def _check_heat(steps: pd.DataFrame, rig: Rig) -> Iterator[Finding]:
    """A rake may show less than the power, which is the loss. It must not contradict the heat that is used."""
    surplus = steps["rake_share"] - 1
    is_used = rig.heat_flux.source == "rake"
    misfit = surplus if is_used else (surplus + steps["heat_loss"] / steps["power"]).abs()
    uncertainty = np.hypot(steps["U_rake_share"], 0 if is_used else steps["U_heat_loss"] / steps["power"])
    misfits = steps[misfit > np.maximum(uncertainty, _HEAT_MISFIT)]
    if numbers := tuple(misfits["step"].tolist()):
        power, rakes, loss = misfits[["power", "rake_heat", "heat_loss"]].sum()
        used = "" if is_used else f", but q_eff counts {100 * (1 - loss / power):.0f} %"
        other = "" if is_used else ' Then correct for the loss, or set source = "rake" under [heat_flux].'
        yield Finding(
            flags.RAKE_MISFIT,
            f"In {step_list(numbers)}, the rakes carry {100 * rakes / power:.0f} % of the power{used}. Check the "
            f"depths, the conductivity and block_area.{other}",
            steps=numbers,
        )


def check_conductivity(steps: pd.DataFrame, rig: Rig, readings: Mapping[str, Floats]) -> Iterator[Finding]:
    if not isinstance(table := rig.geometry.conductivity, tuple):
        return
    solid = np.column_stack([*readings.values(), steps.filter(regex="^T_w_")])
    is_beyond = (steps["q_eff"] > 0) & np.asarray(((solid < table[0][0]) | (solid > table[-1][0])).any(axis=1))
    if numbers := tuple(steps.loc[is_beyond, "step"].tolist()):
        yield Finding(
            flags.BEYOND_CONDUCTIVITY_TABLE,
            f"In {step_list(numbers)}, the solid is hotter or colder than the table of conductivities reaches. Its "
            "nearest value is used. Add a row.",
            steps=numbers,
        )
