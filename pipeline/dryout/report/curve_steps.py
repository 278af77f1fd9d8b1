"""Which steps lie on one curve: those of one test, between which the same control was stepped."""

import numpy as np
import pandas as pd

from dryout.chf.flags import EXCURSION, RAMP
from dryout.flags import SEPARATOR, has_flag
from dryout.reduce.same_conditions import sets_other_conditions
from dryout.steps.timeline import Control

_OF_A_WALL = ("T_w", "superheat", "x_local", "T_fluid", "h")


def is_stable(steps: pd.DataFrame) -> pd.Series:
    """Whether a step belongs on a curve."""
    flags = steps["flags"]
    return ~steps["excluded"] & (steps["steady"] | has_flag(flags, RAMP)) & ~has_flag(flags, EXCURSION)


def swept(steps: pd.DataFrame, control: Control) -> pd.DataFrame:
    """The steps that setting this control led to or from, with the number of their `curve`.

    A test of one step counts as a curve in power. Such a curve ends where other conditions were set with the power.
    """
    is_first = steps["test"].diff() != 0
    setting = steps["changed"].fillna("").map(lambda changed: changed.partition(SEPARATOR)[0] or "power")
    continues = (setting == control) & ~is_first
    is_alone = is_first & is_first.shift(-1, fill_value=True) & (control == "power")
    on_a_curve = continues | continues.shift(-1, fill_value=False) | is_alone
    begins = ~continues | (sets_other_conditions(steps) & (control == "power"))
    return pd.concat([steps, begins.cumsum().rename("curve")], axis=1)[on_a_curve & ~steps["excluded"]]


def at_wall(steps: pd.DataFrame, wall: str) -> pd.DataFrame:
    """With the columns of this wall under their plain names, such as `T_w`, and its lead over the inlet."""
    own = {
        f"{prefix}{name}": steps.get(f"{prefix}{name}_{wall}", np.nan) for name in _OF_A_WALL for prefix in ("", "U_")
    }
    values = pd.DataFrame(own, index=steps.index)
    values["above_inlet"] = values["T_w"] - steps["T_in"]
    values["U_above_inlet"] = np.hypot(values["U_T_w"], steps["U_T_in"])
    return pd.concat([steps, values], axis=1)
