"""The quickest way through lines of plain numbers, by the scanner in `_scanner.c`, where that has been compiled."""

from collections.abc import Collection

import numpy as np
import pyarrow as pa

from dryout.formats.sheet import Cells, Mark

try:
    from dryout.formats import _scanner
except ImportError:
    HAS_SCANNER = False
else:
    HAS_SCANNER = True


def scan_numbers(
    text: bytes, shape: tuple[int, int], separator: str, decimal: Mark, wanted: Collection[int]
) -> dict[int, Cells] | None:
    """The wanted columns of text with that many lines and fields. None unless all their cells are plain numbers."""
    if not HAS_SCANNER:
        return None
    rows, width = shape
    columns = [index for index in range(width) if index in wanted]
    values = np.empty((len(columns), rows))
    is_wanted = bytes(index in wanted for index in range(width))
    if not _scanner.scan(text, separator.encode(), decimal.encode(), is_wanted, values):
        return None
    # `pa.array` would wait for pandas to load.
    arrays = (pa.Array.from_buffers(pa.float64(), rows, [None, pa.py_buffer(column)]) for column in values)
    return dict(zip(columns, arrays, strict=True))
