"""One name for each quantity, with its SI unit and meaning."""

from typing import NamedTuple


class Term(NamedTuple):
    unit: str
    meaning: str


_FLUX = "W/m^2"

TERMS = {
    "t_start": Term("s", "Start of the averaged window, from the first sample of the run"),
    "t_end": Term("s", "End of the averaged window"),
    "power": Term("W", "Electrical power"),
    "heat_loss": Term("W", "Heat loss taken off the power; zero unless the rig file chooses a correction"),
    "mass_flow": Term("kg/s", "Mass flow through all channels"),
    "G": Term("kg/(m^2*s)", "Mass flux in a channel"),
    "T_in": Term("K", "Inlet temperature; under vapour backflow, the mean of the steps before"),
    "T_in_measured": Term("K", "What the inlet thermocouple read"),
    "T_out": Term("K", "Outlet temperature"),
    "T_ambient": Term("K", "Ambient temperature"),
    "T_sat": Term("K", "Saturation temperature at the outlet pressure"),
    "P_in": Term("Pa", "Inlet pressure, absolute"),
    "P_out": Term("Pa", "Outlet pressure, absolute"),
    "dP": Term("Pa", "Pressure drop across the test section"),
    "dh_sub": Term("J/kg", "Inlet subcooling: saturated liquid enthalpy at the outlet less inlet enthalpy"),
    "q_eff": Term(_FLUX, "Heat flux on the base area of a heat sink; equal to `q_p` in other sections"),
    "q_p": Term(_FLUX, "Mean heat flux on the heated channel walls"),
    "q_eff_next": Term(_FLUX, "`q_eff` of the step that caused the excursion: an upper bound on CHF"),
    "q_pred": Term(_FLUX, "Predicted CHF on the heated channel walls"),
    "x_out": Term("", "Equilibrium outlet quality by the energy balance of the whole section"),
    "x_out_cell": Term("", "Equilibrium outlet quality by the energy balance of one channel's cell"),
    "x_balance": Term("", "Outlet quality of a CHF point by the energy balance of one channel"),
    "diameter": Term("m", "Inner diameter, or the heated diameter 4 A / P_h of a channel that is not round"),
    "channel_width": Term("m", "Width of a rectangular channel"),
    "channel_height": Term("m", "Depth of a rectangular channel"),
    "heated_length": Term("m", "Heated length"),
}

# Columns that come once for each wall thermocouple, as `<prefix><thermocouple>`.
PER_THERMOCOUPLE = {
    "T_w_": Term("K", "Temperature of the wetted wall"),
}


def unit_of(column: str) -> str:
    """The SI unit of a column or of its uncertainty `U_<name>`; empty for text and pure numbers."""
    name = column.removeprefix("U_")
    if name in TERMS:
        return TERMS[name].unit
    return next((term.unit for prefix, term in PER_THERMOCOUPLE.items() if name.startswith(prefix)), "")
