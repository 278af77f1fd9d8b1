"""The kinds of test section. Each describes itself as a `Section`, which is all that most equations need."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, PositiveInt, model_validator

from dryout.arrays import Floats
from dryout.rig.accuracy import parse_accuracy
from dryout.rig.conductivity import SolidConductivity
from dryout.rig.fields import Area, Length, Table, unit_of_field
from dryout.units import Quantity, quantity


@dataclass(frozen=True)
class Section:
    """Identical parallel channels. Areas and perimeters are one channel's; `base_area` is the whole's."""

    channels: int
    flow_area: Quantity
    heated_perimeter: Quantity
    wetted_perimeter: Quantity
    heated_length: Quantity
    base_area: Quantity
    """The area that q_eff refers to."""
    cell_width: Quantity
    """The width of the base that feeds one channel."""

    @property
    def heated_diameter(self) -> Quantity:
        """What the correlations take as the diameter, Qu and Mudawar (2004) eq. 8."""
        return 4 * self.flow_area / self.heated_perimeter

    @property
    def hydraulic_diameter(self) -> Quantity:
        return 4 * self.flow_area / self.wetted_perimeter


def _single_channel(area: float, heated: float, wetted: float, length: float) -> Section:
    perimeter, heated_length = quantity(heated, "m"), quantity(length, "m")
    return Section(
        channels=1,
        flow_area=quantity(area, "m^2"),
        heated_perimeter=perimeter,
        wetted_perimeter=quantity(wetted, "m"),
        heated_length=heated_length,
        base_area=perimeter * heated_length,
        cell_width=perimeter,
    )


class _Geometry(Table):
    heated_length: Length
    orientation: Literal["horizontal", "upward", "downward"] | None = None
    """Of the flow. Without it, a predicted pressure drop has no gravity, and a predicted h no stratification."""
    conductivity: SolidConductivity | None = None
    """Of the solid: a value, or rows of a temperature and a value."""
    tolerance: dict[str, str] = {}  # noqa: RUF012  (pydantic copies defaults)
    """95 % bounds on any size, the conductivity, or each thermocouple's `depth`, like channel_width = "5 um"."""

    @abstractmethod
    def section(self) -> Section: ...

    def channel_columns(self) -> dict[str, Any]:
        """The channel as the columns of a points table of CHF, in SI."""
        return {"channels": self.section().channels, **self._shape_columns(), "heated_length": self.heated_length}

    def rise_over(self, length: float) -> float:
        """The height that the flow gains over a length of the channel; none if no orientation is stated."""
        return length * {"upward": 1, "downward": -1}.get(self.orientation or "", 0)

    def _shape_columns(self) -> dict[str, Any]:
        return {"diameter": float(self.section().heated_diameter.m_as("m"))}

    def conductivity_at(self, temperature: ArrayLike) -> Floats:
        """In W/(m K); NaN if none is stated. A table is read linearly, and keeps its end values beyond its ends."""
        if isinstance(self.conductivity, tuple):
            return np.asarray(np.interp(np.asarray(temperature, np.float64), *np.transpose(self.conductivity)))
        return np.full(np.shape(temperature), self.conductivity or np.nan)

    def nominal(self, name: str) -> float:
        """A size in SI. For a table of conductivities it is their mean, with which a tolerance scales them all."""
        value = getattr(self, name)
        return float(np.mean([row[1] for row in value]) if isinstance(value, tuple) else value)

    def bounds(self) -> dict[str, float]:
        """The tolerances of the sizes and the conductivity, in SI."""
        fields = type(self).model_fields
        units = {name: unit for name, field in fields.items() if getattr(self, name) and (unit := unit_of_field(field))}
        bounds = {}
        for name, text in self.tolerance.items():
            if name in units:
                bounds[name] = float(parse_accuracy(text, units[name]).bound(self.nominal(name)))
            elif name != "depth":
                raise ValueError(f"tolerance: '{name}' is not one of {', '.join(units)}, depth.")
        return bounds

    def depth_bound(self, depth: float) -> float:
        """The tolerance of a thermocouple's depth in m. Each hole is drilled with an error of its own."""
        return float(parse_accuracy(self.tolerance.get("depth", "0 m"), "m").bound(depth))

    @model_validator(mode="after")
    def _tolerances_parse(self) -> Self:
        self.bounds()
        self.depth_bound(0.0)
        return self


