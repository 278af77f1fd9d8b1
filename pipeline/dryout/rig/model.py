"""The whole rig file."""

import re
from dataclasses import dataclass
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from dryout.errors import suggestion
from dryout.rig.clock import Clock, FileSettings
from dryout.rig.decisions import Decision, ExcludeSensor, SignOff
from dryout.rig.fields import Pressure, Table, Words
from dryout.rig.geometry import Geometry, Tube
from dryout.rig.sensors import (
    INDISPENSABLE,
    PREHEATER,
    Instrument,
    Preheater,
    Sensor,
    Sensors,
    WallThermocouple,
    overlay_sensor,
)
from dryout.rig.settings import (
    ChfSettings,
    ComparisonSettings,
    DisplayUnits,
    HeatFluxSettings,
    HeatLossSettings,
    OffsetSettings,
    PressureDropSettings,
    SteadySettings,
)


@dataclass(frozen=True)
class WallPosition:
    """A place that has one wall temperature, from a single thermocouple or from a rake."""

    z: float | None
    thermocouples: tuple[str, ...]

    @property
    def is_rake(self) -> bool:
        return len(self.thermocouples) > 1


class Rig(Table):
    """A rig as it was set up for one run: `rig.toml` with `<run>.toml` laid over it."""

    format: Literal[1]
    name: str = ""
    fluid: Words
    """The name of a CoolProp fluid or a coolant, or the path of a saturation table."""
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
    preheater: Preheater | None = None
    wall: dict[str, WallThermocouple] = Field(default_factory=dict)
    steady: SteadySettings = Field(default_factory=SteadySettings)
    chf: ChfSettings = Field(default_factory=ChfSettings)
    heat_flux: HeatFluxSettings = Field(default_factory=HeatFluxSettings)
    offsets: OffsetSettings = Field(default_factory=OffsetSettings)
    heat_loss: HeatLossSettings = Field(default_factory=HeatLossSettings)
    pressure_drop: PressureDropSettings = Field(default_factory=PressureDropSettings)
    comparison: ComparisonSettings = Field(default_factory=ComparisonSettings)
    display: DisplayUnits = Field(default_factory=DisplayUnits)
    notes: str = ""
    decision: tuple[Decision, ...] = ()
    """Only in a run's own file."""
    sign_off: SignOff | None = None
    """Only in a run's own file."""

    def all_sensors(self) -> dict[str, Sensor]:
        """Every sensor by its name: the role, `preheater_<role>`, or a wall thermocouple's key."""
        return {**self._loop_sensors(), **self.wall}

    def dispensable_sensors(self) -> list[str]:
        """Those that a decision can exclude."""
        return [name for name in self.all_sensors() if name not in INDISPENSABLE]

    def _loop_sensors(self) -> dict[str, Sensor]:
        preheater = self.preheater.present() if self.preheater else {}
        return self.sensors.present() | {PREHEATER + role: sensor for role, sensor in preheater.items()}

    def wall_positions(self) -> dict[str, WallPosition]:
        """By the name in their columns, such as `T_w_<name>`: that of the rake, or of the single thermocouple."""
        members: dict[str, list[str]] = {}
        for name in self.wall:
            members.setdefault(self.position_of(name), []).append(name)
        return {name: WallPosition(self.wall[names[0]].z, tuple(names)) for name, names in members.items()}

    def position_of(self, thermocouple: str) -> str:
        return self.wall[thermocouple].rake or thermocouple

    def rakes(self) -> dict[str, WallPosition]:
        return {name: position for name, position in self.wall_positions().items() if position.is_rake}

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

    @model_validator(mode="before")
    @classmethod
    def _find_the_meters_thermometer(cls, given: Any) -> Any:
        match given:
            case {"sensors": {"flow": dict(flow)} as sensors} if sensors.get("T_meter") or given.get("preheater"):
                nearest = "T_meter" if sensors.get("T_meter") else f"{PREHEATER}T_in"
                return {**given, "sensors": {**sensors, "flow": {"temperature": nearest, **flow}}}
        return given

    @model_validator(mode="after")
    def _the_meter_has_its_thermometer(self) -> Self:
        if (name := self.sensors.flow.temperature) not in self._loop_sensors():
            raise ValueError(f"sensors: flow.temperature names {name}, which is not a sensor here.")
        return self

    @model_validator(mode="after")
    def _gauges_have_a_barometer(self) -> Self:
        for key, table in (("sensors", self.sensors), ("preheater", self.preheater)):
            if self.barometer is None and table and (gauges := table.gauge_pressures()):
                raise ValueError(
                    f"{key}.{gauges[0]} is a gauge pressure. State the barometric pressure above the first "
                    'table, like barometer = "101.3 kPa".'
                )
        return self

    @model_validator(mode="after")
    def _thermocouples_fit(self) -> Self:
        reserved = {*Sensors.model_fields, *(PREHEATER + role for role in Preheater.model_fields if self.preheater)}
        for name, thermocouple in self.wall.items():
            for label in (name, self.position_of(name)):
                if label in reserved or not label.strip() or re.search(r"[\x00-\x1f]", label):
                    raise ValueError(f"wall: {label!r} cannot name a thermocouple or a rake. Choose another name.")
            if not 0 <= (thermocouple.z or 0) <= self.geometry.heated_length * (1 + 1e-9):
                raise ValueError(f"wall.{name}.z lies outside the heated length.")
            if (thermocouple.depth or 0) < 0:
                raise ValueError(f"wall.{name}.depth cannot be negative.")
            if thermocouple.depth and isinstance(self.geometry, Tube):
                raise ValueError(f"wall.{name}.depth applies to a heat sink or a custom section only. Remove it.")
            if thermocouple.depth and self.geometry.conductivity is None:
                raise ValueError(f"wall.{name}.depth needs geometry.conductivity, that of the solid above it.")
        return self

    @model_validator(mode="after")
    def _rakes_are_lines(self) -> Self:
        for rake in dict.fromkeys(filter(None, (thermocouple.rake for thermocouple in self.wall.values()))):
            members = {name: member for name, member in self.wall.items() if member.rake == rake}
            if rake in self.wall:
                raise ValueError(f"wall: '{rake}' names both a thermocouple and a rake. Rename one.")
            if lacking := [name for name, member in members.items() if member.depth is None]:
                raise ValueError(f"wall.{lacking[0]} belongs to the rake '{rake}', so it needs a depth.")
            if len({member.depth for member in members.values()}) < 2:
                raise ValueError(
                    f"wall: the rake '{rake}' needs thermocouples at two or more depths. It has {', '.join(members)}."
                )
            if len({None if member.z is None else round(member.z, 9) for member in members.values()}) > 1:
                raise ValueError(f"wall: the rake '{rake}' is one line, so give {', '.join(members)} the same z.")
        return self

    @model_validator(mode="after")
    def _heat_flux_has_one_source(self) -> Self:
        if self.heat_flux.source == "rake" and not self.rakes():
            raise ValueError('heat_flux: source "rake" needs wall thermocouples that share a name, like rake = "mid".')
        if self.heat_flux.source == "rake" and self.heat_loss.method != "none":
            raise ValueError("heat_loss: a rake measures the heat that is left after the loss. Remove the method.")
        return self

    @model_validator(mode="after")
    def _heat_loss_has_its_inputs(self) -> Self:
        method, has_ambient = self.heat_loss.method, self.sensors.T_ambient or self.heat_loss.ambient
        if method in ("line", "fit", "dry") and not (self.wall and has_ambient):
            raise ValueError(
                f'heat_loss: method "{method}" needs a wall thermocouple, and either sensors.T_ambient or '
                "heat_loss.ambient."
            )
        if method == "fit" and self.sensors.T_out is None:
            raise ValueError('heat_loss: method "fit" needs sensors.T_out.')
        loss = self.preheater and self.preheater.heat_loss
        if loss and loss.method == "line" and not (has_ambient or loss.ambient):
            raise ValueError('preheater.heat_loss: method "line" needs either sensors.T_ambient or an ambient.')
        return self

    @model_validator(mode="after")
    def _excluded_sensors_can_go(self) -> Self:
        known = self.all_sensors()
        for name in (d.sensor for d in self.decision if isinstance(d, ExcludeSensor)):
            if name not in known:
                raise ValueError(f"decision: there is no sensor '{name}'.{suggestion(name, known)}")
            if name in INDISPENSABLE:
                raise ValueError(
                    f"decision: no result is possible without {name}. Give it another column or a constant "
                    "value in this file, or exclude the run."
                )
        return self
