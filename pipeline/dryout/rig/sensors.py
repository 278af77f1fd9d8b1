"""Sensors: where each reading comes from, and what it must measure."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from dryout.arrays import Floats
from dryout.rig.accuracy import parse_accuracy
from dryout.rig.calibration import Calibration, Pulses, Rotameter
from dryout.rig.fields import ColumnName, Distance, Table, Words
from dryout.rig.settings import HeatLossSettings
from dryout.units import conversion, is_convertible, is_gauge, parse_quantity, split_quantity

PREHEATER = "preheater_"
"""Before a role of `[preheater]`, it makes the name of that sensor."""
INDISPENSABLE = ("voltage", "current", "resistance", "power", "flow", "T_in", "P_out")
"""The roles without which there is no result, if the rig has them."""


class Instrument(Table):
    """The keys that every sensor has."""

    column: ColumnName | None = None
    unit: str | None = None
    """Of the column, before any calibration."""
    value: str | None = None
    accuracy: str | None = None
    """A 95 % bound: "0.3 K", "0.5 %" of the reading, "0.1 % FS", or a sum of these."""
    full_scale: str | None = None
    calibration: Calibration | None = None
    file: str | None = None
    """Which of a run's files, worksheets or matrices has the column. * stands for any text."""
    file_unit_is_wrong: bool = False
    """The file states another unit for this column, and is mistaken."""


class Sensor(Instrument):
    """A logged `column` in a `unit`, or a constant `value`."""

    SI_UNITS: ClassVar[tuple[str, ...]]

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.column is None) == (self.value is None):
            raise ValueError("give either a column with its unit, or a constant value.")
        if self.column is not None and self.unit is None:
            raise ValueError(f"column '{self.column}' needs a unit, like unit = \"{self.SI_UNITS[0]}\".")
        if self.calibration is not None:
            self._check_calibration(self.calibration)
        elif self.value is not None:
            parse_quantity(self.value, self.si_unit, difference=True)
        conversion(self.reading_unit, self.si_unit, difference=True)
        if self.accuracy is not None:
            parse_accuracy(self.accuracy, self.si_unit, self.full_scale)
        return self

    def _check_calibration(self, calibration: Calibration) -> None:
        if self.unit is None:
            raise ValueError("a calibration needs `unit`: that of the reading which it converts.")
        calibration.check_input(self.unit)
        if self.value is not None:
            parse_quantity(self.value, self.unit, difference=True)
            if isinstance(calibration, Pulses) and not is_convertible(self.unit, "Hz"):
                raise ValueError("a pulse train cannot be a constant value. Give its frequency in Hz.")

    @property
    def reading_unit(self) -> str:
        """The unit of the measured quantity, as the instrument or its calibration gives it."""
        if self.calibration is not None:
            return self.calibration.unit
        return split_quantity(self.value)[1] if self.value is not None else self.unit or ""

    @property
    def si_unit(self) -> str:
        return next((si for si in self.SI_UNITS if is_convertible(self.reading_unit, si)), self.SI_UNITS[0])

    def bound(self, values: ArrayLike, barometer: float | None) -> Floats | None:
        """The stated 95 % bound at these SI values, or None if the rig file states none.

        A percentage is of what the instrument shows: of degrees Celsius, say, or of a gauge pressure.
        """
        if self.accuracy is None:
            return None
        zero = conversion(self.reading_unit, self.si_unit, barometer=barometer or 0.0).offset
        return parse_accuracy(self.accuracy, self.si_unit, self.full_scale).bound(np.subtract(values, zero))


class Wattmeter(Sensor):
    SI_UNITS = ("W",)


class Voltmeter(Sensor):
    SI_UNITS = ("V",)


class Ammeter(Sensor):
    SI_UNITS = ("A",)


class Ohmmeter(Sensor):
    SI_UNITS = ("ohm",)


class Thermometer(Sensor):
    SI_UNITS = ("K",)


class Manometer(Sensor):
    SI_UNITS = ("Pa",)


class FlowMeter(Sensor):
    SI_UNITS = ("kg/s", "m^3/s")

    meter: str | None = None
    """The entry of `[meters]` that was in use. It supplies the keys that are not given here."""
    temperature: Literal["T_in", "T_meter", "T_ambient", "T_out", "preheater_T_in"] = "T_in"
    """The sensor that gives the liquid's temperature at a volume flow meter.

    By default it is the first that the rig has of T_meter, the preheater's T_in, and T_in.
    """

    def mass_flow(self, reading: Floats, density: Floats) -> Floats:
        """Mass flow from an SI reading of this meter and the density of the liquid in it."""
        if isinstance(self.calibration, Rotameter):
            return self.calibration.mass_flow(reading, density)
        return reading if self.si_unit == "kg/s" else reading * density


class WallThermocouple(Thermometer):
    z: Distance | None = None
    """From the start of heating."""
    depth: Distance | None = None
    """Below the wetted wall: in a heat sink, below the channel floor."""
    rake: Words | None = None
    """Thermocouples that share this name lie in one line, at different depths."""


class _Heater(Table):
    power: Wattmeter | None = None
    voltage: Voltmeter | None = None
    current: Ammeter | None = None
    resistance: Ohmmeter | None = None

    @model_validator(mode="after")
    def _gives_the_power(self) -> Self:
        electrical = self.present().keys() & _Heater.model_fields.keys()
        if electrical not in ({"power"}, {"voltage", "current"}, {"voltage", "resistance"}):
            raise ValueError(
                "give power, or voltage with current, or voltage with resistance. "
                f"Found: {', '.join(sorted(electrical)) or 'none of these'}."
            )
        return self

    def present(self) -> dict[str, Sensor]:
        return {role: sensor for role, sensor in self if isinstance(sensor, Sensor)}

    def gauge_pressures(self) -> list[str]:
        """The roles that need a barometer."""
        return [role for role, s in self.present().items() if role != "dP" and is_gauge(s.reading_unit)]


class Sensors(_Heater):
    flow: FlowMeter
    T_in: Thermometer
    T_out: Thermometer | None = None
    T_ambient: Thermometer | None = None
    T_meter: Thermometer | None = None
    P_out: Manometer
    P_in: Manometer | None = None
    dP: Manometer | None = None
    P_pump: Manometer | None = None


class Preheater(_Heater):
    """A heater before the test section, whose energy balance gives the quality of a two-phase inlet."""

    T_in: Thermometer
    """Of the liquid that enters the preheater."""
    P_in: Manometer | None = None
    """Of that liquid. By default, the pressure at the test section's inlet."""
    heat_loss: HeatLossSettings = Field(default_factory=HeatLossSettings)
    """A "fraction", or a "line" in the mean of the fluid's temperatures before and after it, less the ambient."""

    @model_validator(mode="after")
    def _loss_is_stated(self) -> Self:
        if self.heat_loss.is_fitted:
            raise ValueError('heat_loss: the loss of a preheater is not fitted. Choose "fraction" or "line".')
        return self


def overlay_sensor(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A sensor's keys with some changed. A column replaces a constant, and a constant a column.

    A constant goes through the sensor's calibration if it has the dimension of that calibration's input.
    `false` removes a key.
    """
    dropped = {"value"} if "column" in changes else set()
    if isinstance(value := changes.get("value"), str):
        is_reading = "calibration" in base and is_convertible(split_quantity(value)[1], str(base.get("unit")))
        dropped = {"column", "file"} if is_reading else {"column", "file", "unit", "calibration"}
    merged = {**{key: kept for key, kept in base.items() if key not in dropped}, **changes}
    return {key: value for key, value in merged.items() if value is not False}
