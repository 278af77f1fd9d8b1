"""Properties straight from CoolProp. Importing this module takes seconds, so callers import it late."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from CoolProp import CoolProp

from dryout.arrays import Floats
from dryout.fluids.base import Saturation


def aliases() -> dict[str, list[str]]:
    """Every fluid that CoolProp has, with its other names."""
    names = CoolProp.get_global_param_string("FluidsList").split(",")
    return {name: list(CoolProp.get_aliases(name)) for name in sorted(names)}


def limits(name: str) -> tuple[float, float, float]:
    """The lowest temperature, and the triple-point and critical pressures."""
    state = CoolProp.AbstractState("HEOS", name)
    return state.Tmin(), state.trivial_keyed_output(CoolProp.iP_triple), state.p_critical()


def molar_mass(name: str) -> float:
    return float(CoolProp.AbstractState("HEOS", name).molar_mass())


def vapour(name: str, pressures: Floats) -> Floats:
    """Dew point, heat capacity and conductivity (state, 3)."""
    state = CoolProp.AbstractState("HEOS", name)
    rows = np.full((len(pressures), 3), np.nan)
    for row, pressure in zip(rows, pressures, strict=True):
        with suppress(ValueError):
            state.update(CoolProp.PQ_INPUTS, pressure, 1)
            row[:] = state.T(), _optional(state.cpmass), _optional(state.conductivity)
    return rows


def saturation(name: str, pressures: Floats) -> Saturation:
    state = CoolProp.AbstractState("HEOS", name)
    lowest = state.trivial_keyed_output(CoolProp.iP_triple)
    rows = np.full((len(pressures), len(Saturation._fields)), np.nan)
    for row, pressure in zip(rows, pressures, strict=True):
        if not lowest <= pressure < state.p_critical():
            continue
        try:
            state.update(CoolProp.PQ_INPUTS, pressure, 1)
            rho_g, h_g, mu_g = state.rhomass(), state.hmass(), _optional(state.viscosity)
            state.update(CoolProp.PQ_INPUTS, pressure, 0)
        except ValueError:
            continue
        row[:5] = state.T(), state.rhomass(), rho_g, state.hmass(), h_g - state.hmass()
        row[5:8] = _optional(state.cpmass), _optional(state.viscosity), mu_g
        row[8:] = _optional(state.conductivity), _optional(state.surface_tension)
    return Saturation(*rows.T)


def liquid(name: str, temperatures: Floats, pressures: Floats) -> Floats:
    """Enthalpy and density (state, 2). The phase is imposed, or a hair of superheat would give vapour."""
    state = CoolProp.AbstractState("HEOS", name)
    state.specify_phase(CoolProp.iphase_liquid)
    rows = np.full((len(pressures), 2), np.nan)
    for row, temperature, pressure in zip(rows, temperatures, pressures, strict=True):
        if temperature < state.Tmin() - 1:  # the allowance admits ice-bath water, a little under the triple point
            continue
        try:
            state.update(CoolProp.PT_INPUTS, pressure, temperature)
        except ValueError:
            continue
        if state.rhomass() > state.rhomass_critical():
            row[:] = state.hmass(), state.rhomass()
    return rows


def _optional(read: Callable[[], float]) -> float:
    try:
        value = read()
    except ValueError:  # CoolProp has no model of this property for this fluid
        return np.nan
    return value if 0 < value < np.inf else np.nan
