"""What the search for CHF can find besides its verdict."""

from dryout.flags import Flag

EXCURSION = Flag("excursion", "note", "A step in which a wall was off its wet curve.")
UNEXPLAINED_RISE = Flag(
    "unexplained_rise", "warning", "A wall rose more than the power explains, but not as it does at CHF."
)
UPSET = Flag("upset", "warning", "A wall rose after a loss of flow, a jump in pressure or a drift of the inlet.")
VAPOUR_BACKFLOW = Flag(
    "vapour_backflow", "note", "Vapour warmed the inlet thermocouple; `T_in` is the mean of the steps before."
)
CHF_STEP_UNSTEADY = Flag("chf_step_unsteady", "warning", "The step given as CHF had not fully settled.")
WIDE_BRACKET = Flag("wide_bracket", "warning", "The step that caused the excursion was over 10 %, or 6 K at the inlet.")
STABLE_ABOVE_CHF = Flag("stable_above_chf", "warning", "Another step was stable at a higher flux than CHF.")
FLOW_UNWATCHED = Flag(
    "flow_unwatched",
    "warning",
    "The flow was not logged during the rise, so a loss of flow cannot be excluded.",
)
WALL_UNWATCHED = Flag(
    "wall_unwatched",
    "warning",
    "A wall thermocouple was dead at the highest power; a rise there would be missed.",
)
CLOCK_SKEW = Flag("clock_skew", "warning", "A wall warmed before the power, which is in another file, came on.")
RAMP = Flag("ramp", "note", "A time bin of a continuous power ramp.")
RAMP_TOO_FAST = Flag("ramp_too_fast", "warning", "The block stored over 2 % of the power, so the flux reads high.")