class Block(_Geometry):
    """A section that may be heated through a solid block, with thermocouples buried in it."""

    block_area: Area | None = None
    """The cross-section through which the heat passes the thermocouples, if that is not the base."""
    block_depth: Length | None = None
    """How far below the wetted wall that cross-section begins. By default it reaches the wall."""

    @model_validator(mode="after")
    def _block_is_complete(self) -> Self:
        if self.block_depth is not None and self.block_area is None:
            raise ValueError("block_depth says where block_area begins. Give that too.")
        return self


class HeatSink(Block):
    """Rectangular channels cut into a block that is heated from below."""

    kind: Literal["heat_sink"]
    channels: PositiveInt
    channel_width: Length
    channel_height: Length
    cell_width: Length
    """One channel and one fin."""
    base_width: Length
    conductivity: SolidConductivity
    heated_sides: Literal[3, 4] = 3

    @model_validator(mode="after")
    def _channels_fit(self) -> Self:
        if self.cell_width <= self.channel_width:
            raise ValueError("cell_width is one channel plus one fin, so it must exceed channel_width.")
        if (self.channels - 1) * self.cell_width + self.channel_width > 1.001 * self.base_width:
            raise ValueError(f"{self.channels} cells of this cell_width do not fit in base_width.")
        return self

    def section(self) -> Section:
        width, height = quantity(self.channel_width, "m"), quantity(self.channel_height, "m")
        length = quantity(self.heated_length, "m")
        return Section(
            channels=self.channels,
            flow_area=width * height,
            heated_perimeter=(self.heated_sides - 2) * width + 2 * height,
            wetted_perimeter=2 * (width + height),
            heated_length=length,
            base_area=quantity(self.base_width, "m") * length,
            cell_width=quantity(self.cell_width, "m"),
        )

    def _shape_columns(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("channel_width", "channel_height", "heated_sides")}


class Tube(_Geometry):
    """A round tube heated by current through its wall and insulated outside."""

    kind: Literal["tube"]
    inner_diameter: Length
    outer_diameter: Length
    conductivity: SolidConductivity

    @model_validator(mode="after")
    def _has_a_wall(self) -> Self:
        if self.outer_diameter <= self.inner_diameter:
            raise ValueError("outer_diameter must exceed inner_diameter.")
        return self

    def section(self) -> Section:
        perimeter = math.pi * self.inner_diameter
        return _single_channel(perimeter * self.inner_diameter / 4, perimeter, perimeter, self.heated_length)


class Custom(Block):
    """Any other channel. A thermocouple without a `depth` is taken to read the wetted wall."""

    kind: Literal["custom"]
    flow_area: Area
    heated_perimeter: Length
    wetted_perimeter: Length

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.heated_perimeter > 1.001 * self.wetted_perimeter:
            raise ValueError("heated_perimeter cannot exceed wetted_perimeter.")
        if 4 * math.pi * self.flow_area > 1.05 * self.wetted_perimeter**2:
            raise ValueError("no shape encloses this flow_area with this wetted_perimeter. Check the units.")
        return self

    def section(self) -> Section:
        sizes = self.flow_area, self.heated_perimeter, self.wetted_perimeter, self.heated_length
        return _single_channel(*sizes)

    def _shape_columns(self) -> dict[str, Any]:
        return super()._shape_columns() | {"shape": "custom"}


Geometry = Annotated[HeatSink | Tube | Custom, Field(discriminator="kind")]
