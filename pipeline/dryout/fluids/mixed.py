"""Properties for a table whose rows may each have another fluid."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dryout.arrays import Bools, Floats
from dryout.fluids.base import Fluid, Saturation


def each_fluid(fluids: NDArray[np.object_]) -> Iterator[tuple[Fluid, Bools]]:
    """Each distinct fluid, with its rows."""
    codes, distinct = pd.factorize(fluids)
    return ((fluid, codes == code) for code, fluid in enumerate(distinct))


def saturation_of(fluids: NDArray[np.object_], pressure: Floats) -> Saturation:
    values = np.empty((len(Saturation._fields), len(fluids)))
    for fluid, rows in each_fluid(fluids):
        values[:, rows] = fluid.saturation(pressure[rows])
    return Saturation(*values)
