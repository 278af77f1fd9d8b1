"""What correlations can predict, and the names that tables and pages give it."""

from typing import NamedTuple

from dryout.errors import UsageError, suggestion


class Predicted(NamedTuple):
    name: str
    """As `--quantity` takes it."""
    measured: str
    """The column of a points table."""
    column: str
    """The column of the predictions."""
    noun: str
    short: str
    """For an axis."""
    forms: str
    """The `quantity` of the correlations that give it."""


CHF = Predicted("chf", "q_p", "q_pred", "CHF", "CHF", "chf")
HEAT_TRANSFER = Predicted("h", "h", "h_pred", "heat transfer coefficient", "h", "h")
FRICTION = Predicted("dPdz", "dPdz", "dPdz_pred", "frictional pressure gradient", "friction gradient", "dPdz")
PRESSURE_DROP = Predicted("dP", "dP", "dP_pred", "pressure drop", "pressure drop", "dPdz")
DRYOUT_QUALITY = Predicted("x_di", "x_di", "x_di_pred", "quality at the onset of dryout", "dryout quality", "x_di")

QUANTITIES = {quantity.name: quantity for quantity in (CHF, HEAT_TRANSFER, FRICTION, PRESSURE_DROP, DRYOUT_QUALITY)}


def quantity_named(name: str) -> Predicted:
    if not isinstance(name, str) or name not in QUANTITIES:
        hint = suggestion(str(name), QUANTITIES) or f" Known: {', '.join(QUANTITIES)}."
        raise UsageError(f"there is no quantity {name!r}.{hint}")
    return QUANTITIES[name]
