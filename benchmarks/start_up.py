"""Commands that have nothing to compute, against the import of pandas."""

import sys
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Figure, dryout, quickest, run

_REPEATS = 7


def figures(scratch: Path) -> Iterator[Figure]:
    process = ("process", scratch / "lab", "--out", scratch / "out")
    dryout("example", scratch / "lab")
    first = dryout(*process)
    time.sleep(2)  # files younger than this are hashed again, as their dates cannot vouch for them
    pandas, idle, helping = quickest(
        _REPEATS,
        lambda: run([sys.executable, "-c", "import pandas"]),
        lambda: dryout(*process),
        lambda: dryout("--help"),
    )
    assert "Nothing to do" in idle.stdout
    yield Figure.ratio("process with nothing new / import pandas", idle, pandas, 2)
    yield Figure.ratio("--help / import pandas", helping, pandas, 1)
    yield Figure("the example lab with its reports", first.seconds, None, "s")
