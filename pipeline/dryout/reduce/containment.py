"""A fault in one step or one diagnostic costs that value, and not the run."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd

from dryout.flags import Finding, step_list
from dryout.reduce import flags

_log = logging.getLogger(__name__)


@contextmanager
def diagnostic(name: str, findings: list[Finding]) -> Iterator[None]:
    """If the arithmetic within fails, say so in `findings` and go on."""
    try:
        yield
    except (ArithmeticError, ValueError, LookupError) as error:
        _log.debug("%s failed", name, exc_info=True)
        findings.append(Finding(flags.DIAGNOSTIC_FAILED, f"This log defeated {name} ({error}). All else stands."))


def without_impossible_values(steps: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """The table with NaN for each value that cannot be. `findings` gains one that names them."""
    numbers = steps.select_dtypes(float)
    values = numbers.to_numpy()
    found = np.isinf(values) | ((values < 0) & numbers.columns.isin(["power", "q_eff", "q_p"]))
    found |= (values <= 0) & numbers.columns.str.contains("^(?:T_w_|T_in$|T_out$|P_out$)")
    if not found.any():
        return steps
    is_impossible = pd.DataFrame(found, numbers.index, numbers.columns)
    where = tuple(steps.loc[is_impossible.any(axis=1), "step"].tolist())
    names = ", ".join(is_impossible.columns[is_impossible.any()])
    message = f"In {step_list(where)}, {names} came out negative or infinite. Check the heat loss and the sizes."
    findings.append(Finding(flags.IMPOSSIBLE_VALUE, message, steps=where))
    return steps.mask(is_impossible.reindex(columns=steps.columns, fill_value=False))
