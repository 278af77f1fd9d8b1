"""What the benchmark can find in a point or in a prediction."""

from dryout.flags import Flag
from dryout.fluids.flags import OF_FLUIDS

DUPLICATE = Flag("duplicate", "note", "An earlier point has the same fluid, channel, conditions and measured value.")
ENERGY_BALANCE = Flag(
    "energy_balance",
    "warning",
    "The stated outlet quality or temperature is more than 0.02 in quality off the energy balance.",
)
QUALITY_ABOVE_ONE = Flag(
    "quality_above_one",
    "warning",
    "This heat flux implies an outlet quality above 1: more heat than it takes to evaporate all the liquid.",
)
TWO_PHASE_INLET = Flag("two_phase_inlet", "note", "The fluid is already boiling at the inlet.")
INLET_ABOVE_SATURATION = Flag(
    "inlet_above_saturation",
    "warning",
    "`T_in` is more than 1 K above saturation. It is taken as liquid; for a two-phase inlet give `dh_sub`.",
)
NO_PROPERTIES = Flag(
    "no_properties",
    "warning",
    "The fluid has no properties at this pressure or inlet temperature, so nothing is predicted.",
)
DIAMETER_REPLACED = Flag(
    "diameter_replaced",
    "note",
    "The stated rectangle has another `diameter`, which is used: the heated one for CHF, and else the hydraulic.",
)
INCOMPLETE = Flag("incomplete", "warning", "The row lacks a value that every point needs, so it is not scored.")
TOTALS = Flag("totals", "note", "The row holds totals or statistics, so it is not scored.")
NOT_SATURATED = Flag(
    "not_saturated",
    "note",
    "The fluid is not in saturated boiling (for `dP`, at the outlet), so the point is not scored.",
)
DROP_UNRESOLVED = Flag(
    "drop_unresolved", "note", "`dP` is not above zero by more than its uncertainty, so it is predicted but not scored."
)
ORIENTATION_NOT_STATED = Flag(
    "orientation_not_stated",
    "note",
    "No `orientation` is stated, and it matters here. `dP` is taken without gravity, and `h` without stratification.",
)

UNSCORED = (INCOMPLETE, TOTALS)
OF_POINTS = (
    *UNSCORED,
    DUPLICATE,
    ENERGY_BALANCE,
    QUALITY_ABOVE_ONE,
    TWO_PHASE_INLET,
    INLET_ABOVE_SATURATION,
    NO_PROPERTIES,
    DIAMETER_REPLACED,
    NOT_SATURATED,
    DROP_UNRESOLVED,
    ORIENTATION_NOT_STATED,
    *OF_FLUIDS,
)
