"""The columns that a points table has for each quantity."""

from dataclasses import dataclass

from dryout.correlations.quantities import CHF, DRYOUT_QUALITY, FRICTION, HEAT_TRANSFER, PRESSURE_DROP, Predicted

SIDES = ("channel_width", "channel_height", "heated_sides")
_SIZES = ("diameter", *SIDES, "channels", "heated_length")
_RATIOS = ("aspect_ratio", "perimeter_ratio")
_TEXTS = ("source", "fluid", "shape", "synthetic", "flags")


@dataclass(frozen=True)
class Layout:
    quantity: Predicted
    conditions: tuple[str, ...]
    """What every row needs, besides a fluid, a channel and the measured value."""
    positive: tuple[str, ...]
    signed: tuple[str, ...]
    """With `positive`, the numeric columns that dryout acts on."""
    inlet: tuple[str, ...] = ()
    """Every row needs one of these, if there are any."""
    texts: tuple[str, ...] = (*_TEXTS, "orientation", "horizontal")

    @property
    def numbers(self) -> tuple[str, ...]:
        return (*self.positive, *self.signed)

    @property
    def known(self) -> tuple[str, ...]:
        return (*self.texts, *self.numbers)

    def needed(self, *, planned: bool) -> tuple[str, ...]:
        return ("fluid", *self.conditions, *(() if planned else (self.quantity.measured,)))


_LOCAL = (*_SIZES, *_RATIOS, "G", "P")

LAYOUTS = {
    layout.quantity.name: layout
    for layout in (
        Layout(
            CHF,
            conditions=("heated_length", "G", "P_out"),
            positive=(*_SIZES, "G", "P_out", "P_in", "T_in", "T_out", "q_p"),
            signed=("dh_sub", "x_out", "x_out_cell"),
            inlet=("T_in", "dh_sub", "x_out"),
            texts=_TEXTS,
        ),
        Layout(HEAT_TRANSFER, conditions=("G", "P", "x", "q_p"), positive=(*_LOCAL, "q_p", "h"), signed=("x",)),
        Layout(FRICTION, conditions=("G", "P", "x", "q_p"), positive=(*_LOCAL, "dPdz"), signed=("x", "q_p")),
        Layout(DRYOUT_QUALITY, conditions=("G", "P", "q_p"), positive=(*_LOCAL, "q_p", "x_di"), signed=("x",)),
        Layout(
            PRESSURE_DROP,
            conditions=("heated_length", "G", "P_out", "q_p"),
            positive=(*_SIZES, *_RATIOS, "G", "P_out", "P_in", "T_in"),
            signed=("dh_sub", "q_p", "dP", "U_dP"),
            inlet=("T_in", "dh_sub"),
        ),
    )
}
