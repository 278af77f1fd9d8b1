"""Where conduction in the solid undermines the one-dimensional reduction."""

from dryout.flags import Flag

AXIAL_CONDUCTION = Flag(
    "axial_conduction", "note", "The wall carries heat along the channel, which biases local values such as `h`."
)
HIGH_BIOT = Flag(
    "high_biot", "note", "The solid's resistance rivals the fluid's, so `h` leans on the conduction model."
)
