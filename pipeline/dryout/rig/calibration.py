"""Calibrations: from what a sensor's column holds, in the sensor's `unit`, to the measured quantity."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, FiniteFloat, field_validator, model_validator

from dryout.arrays import Floats
from dryout.errors import DataError
from dryout.rig.fields import Density, Table, Temperature, Words
from dryout.units import conversion, is_convertible, parse_quantity, parse_unit


class _Calibration(Table):
    def check_input(self, unit: str) -> None:
        """Refuse a sensor's unit that this calibration cannot take."""
        parse_unit(unit)


class Linear(_Calibration):
    kind: Literal["linear"]
    gain: FiniteFloat = 1.0
    offset: FiniteFloat = 0.0
    unit: str
    """Of gain * reading + offset."""

    @property
    def coefficients(self) -> tuple[float, ...]:
        return self.offset, self.gain


class Polynomial(_Calibration):
    kind: Literal["polynomial"]
    coefficients: Annotated[tuple[FiniteFloat, ...], Field(min_length=2)]
    """The constant first, then those of the reading, its square and so on."""
    unit: str


class _Tabulated(_Calibration):
    points: tuple[tuple[FiniteFloat, FiniteFloat], ...] | None = None
    """Pairs of a reading and its value."""
    file: Words | None = None
    """Or a table with the readings in its first column and the values in its second."""
    unit: str
    """Of the values."""

    @model_validator(mode="after")
    def _has_a_table(self) -> Self:
        if (self.points is None) == (self.file is None):
            raise ValueError("give either points, like [[0, 0], [10, 2.5]], or a file.")
        if self.points is not None and not 2 <= len(dict(self.points)) == len(self.points):
            raise ValueError("points needs two or more pairs, each with another reading.")
        return self


class Lookup(_Tabulated):
    kind: Literal["table"]


class Rotameter(_Tabulated):
    kind: Literal["rotameter"]
    float_density: Density
    liquid_density: Density
    """Of the liquid for which the table holds."""

    @model_validator(mode="after")
    def _float_sinks(self) -> Self:
        if self.float_density <= self.liquid_density:
            raise ValueError("float_density must exceed liquid_density.")
        return self

    def mass_flow(self, tabulated: Floats, density: Floats) -> Floats:
        """From the table's flow in SI. At one height of the float, m is proportional to sqrt(rho (rho_float - rho))."""
        if np.any(density >= self.float_density):
            raise DataError("sensors.flow: the liquid is denser than the rotameter's float_density. Check it.")
        mass = tabulated if is_convertible(self.unit, "kg/s") else tabulated * self.liquid_density
        calibrated = self.liquid_density * (self.float_density - self.liquid_density)
        return mass * np.sqrt(density * (self.float_density - density) / calibrated)


class Pulses(_Calibration):
    """A turbine or gear meter, logged as its pulse train or as a frequency."""

    kind: Literal["pulses"]
    k_factor: str
    """Like "2200 pulses/l"."""
    threshold: str | None = None
    """The level that a pulse crosses, like "2.5 V". By default, midway between the train's two levels."""

    @field_validator("k_factor")
    @classmethod
    def _counts_per_amount(cls, text: str) -> str:
        if _pulses_per(text)[0] <= 0:
            raise ValueError(f"'{text}' must be above zero.")
        return text

    @property
    def unit(self) -> str:
        return f"{_pulses_per(self.k_factor)[1]}/s"

    @property
    def pulses_per_amount(self) -> float:
        """Per m^3 or per kg."""
        return _pulses_per(self.k_factor)[0]

    def check_input(self, unit: str) -> None:
        if not (is_convertible(unit, "Hz") or is_convertible(unit, "V")):
            raise ValueError(f"a pulse meter is logged in V or in Hz, not in '{unit}'.")
        if self.threshold is not None:
            parse_quantity(self.threshold, unit)


def _pulses_per(text: str) -> tuple[float, str]:
    count, _, amount = text.partition("/")
    per = "kg" if is_convertible(amount, "kg") else "m^3"
    if not is_convertible(amount, per):
        raise ValueError(f"'{text}' is not a count per volume or mass. Write it like \"2200 pulses/l\".")
    return parse_quantity(count, "") / conversion(amount, per).scale, per


class Thermocouple(_Calibration):
    """A thermocouple's voltage, converted by the ITS-90 reference functions."""

    kind: Literal["thermocouple"]
    type: Literal["B", "E", "J", "K", "N", "R", "S", "T"]
    cold_junction: Temperature

    @property
    def unit(self) -> str:
        return "degC"

    def check_input(self, unit: str) -> None:
        conversion(unit, "mV")


Calibration = Annotated[Linear | Polynomial | Lookup | Rotameter | Pulses | Thermocouple, Field(discriminator="kind")]
