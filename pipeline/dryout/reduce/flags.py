"""What the reduction and its diagnostics can find."""

from dryout.flags import Flag

UNSTEADY = Flag("unsteady", "note", "The step did not settle, or a wall was dry. Its values are its last ones.")
ACCURACY_NOT_STATED = Flag("accuracy_not_stated", "warning", "A sensor has no stated accuracy, so `U` is too small.")
DEPTH_NOT_STATED = Flag("depth_not_stated", "warning", "A buried thermocouple has no `depth`; `T_w` is its reading.")
POSITION_NOT_STATED = Flag("position_not_stated", "note", "A thermocouple has no `z`, so it has no local values.")
INLET_NOT_SUBCOOLED = Flag(
    "inlet_not_subcooled", "warning", "The inlet may be two-phase, so the qualities are lower bounds."
)
PREHEATER_MISFIT = Flag("preheater_misfit", "warning", "The preheater's energy balance disagrees with `T_in`.")
RAKE_BENT = Flag("rake_bent", "warning", "A rake's readings lie further off a line than their accuracies allow.")
RAKE_INCOMPLETE = Flag("rake_incomplete", "note", "A rake lacks a thermocouple, which costs only precision.")
RAKE_DEAD = Flag("rake_dead", "warning", "A rake has readings at fewer than two depths, so it gives no flux.")
RAKE_MISFIT = Flag(
    "rake_misfit", "warning", "The rakes' heat exceeds the power, or is not the heat that `q_eff` was taken from."
)
TOLERANCE_NOT_STATED = Flag(
    "tolerance_not_stated", "note", "The flux is a rake's, but `U` lacks the depths' or the conductivity's tolerance."
)
BEYOND_CONDUCTIVITY_TABLE = Flag(
    "beyond_conductivity_table", "warning", "The solid's temperature lies outside its table of conductivities."
)
SENSOR_OFFSET = Flag("sensor_offset", "warning", "Unheated, a thermometer is further off than the accuracies allow.")
OFFSETS_CORRECTED = Flag("offsets_corrected", "note", "The thermometers' offsets are taken off their readings.")
OFFSETS_NOT_CORRECTED = Flag(
    "offsets_not_corrected", "warning", "The rig file asks to correct offsets, but the run shows none that can be."
)
OFFSETS_DOUBTFUL = Flag("offsets_doubtful", "warning", "The offsets are from a stretch that may not be isothermal.")
QUALITY_ABOVE_ONE = Flag("quality_above_one", "warning", "The energy balance gives superheated vapour.")
OUTLET_OFF_SATURATION = Flag(
    "outlet_off_saturation", "warning", "The outlet should be boiling, but its temperature is not `T_sat`."
)
PRESSURE_RISES = Flag("pressure_rises", "warning", "The outlet pressure exceeds the inlet's by more than `U`.")
TAPS_OFF_HEATED_LENGTH = Flag(
    "taps_off_heated_length", "note", "The taps span another length or height than is heated, so `dP` is not scored."
)
NO_FLOW = Flag("no_flow", "warning", "The flow is zero, negative or missing, so there is no energy balance.")
IMPOSSIBLE_VALUE = Flag(
    "impossible_value", "warning", "A value came out impossible, such as a negative flux, and is left out."
)
DIAGNOSTIC_FAILED = Flag("diagnostic_failed", "warning", "A diagnostic could not be worked out for this run.")
PROPERTY_MISSING = Flag("property_missing", "note", "The fluid lacks a property that a diagnostic needs.")
HIGH_HEAT_LOSS = Flag("high_heat_loss", "warning", "The single-phase heat loss is above 4 % of the power.")
HEAT_GAIN = Flag("heat_gain", "warning", "The liquid took up over 4 % more heat than the heater gave.")
LOSS_MISFIT = Flag("loss_misfit", "warning", "The heat-loss correction is not the loss that this run measured.")
UNPHYSICAL_LOSS = Flag(
    "unphysical_loss", "warning", "A fitted heat loss falls as the wall warms, or is negative above the ambient."
)
WALL_BELOW_INLET = Flag("wall_below_inlet", "warning", "A heated wall reads colder than the inlet.")
LOW_FIN_EFFICIENCY = Flag("low_fin_efficiency", "note", "Below 0.8, the fin model behind `h` is not reliable.")
ONSET_OF_BOILING = Flag("onset_of_boiling", "note", "The first step that leaves a thermocouple's single-phase line.")
NVG_OUT_OF_RANGE = Flag("nvg_out_of_range", "note", "`x_nvg` is extrapolated: G is above 1500 kg/(m² s).")
SEVERE_OSCILLATION = Flag(
    "severe_oscillation", "warning", "The pressure drop swings widely and regularly, or the flow widely."
)
MILD_OSCILLATION = Flag("mild_oscillation", "note", "The pressure drop swings in boiling, but not severely.")
OSCILLATION_UNRESOLVED = Flag("oscillation_unresolved", "note", "The log is too slow to tell the kind of oscillation.")
FLOW_SWINGS_GROW = Flag("flow_swings_grow", "warning", "The flow swings more and more as the power rises.")
POSSIBLY_PREMATURE = Flag("possibly_premature", "warning", "CHF came during severe oscillation and may be premature.")
EXCURSIVE_INSTABILITY = Flag(
    "excursive_instability", "warning", "In this campaign, at equal power, more flow gave less pressure drop."
)
WEAK_THROTTLE = Flag("weak_throttle", "warning", "The throttle drops less than a third of what the channel does.")
