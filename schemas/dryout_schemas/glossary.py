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
    "heat_loss": Term("W", "Heat loss taken off the power; zero unless the rig file chooses a correction or a rake"),
    "rake_heat": Term("W", "The mean of the rakes' fluxes times the base area"),
    "rake_share": Term("", "`rake_heat` over `power`: the block's energy balance"),
    "preheater_power": Term("W", "Electrical power of the preheater"),
    "preheater_loss": Term("W", "The stated heat loss that is taken off it"),
    "preheater_T_in": Term("K", "Temperature of the liquid that enters the preheater"),
    "preheater_dT_sub": Term("K", "Saturation temperature of that liquid less `preheater_T_in`"),
    "preheater_imbalance": Term("W", "Net power of the preheater that `T_in` does not show; with a liquid inlet only"),
    "inlet_from": Term("", "With a preheater, what gave the inlet enthalpy: `preheater` or `T_in`"),
    "mass_flow": Term("kg/s", "Mass flow through all channels"),
    "G": Term("kg/(m^2*s)", "Mass flux in a channel"),
    "T_in": Term("K", "Inlet temperature; under vapour backflow, the mean of the steps before"),
    "T_in_measured": Term("K", "What the inlet thermocouple read"),
    "T_out": Term("K", "Outlet temperature"),
    "T_bulk_out": Term("K", "Bulk temperature at the outlet by energy balance; `T_sat` once it boils"),
    "T_ambient": Term("K", "Ambient temperature"),
    "T_sat": Term("K", "Saturation temperature at the outlet pressure"),
    "P_in": Term("Pa", "Inlet pressure, absolute"),
    "P_out": Term("Pa", "Outlet pressure, absolute"),
    "dP": Term("Pa", "Pressure drop across the test section"),
    "dT_sub": Term("K", "Saturation temperature at the inlet pressure less `T_in`"),
    "dh_sub": Term("J/kg", "Inlet subcooling: saturated liquid enthalpy at the outlet less inlet enthalpy"),
    "dh_sub_used": Term("J/kg", "The subcooling that a benchmark took from `dh_sub`, `T_in` or `x_out`"),
    "q_eff": Term(_FLUX, "Heat flux on the base area of a heat sink; equal to `q_p` in other sections"),
    "q_p": Term(_FLUX, "Mean heat flux on the heated channel walls"),
    "q_eff_next": Term(_FLUX, "`q_eff` of the step that caused the excursion: an upper bound on CHF"),
    "q_pred": Term(_FLUX, "Predicted CHF on the heated channel walls"),
    "x_in": Term("", "Equilibrium quality at the inlet pressure; negative for a subcooled liquid"),
    "x_out": Term("", "Equilibrium outlet quality by the energy balance of the whole section"),
    "x_out_cell": Term("", "Equilibrium outlet quality by the energy balance of one channel's cell"),
    "x_balance": Term("", "Outlet quality of a CHF point by the energy balance of one channel"),
    "x_nvg": Term("", "Quality at which net vapour generation starts"),
    "wall_above_ambient": Term("K", "Mean wall temperature less the ambient"),
    "loss_measured": Term("W", "Power that the liquid did not take up; on single-phase steps only"),
    "loss_fraction": Term("", "`loss_measured` over `power`; in `chf.csv`, over all single-phase steps"),
    "d_h": Term("m", "Hydraulic diameter"),
    "Re": Term("", "Reynolds number of saturated liquid, G d_h / mu_f"),
    "Re_liquid": Term("", "On a liquid step, the Reynolds number at the mean bulk temperature"),
    "heat_balance": Term("", "On a liquid step, the heat that the liquid took up over `power` less `heat_loss`"),
    "dP_channel": Term("Pa", "`dP` less the stated inlet and outlet losses"),
    "f": Term("", "On a liquid step, Darcy's friction factor"),
    "f_ratio": Term("", "`f` over its reference, for a flow that enters undeveloped"),
    "f_ratio_least": Term("", "The `f_ratio` of a flow that enters developed and is thinned by the warm wall"),
    "We": Term("", "Weber number, G² d_h / (rho_f sigma)"),
    "Bo": Term("", "Boiling number, q_p / (G h_fg)"),
    "Co": Term("", "Confinement number: the capillary length over d_h"),
    "r_cavity": Term("m", "Radius of the cavity that nucleates first at this flux"),
    "pumping_power": Term("W", "m dP / rho_f"),
    "pumping_ratio": Term("", "`pumping_power` over `power`"),
    "throttle_ratio": Term("", "(P_pump - P_in) / dP, where `P_pump` is logged"),
    "dP_amplitude": Term("Pa", "Amplitude of the swings in pressure drop: 1.41 standard deviations"),
    "dP_period": Term("s", "Their period, where one dominates and the log resolves it"),
    "flow_swing": Term("", "Amplitude of the swings in flow, over its mean"),
    "diameter": Term("m", "Inner diameter. If not round: the heated diameter 4 A / P_h for CHF, else the hydraulic"),
    "channel_width": Term("m", "Width of a rectangular channel"),
    "channel_height": Term("m", "Depth of a rectangular channel"),
    "heated_length": Term("m", "Heated length"),
    "aspect_ratio": Term("", "Width over depth of a rectangular channel that is given by its `diameter`"),
    "perimeter_ratio": Term("", "Heated over wetted perimeter of a channel that is given by its `diameter`"),
    "P": Term("Pa", "Local pressure, absolute"),
    "x": Term("", "Local equilibrium quality"),
    "T_w": Term("K", "Temperature of the wetted wall at one place"),
    "h": Term("W/(m^2*K)", "Local heat transfer coefficient"),
    "h_pred": Term("W/(m^2*K)", "Predicted `h`"),
    "dPdz": Term("Pa/m", "Local pressure gradient of friction alone, positive"),
    "dPdz_pred": Term("Pa/m", "Predicted `dPdz`"),
    "x_di": Term("", "Quality at which the wall starts to dry"),
    "x_di_pred": Term("", "Predicted `x_di`"),
    "dP_pred": Term("Pa", "Predicted pressure drop over the heated length: the sum of the next four"),
    "dP_liquid": Term("Pa", "By friction before boiling starts"),
    "dP_friction": Term("Pa", "By two-phase friction"),
    "dP_acceleration": Term("Pa", "By acceleration"),
    "dP_gravity": Term("Pa", "By gravity; negative in downward flow"),
    "liquid_length": Term("m", "Predicted length before the quality reaches zero"),
}

