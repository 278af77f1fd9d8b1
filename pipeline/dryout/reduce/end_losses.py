"""The pressure that is lost between the taps and the ends of the channel."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dryout.flags import Finding, step_list
from dryout.fluids import Fluid
from dryout.reduce import flags
from dryout.reduce.state import Inputs, Key, State
from dryout.reduce.uncertainty import Source
from dryout.rig import Rig
from dryout.rig.settings import PressureDropSettings
from dryout.units import STANDARD_GRAVITY, Quantity, quantity

_SCALE: Key = ("loss", "end losses")
_NEGLIGIBLE = 0.05  # of the pressure drop, beside correlations that are good to 30 %


def end_loss_inputs(settings: PressureDropSettings, count: int) -> tuple[Inputs, list[Source]]:
    """A factor on both coefficients, which carries their accuracy."""
    if settings.accuracy is None:
        return {}, []
    error = Source("loss coefficients", "tolerance", {_SCALE: np.full(count, settings.accuracy)})
    return {_SCALE: np.ones(count)}, [error]


def channel_pressure_drop(state: State) -> Quantity:
    """dP - (K_in v_in + K_out v_out) G^2 / 2."""
    at_inlet, at_outlet = _losses(state)
    return state.results["dP"] - at_inlet - at_outlet


def channel_pressures(state: State) -> tuple[Quantity, Quantity]:
    """Just inside the channel's two ends. Without a pressure upstream, the outlet's holds throughout."""
    at_inlet, at_outlet = (np.where(np.isnan(loss), 0, loss) for loss in _losses(state))  # NaN where nothing flows
    first, last = state.results["P_in"] - at_inlet, state.results["P_out"] + at_outlet
    return np.where(np.isnan(first), last, first), last


def between_taps(rig: Rig) -> tuple[float, float]:
    """The length of channel between the taps, and the height that it gains, in m."""
    length, rise = rig.pressure_drop.length or rig.geometry.heated_length, rig.pressure_drop.rise
    return length, rig.geometry.rise_over(length) if rise is None else rise


def check_taps(steps: pd.DataFrame, rig: Rig, fluid: Fluid) -> Iterator[Finding]:
    """A correlation is integrated over the heated length and its height, and can be scored against nothing else."""
    (length, rise), heated, drop = between_taps(rig), rig.geometry.heated_length, steps["dP_channel"].abs()
    weight = fluid.saturation(steps["P_out"].to_numpy()).rho_f * STANDARD_GRAVITY
    misfit = drop * abs(1 - heated / length) + weight * abs(rise - rig.geometry.rise_over(heated))
    if numbers := tuple(steps.loc[misfit > _NEGLIGIBLE * drop, "step"].tolist()):
        message = (
            f"The pressure taps span another length or height than the heated channel's. In {step_list(numbers)}, that "
            f"may be over {_NEGLIGIBLE * 100:.0f} % of the pressure drop, so it is held against no correlation."
        )
        yield Finding(flags.TAPS_OFF_HEATED_LENGTH, message, steps=numbers)


def _losses(state: State) -> Iterator[Quantity]:
    """At the inlet, and then at the outlet."""
    results, settings = state.results, state.rig.pressure_drop
    for coefficient, temperature, pressure, quality in (
        (settings.inlet_loss, results["T_in"], state.upstream, results["x_in"]),
        (settings.outlet_loss, results["T_bulk_out"], results["P_out"], results["x_out"]),
    ):
        if coefficient:
            head = results["G"] ** 2 * _specific_volume(state, temperature, pressure, quality) / 2
            yield coefficient * state.inputs.get(_SCALE, 1.0) * head
        else:
            yield quantity(0.0, "Pa")


def _specific_volume(state: State, temperature: Quantity, pressure: Quantity, quality: Quantity) -> Quantity:
    """Of the liquid, or of a homogeneous mixture."""
    saturated = state.saturated(pressure)
    # The hair under saturation keeps the look-up inside the liquid region.
    liquid = np.minimum(temperature, saturated.T_sat * (1 - 1e-9))
    density = quantity(state.fluid.liquid_density(liquid.m_as("K"), pressure.m_as("Pa")), "kg/m^3")
    vapour = np.clip(quality.m_as(""), 0, 1)
    return (1 - vapour) / density + vapour / saturated.rho_g
