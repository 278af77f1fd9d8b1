"""What a result inherits from the properties of its fluid."""

import numpy as np
from numpy.typing import ArrayLike

from dryout.arrays import Bools
from dryout.flags import Finding, Flag
from dryout.fluids.base import Fluid

# A smaller glide is lost in a thermocouple's error.
_GLIDE_THAT_MATTERS = 0.3  # K

STAND_IN_FLUID = Flag("stand_in_fluid", "warning", "The properties are those of a like fluid, which stands in.")
ESTIMATED_PROPERTIES = Flag(
    "estimated_properties", "warning", "Some of the fluid's properties are estimates, not measurements."
)
TEMPERATURE_GLIDE = Flag(
    "temperature_glide",
    "warning",
    f"A blend that boils over more than {_GLIDE_THAT_MATTERS} K is taken as a pure fluid, at its bubble point.",
)
OF_FLUIDS = (STAND_IN_FLUID, ESTIMATED_PROPERTIES, TEMPERATURE_GLIDE)


def flagged_states(fluid: Fluid, pressure: ArrayLike) -> dict[Flag, Bools]:
    """The pressures at which each flag holds."""
    glide = fluid.glide(pressure)
    return {
        STAND_IN_FLUID: np.full(glide.shape, bool(fluid.doubts.stand_in)),
        ESTIMATED_PROPERTIES: np.full(glide.shape, bool(fluid.doubts.estimates)),
        TEMPERATURE_GLIDE: glide > _GLIDE_THAT_MATTERS,
    }


def fluid_findings(fluid: Fluid, pressure: ArrayLike) -> list[Finding]:
    """What to say of results that were worked out at these pressures."""
    findings = []
    if fluid.doubts.stand_in:
        findings.append(Finding(STAND_IN_FLUID, fluid.doubts.stand_in))
    if fluid.doubts.estimates:
        listed = ", ".join(f"{name} ({error})" for name, error in fluid.doubts.estimates.items())
        message = f"These properties of {fluid.name} are estimates, whose likely errors no uncertainty here includes"
        findings.append(Finding(ESTIMATED_PROPERTIES, f"{message}: {listed}."))
    pressure = np.ravel(pressure)
    glide = np.nan_to_num(fluid.glide(pressure))
    if glide.max(initial=0) > _GLIDE_THAT_MATTERS:
        message = (
            f"{fluid.name} is a blend with a glide of {glide.max():.1f} K at {pressure[glide.argmax()] / 1e5:.3g} bar. "
            "T_sat is its bubble point, so a wall's superheat is overstated by up to the glide, and the heat transfer "
            "coefficient understated. The correlations were made for pure fluids."
        )
        findings.append(Finding(TEMPERATURE_GLIDE, message))
    return findings
