"""Signs of excursive instability among a campaign's stored runs."""

from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from dryout.reduce.ledinegg import NegativeSlope, find_negative_slopes
from dryout.report.views import RunEntry


def negative_slopes(runs: Iterable[RunEntry]) -> list[NegativeSlope] | None:
    """None if the runs cannot tell. One whose own file changes the fluid or a size is compared only with its like."""
    by_section: dict[frozenset[object], dict[str, pd.DataFrame]] = defaultdict(dict)
    for run in runs:
        by_section[frozenset(run.description.items())] |= run.steps_by_test()
    found = [slopes for tests in by_section.values() if (slopes := find_negative_slopes(tests)) is not None]
    return [slope for slopes in found for slope in slopes] if found else None