# Columns that come once for each wall thermocouple, as `<prefix><thermocouple>`. A rake counts as one, by its name.
PER_THERMOCOUPLE = {
    "T_w_": Term("K", "Temperature of the wetted wall"),
    "q_rake_": Term(_FLUX, "Of a rake: the flux that its temperature gradient gives, on the base area"),
    "q_local_": Term(_FLUX, "Of a rake that is the source of the heat flux: its own flux on the channel wall"),
    "residual_": Term("K", "Of each thermocouple in a rake of three or more: its reading less the fitted line"),
    "offset_": Term("K", "In `chf.csv`, also for `T_in` and `T_out`: the unheated reading less the reference"),
    "P_local_": Term("Pa", "Pressure, taken as linear along the channel, inside any stated end losses"),
    "x_local_": Term("", "Quality by energy balance"),
    "T_fluid_": Term("K", "Bulk temperature, or the saturation temperature once the quality is positive"),
    "superheat_": Term("K", "Wall less saturation temperature: the local one, or the outlet's if no `z` is stated"),
    "h_": Term("W/(m^2*K)", "Heat transfer coefficient"),
    "Re_local_": Term("", "On a liquid step, the Reynolds number at the local bulk temperature"),
    "Nu_": Term("", "On a liquid step, the Nusselt number h d_h / k"),
    "Nu_ratio_": Term("", "That Nusselt number over its reference"),
    "eta_": Term("", "Fin efficiency, in a heat sink"),
    "q_onb_measured_": Term(_FLUX, "In `chf.csv`: `q_eff` of the first step that boils"),
    "q_onb_predicted_": Term(_FLUX, "In `chf.csv`: `q_eff` at which boiling should start"),
}


def unit_of(column: str) -> str:
    """The SI unit of a column or of its uncertainty `U_<name>`; empty for text and pure numbers."""
    name = column.removeprefix("U_")
    if name in TERMS:
        return TERMS[name].unit
    return next((term.unit for prefix, term in PER_THERMOCOUPLE.items() if name.startswith(prefix)), "")
