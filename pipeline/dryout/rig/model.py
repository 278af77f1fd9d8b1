"""The whole rig file."""

import re
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from dryout.errors import suggestion
from dryout.rig.clock import Clock, FileSettings
from dryout.rig.decisions import Decision, ExcludeSensor, SignOff
from dryout.rig.fields import Pressure, Table, Words
from dryout.rig.geometry import Geometry, HeatSink
from dryout.rig.sensors import Instrument, Sensor, Sensors, WallThermocouple, overlay_sensor
from dryout.rig.settings import ChfSettings, DisplayUnits, HeatLossSettings, SteadySettings

_INDISPENSABLE = {"power", "voltage", "current", "resistance", "flow", "T_in", "P_out"}


class Rig(Table):
    """A rig as it was set up for one run: `rig.toml` with `<run>.toml` laid over it."""

    format: Literal[1]
    name: str = ""
    fluid: Words
    """A CoolProp name, or the path of a saturation table."""
    synthetic: bool = False
    """The logs come from a simulation. Every output then says so."""
    barometer: Pressure | None = None
    """Needed for gauge pressures."""
    geometry: Geometry
    time: Clock = Field(default_factory=Clock)
    files: dict[str, FileSettings] = Field(default_factory=dict)
    meters: dict[str, Instrument] = Field(default_factory=dict)
    """Flow meters, of which `sensors.flow.meter` chooses one."""
    sensors: Sensors
    wall: dict[str, WallThermocouple] = Field(default_factory=dict)
    steady: SteadySettings = Field(default_factory=SteadySettings)
    chf: ChfSettings = Field(default_factory=ChfSettings)
    heat_loss: HeatLossSettings = Field(default_factory=HeatLossSettings)
    display: DisplayUnits = Field(default_factory=DisplayUnits)
    notes: str = ""
    decision: tuple[Decision, ...] = ()
    """Only in a run's own file."""
    sign_off: SignOff | None = None
    """Only in a run's own file."""

    def all_sensors(self) -> dict[str, Sensor]:
        """Every sensor by its name: the role, or a wall thermocouple's key."""
        return {**self.sensors.present(), **self.wall}

    def calibration_files(self, folder: Path) -> list[Path]:
        """The tables that the sensors' calibrations read. `folder` is the rig file's."""
        names = (sensor.calibration_file for sensor in self.all_sensors().values())
        return sorted({folder / name for name in names if name})

    @model_validator(mode="before")
    @classmethod
    def _take_the_chosen_meter(cls, given: Any) -> Any:
        match given:
            case {"sensors": {"flow": {"meter": str(name)} as flow} as sensors}:
                meters = given.get("meters") if isinstance(given.get("meters"), dict) else {}
                if not isinstance(meters.get(name), dict):
                    raise ValueError(f"sensors.flow.meter: there is no [meters.{name}].{suggestion(name, meters)}")
                stated = {key: value for key, value in flow.items() if value is not None}
                return {**given, "sensors": {**sensors, "flow": overlay_sensor(meters[name], stated)}}
        return given

    @model_validator(mode="after")
    def _gauges_have_a_barometer(self) -> Self:
        if self.barometer is None and (gauges := self.sensors.gauge_pressures()):
            raise ValueError(
                f"sensors.{gauges[0]} is a gauge pressure. State the barometric pressure above the first "
                'table, like barometer = "101.3 kPa".'
            )
        return self

    @model_validator(mode="after")
    def _thermocouples_fit(self) -> Self:
        for name, thermocouple in self.wall.items():
            if name in Sensors.model_fields or not name.strip() or re.search(r"[\x00-\x1f]", name):
                raise ValueError(f"wall: {name!r} cannot name a thermocouple. Choose another name.")
            if not 0 <= (thermocouple.z or 0) <= self.geometry.heated_length * (1 + 1e-9):
                raise ValueError(f"wall.{name}.z lies outside the heated length.")
            if (thermocouple.depth or 0) < 0:
                raise ValueError(f"wall.{name}.depth cannot be negative.")
            if thermocouple.depth and not isinstance(self.geometry, HeatSink):
                raise ValueError(f"wall.{name}.depth applies to a heat sink only. Remove it.")
        return self

    @model_validator(mode="after")
    def _heat_loss_has_its_inputs(self) -> Self:
        method = self.heat_loss.method
        if method in ("line", "fit") and not (self.wall and (self.sensors.T_ambient or self.heat_loss.ambient)):
            raise ValueError(
                f'heat_loss: method "{method}" needs a wall thermocouple, and either sensors.T_ambient or '
                "heat_loss.ambient."
            )
        if method == "fit" and self.sensors.T_out is None:
            raise ValueError('heat_loss: method "fit" needs sensors.T_out.')
        return self

    @model_validator(mode="after")
    def _excluded_sensors_can_go(self) -> Self:
        known = self.all_sensors()
        for name in (d.sensor for d in self.decision if isinstance(d, ExcludeSensor)):
            if name not in known:
                raise ValueError(f"decision: there is no sensor '{name}'.{suggestion(name, known)}")
            if name in _INDISPENSABLE:
                raise ValueError(
                    f"decision: no result is possible without {name}. Give it another column or a constant "
                    "value in this file, or exclude the run."
                )
        return self
