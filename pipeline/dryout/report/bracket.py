"""The step that brought CHF, set beside the instruments' uncertainty. The larger is the one to work on."""

from dataclasses import dataclass
from typing import Any

from dryout.analysis import RunResult

_STEPPED = {
    "power": ("q_eff", "heat flux"),
    "flow": ("G", "mass flux"),
    "inlet": ("T_in", "inlet temperature"),
    "pressure": ("P_out", "outlet pressure"),
}


@dataclass(frozen=True)
class Bracket:
    column: str
    """Of the quantity that was stepped."""
    title: str
    next_step: dict[Any, Any]
    """Its row of `steps.csv`."""
    size: float
    """From the point to the next step, in SI and with its sign."""
    outweighs_uncertainty: bool


def bracket_of(result: RunResult) -> Bracket | None:
    """Of the run's point. None without one, and on a ramp, which has no steps."""
    verdict, point = result.verdict, result.point
    if verdict.status != "reached" or not (verdict.step and verdict.next_step):
        return None
    if result.timeline.step(verdict.step).on_ramp:
        return None
    column, title = _STEPPED[point["approach"]]
    if column == "T_in" and point["x_in"] > 0:
        column, title = "x_in", "inlet quality"
    row = result.steps.iloc[verdict.next_step - 1].to_dict()
    size = (point["q_eff_next"] if column == "q_eff" else row[column]) - point[column]
    return Bracket(column, title, row, size, abs(size) > point[f"U_{column}"])
