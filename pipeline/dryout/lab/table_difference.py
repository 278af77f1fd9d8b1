"""Whether a stored table and a recomputed one say the same."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

TOLERANCE = 1e-6
"""As a share of a column's largest value. It allows for other processors and libraries, and for no measurement."""

_DECISIVE_TEXTS = ("campaign", "run", "status")
_MOST_NAMED = 3


def table_difference(stored: pd.DataFrame, recomputed: pd.DataFrame, *, same_software: bool) -> str | None:
    """The first few cells that differ, in words. Other software may add columns and reword the texts."""
    if len(stored) != len(recomputed):
        return f"it has {len(stored)} rows, and should have {len(recomputed)}"
    found = list(_columns_that_differ(stored, recomputed, same_software))
    more = f"; and {len(found) - _MOST_NAMED} more columns" if len(found) > _MOST_NAMED else ""
    return "; ".join(found[:_MOST_NAMED]) + more or None


def _columns_that_differ(stored: pd.DataFrame, recomputed: pd.DataFrame, same_software: bool) -> Iterator[str]:
    if same_software:
        yield from (f"column {name} is missing" for name in recomputed.columns if name not in stored)
    for name in stored.columns:
        if name not in recomputed:
            yield f"column {name} is not computed"
            continue
        old, new = stored[name], recomputed[name]
        if pd.api.types.is_numeric_dtype(old) and pd.api.types.is_numeric_dtype(new):
            a, b = (column.to_numpy(float, na_value=np.nan) for column in (old, new))
            agree = np.isclose(a, b, rtol=0, atol=TOLERANCE * np.nanmax(np.abs(b), initial=0), equal_nan=True)
        elif same_software or name in _DECISIVE_TEXTS or pd.api.types.is_numeric_dtype(new):
            agree = (old.astype("str").fillna("") == new.astype("str").fillna("")).to_numpy()
        else:
            continue
        if not agree.all():
            row = int(np.argmin(agree))
            yield f"row {row + 1}, {name} is {old.iloc[row]} and should be {new.iloc[row]}"
