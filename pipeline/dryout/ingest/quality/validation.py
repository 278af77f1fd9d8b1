"""The traces against their pandera model."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from dryout.ingest.bins import MOST_ENTRIES, concatenate
from dryout.ingest.samples import Trace
from dryout.tables import checked
from dryout_schemas.samples import SampleEntries


def validate_traces(traces: Mapping[str, Trace], where: str) -> None:
    """Short traces go in one table, since each validation has a fixed cost. Long ones go singly."""
    is_short = sum(map(len, traces.values())) <= 2 * MOST_ENTRIES
    for names in [list(traces)] if is_short else [[name] for name in traces]:
        trace = concatenate([traces[name] for name in names])
        codes = np.repeat(np.arange(len(names)), [len(traces[name]) for name in names])
        sensors = pd.Categorical.from_codes(codes, pd.Index(names))
        frame = pd.DataFrame({"sensor": sensors, **trace.arrays()}, copy=False)
        checked(SampleEntries, frame, f"{where}: the samples of {', '.join(names)}")
