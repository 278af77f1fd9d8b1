"""How a file was cut into blocks changes nothing."""

from itertools import pairwise

import numpy as np
import pytest

from dryout.ingest.clocks.time_order import Rows, Windows


@pytest.mark.parametrize("seed", range(5))
def test_windows_have_their_stretch_and_margins_wherever_the_blocks_end(seed):
    numbers, windows = np.arange(1000), Windows(size=100, margin=10)
    cuts = np.unique([0, 1000, *np.random.default_rng(seed).integers(1, 1000, 4**seed)])
    rows = Rows(numbers.astype(float), numbers, {3: -numbers})
    found = [window for ends in pairwise(cuts) for window in windows.add(rows.take(slice(*ends)))]
    for first, (window, core) in zip(range(0, 1000, 100), [*found, *windows.rest()], strict=True):
        assert window.lines.tolist() == list(range(max(first - 10, 0), min(first + 110, 1000)))
        assert (-window.values[3][core]).tolist() == list(range(first, first + 100))
