"""When two steps count as taken at the same conditions, and where an operator moved a test to other ones."""

import pandas as pd

SAME_MASS_FLUX, SAME_PRESSURE = 0.05, 0.05  # shares
SAME_INLET = 3.0  # K
SAME_INLET_QUALITY = 0.02


def inlet_vapour(steps: pd.DataFrame) -> pd.Series:
    """The inlet quality, or zero for a liquid. The temperature of a boiling inlet says nothing of it."""
    return steps.reindex(columns=["x_in"])["x_in"].fillna(0.0).clip(lower=0.0)


def sets_other_conditions(steps: pd.DataFrame) -> pd.Series:
    """Whether the flow, the inlet or the pressure was set anew for each step, by more than a trim."""
    moved = {
        "flow": (steps["G"] / steps["G"].shift() - 1).abs() > SAME_MASS_FLUX,
        "pressure": (steps["P_out"] / steps["P_out"].shift() - 1).abs() > SAME_PRESSURE,
        "inlet": (steps["T_in"].diff().abs() > SAME_INLET) | (inlet_vapour(steps).diff().abs() > SAME_INLET_QUALITY),
    }
    was_set = {control: steps["changed"].str.contains(control, na=False) & far for control, far in moved.items()}
    return pd.DataFrame(was_set).any(axis=1)
