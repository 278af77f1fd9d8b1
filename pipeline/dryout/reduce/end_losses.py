"""The pressure that is lost between the taps and the ends of the channel."""

import numpy as np

from dryout.reduce.state import Inputs, Key, State
from dryout.reduce.uncertainty import Source
from dryout.rig.settings import PressureDropSettings
from dryout.units import Quantity, quantity

_SCALE: Key = ("loss", "end losses")


def end_loss_inputs(settings: PressureDropSettings, count: int) -> tuple[Inputs, list[Source]]:
    """A factor on both coefficients, which carries their accuracy."""
    if settings.accuracy is None:
        return {}, []
    error = Source("loss coefficients", "tolerance", {_SCALE: np.full(count, settings.accuracy)})
    return {_SCALE: np.ones(count)}, [error]


def channel_pressure_drop(state: State) -> Quantity:
    """dP - (K_in v_in + K_out v_out) G^2 / 2."""
    results, settings = state.results, state.rig.pressure_drop
    drop = results["dP"]
    for coefficient, temperature, pressure, quality in (
        (settings.inlet_loss, results["T_in"], state.upstream, results["x_in"]),
        (settings.outlet_loss, results["T_bulk_out"], results["P_out"], results["x_out"]),
    ):
        if coefficient:
            head = results["G"] ** 2 * _specific_volume(state, temperature, pressure, quality) / 2
            drop = drop - coefficient * state.inputs.get(_SCALE, 1.0) * head
    return drop


def _specific_volume(state: State, temperature: Quantity, pressure: Quantity, quality: Quantity) -> Quantity:
    """Of the liquid, or of a homogeneous mixture."""
    saturated = state.saturated(pressure)
    # The hair under saturation keeps the look-up inside the liquid region.
    liquid = np.minimum(temperature, saturated.T_sat * (1 - 1e-9))
    density = quantity(state.fluid.liquid_density(liquid.m_as("K"), pressure.m_as("Pa")), "kg/m^3")
    vapour = np.clip(quality.m_as(""), 0, 1)
    return (1 - vapour) / density + vapour / saturated.rho_g
