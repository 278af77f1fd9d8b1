"""Whether heat crosses the solid in one dimension, as the reduction takes it to."""

import math
from collections.abc import Iterator

import pandas as pd

from dryout.flags import Finding, step_list
from dryout.rig import Rig
from dryout.rig.geometry import HeatSink, Tube
from dryout.validation import flags

_MOST_AXIAL_IN_LIQUID = 0.01  # Maranzana, Perry and Maillet (2004)
# A boiling fluid's temperature does not follow the heat that it took up, so only the flux is displaced.
_MOST_AXIAL_IN_BOILING = 0.05
_HIGHEST_FIN_BIOT = 0.1  # above it, a fin is not of one temperature across its thickness
_HIGHEST_WALL_BIOT = 1.0  # above it, the drop through a tube's wall is over half of that into the fluid


def check_conduction(steps: pd.DataFrame, rig: Rig) -> Iterator[Finding]:
    """Of a tube or a heat sink. The solid of any other section has no known shape."""
    geometry = rig.geometry
    steps = steps[steps["steady"] & (steps["G"] > 0) & (steps["q_p"] > 0)]
    if isinstance(geometry, Tube):
        area = math.pi * (geometry.outer_diameter**2 - geometry.inner_diameter**2) / 4
        part, thickness, highest = "wall", (geometry.outer_diameter - geometry.inner_diameter) / 2, _HIGHEST_WALL_BIOT
    elif isinstance(geometry, HeatSink):
        # The block is known only down to its deepest thermocouple, so this is the least that it can be.
        height = geometry.channel_height + max((wall.depth or 0.0 for wall in rig.wall.values()), default=0.0)
        area = geometry.base_width * height - geometry.channels * geometry.channel_width * geometry.channel_height
        part, thickness, highest = "fins", (geometry.cell_width - geometry.channel_width) / 2, _HIGHEST_FIN_BIOT
    else:
        return
    conductivity = geometry.conductivity_at(steps.filter(regex="^T_w_").mean(axis=1).fillna(steps["T_in"]))
    along = conductivity * area * (steps["T_bulk_out"] - steps["T_in"]) / geometry.heated_length
    # Maranzana's M. It is the share of the heat that goes upstream only while it is small, and it can exceed 1.
    number = along / (steps["power"] - steps["heat_loss"])
    is_high = (number > _MOST_AXIAL_IN_BOILING) | ((steps["x_out"] < 0) & (number > _MOST_AXIAL_IN_LIQUID))
    if numbers := tuple(steps.loc[is_high, "step"].tolist()):
        message = (
            f"In {step_list(numbers)}, the solid carries heat towards the inlet: its axial conduction number is up to "
            f"{number[is_high].max():.2g}, where the limit is {_MOST_AXIAL_IN_LIQUID:g} for a subcooled outlet and "
            f"{_MOST_AXIAL_IN_BOILING:g} in boiling. The flux is then not uniform, and local coefficients are biased."
        )
        yield Finding(flags.AXIAL_CONDUCTION, message, steps=numbers)
    coefficients = steps.reindex(columns=[f"h_{name}" for name in rig.wall_positions()])
    biot = coefficients.max(axis=1) * thickness / conductivity
    if numbers := tuple(steps.loc[biot > highest, "step"].tolist()):
        message = (
            f"In {step_list(numbers)}, the Biot number of the {part} is up to {biot.max():.2g}, above {highest:g}. "
            "The coefficient h then depends strongly on the conductivity, and on conduction being one-dimensional."
        )
        yield Finding(flags.HIGH_BIOT, message, steps=numbers)
