"""The traces against their pandera model."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from dryout.ingest.bins import MOST_ENTRIES, concatenate
from dryout.ingest.samples import Trace
from dryout.tables import checked
from dryout_schemas.samples import SampleEntries

_MOST_ROWS = 4 * MOST_ENTRIES


def validate_traces(traces: Mapping[str, Trace], where: str) -> None:
    """Several traces go in one table, since each validation has a fixed cost, but no table grows large."""
    together = max(_MOST_ROWS // max(1, *map(len, traces.values())), 1)
    for first in range(0, len(traces), together):
        names = list(traces)[first : first + together]
        trace = concatenate([traces[name] for name in names])
        codes = np.repeat(np.arange(len(names)), [len(traces[name]) for name in names])
        sensors = pd.Categorical.from_codes(codes, pd.Index(names))
        frame = pd.DataFrame({"sensor": sensors, **trace.arrays()}, copy=False)
        checked(SampleEntries, frame, f"{where}: the samples of {', '.join(names)}")
