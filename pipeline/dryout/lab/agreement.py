"""Whether two results say the same: cell by cell, or in their verdict alone where another version made one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dryout.store.stored import Row, verdict_rows
from dryout_schemas.glossary import unit_of

TOLERANCE = 1e-6
"""As a share of a column's largest value. It allows for other processors and libraries, and for no measurement."""

_DECISIVE_TEXTS = ("campaign", "run", "status")
_MOST_NAMED = 3

GROUND = "the same status, and a point that agrees within its stated uncertainty"

# CHF means nothing without its conditions: where flow or preheat approaches it, every step has the same heat flux.
_POINT = ("q_eff", "q_p", "G", "T_in", "P_in", "P_out", "x_out")


@dataclass(frozen=True)
class Agreement:
    differences: list[str]
    """In words. Empty if the verdict stands."""
    further_tests: list[int]
    """The tests of the later result that reached CHF or give a bound, and that the earlier one did not have."""


def agreement(earlier: dict[str, bytes], later: dict[str, bytes]) -> Agreement:
    """Of two results' tables. Tests are paired by what they say, since their numbers and windows may move."""
    (old_chf, old_tests), (new_chf, new_tests) = verdict_rows(earlier), verdict_rows(later)
    differences = list(_differences(old_chf, new_chf))
    unpaired = [test for test in new_tests if _claims_something(test) and test["test"] != new_chf["test"]]
    for old in (test for test in old_tests if _claims_something(test) and test["test"] != old_chf["test"]):
        if twin := next((new for new in unpaired if not any(_differences(old, new))), None):
            unpaired.remove(twin)
        else:
            differences.append(f"test {old['test']} ({old['status']}) has no match within its uncertainty now")
    return Agreement(differences, [test["test"] for test in unpaired])


def _claims_something(test: Row) -> bool:
    return test["status"] != "inconclusive" and not test["superseded"]


def _differences(old: Row, new: Row) -> Iterator[str]:
    if old["status"] != new["status"]:
        yield f"the status was {old['status']} and is now {new['status']}"
        return
    for name in (name for name in _POINT if name in old):
        before, after = old[name], new.get(name, math.nan)
        stated = old.get(f"U_{name}", math.nan)
        stated = 0.0 if math.isnan(stated) else stated
        if math.isnan(before) and math.isnan(after):
            continue
        if not abs(after - before) <= max(stated, TOLERANCE * abs(before)):
            was = _shown(name, before, f" ± {float(f'{stated:.2g}'):g}")
            yield f"{name} was {was} and is now {_shown(name, after)}"


def _shown(name: str, value: float, uncertainty: str = "") -> str:
    return "unknown" if math.isnan(value) else f"{float(f'{value:.6g}'):.10g}{uncertainty} {unit_of(name)}".strip()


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
