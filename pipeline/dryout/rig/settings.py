"""The optional tables that steer the analysis and the reports."""

from typing import Literal, Self

from pydantic import FiniteFloat, ValidationInfo, field_validator, model_validator

from dryout.rig.fields import (
    Conductance,
    Distance,
    Duration,
    Fraction,
    Length,
    Power,
    Table,
    Temperature,
    TemperatureRise,
)
from dryout.units import conversion


class SteadySettings(Table):
    mode: Literal["auto", "steps", "ramp"] = "auto"
    """Whether the power rises in steps or continuously. By default dryout tells from the log."""
    smallest_step: Fraction = 0.01
    """A smaller change of power is taken for wander of the mains."""
    drift: TemperatureRise | None = None
    """The most that a wall may drift across a steady window. By default it follows from the run."""
    window: Duration | None = None
    """Average this much of the end of each step. By default, its settled tail."""


class ChfSettings(Table):
    rise: TemperatureRise = 5.0
    """The least rise of a wall, beyond what the power explains, that can be CHF. Noise raises it."""
    flow_loss: Fraction = 0.15
    """A fall in flow of more than this, just before a rise, makes the run inconclusive."""
    pressure_jump: Fraction = 0.1
    """Likewise for a change in outlet pressure."""
    mark_column: str | None = None
    """In a log with one row per step, the column in which the operator marks the CHF row."""


class HeatLossSettings(Table):
    method: Literal["none", "fraction", "line", "fit", "dry"] = "none"
    """A "fit" is to the campaign's single-phase steps, and "dry" is a fit to its dry tests."""
    fraction: Fraction | None = None
    """For "fraction": the share of the power that is lost."""
    slope: Conductance | None = None
    """For "line": loss = intercept + slope (mean wall temperature - ambient)."""
    intercept: Power = 0.0
    ambient: Temperature | None = None
    """The room's temperature, where no T_ambient sensor logs it."""
    accuracy: Fraction | None = None
    """A 95 % bound on a stated fraction or line, as a share of the loss."""

    @property
    def is_fitted(self) -> bool:
        return self.method in ("fit", "dry")

    @model_validator(mode="after")
    def _fits_the_method(self) -> Self:
        for method, key in (("fraction", "fraction"), ("line", "slope")):
            if (self.method == method) != (getattr(self, key) is not None):
                raise ValueError(f'{key} and method = "{method}" go together. Give both or neither.')
        if self.intercept and self.method != "line":
            raise ValueError('intercept needs method = "line".')
        if self.fraction is not None and self.fraction >= 1:
            raise ValueError('fraction must be under 100 %. Write it like "3 %".')
        return self


class HeatFluxSettings(Table):
    source: Literal["power", "rake"] = "power"
    """What gives the heat flux: the electrical power less any loss, or the mean of the rakes."""


class OffsetSettings(Table):
    correct: bool = False
    """Take each thermometer's offset, as the run's unheated stretch shows it, off its readings."""


class PressureDropSettings(Table):
    """What lies between the pressure taps besides the channel's friction."""

    inlet_loss: FiniteFloat = 0.0
    """The fall in pressure from the inlet's tap into the channel, in the channel's velocity heads G^2 / (2 rho)."""
    outlet_loss: FiniteFloat = 0.0
    """Likewise from the channel to the outlet's tap. It is negative where pressure is recovered."""
    accuracy: Fraction | None = None
    """A 95 % bound on their sum, as a share of it."""
    length: Length | None = None
    """Of the channel between the taps. By default, the heated length."""
    rise: Distance | None = None
    """The height of the outlet's tap above the inlet's. By default it follows from the length and the orientation."""


class ComparisonSettings(Table):
    band: Fraction = 0.3
    """The error that parity plots mark, and that leaderboards count the points within."""
    parity: tuple[str, ...] = ()
    """Correlations of CHF, h or friction that get a parity plot whatever their place."""

    @field_validator("band")
    @classmethod
    def _can_be_drawn(cls, band: float) -> float:
        if not 0.01 <= band < 1:
            raise ValueError('it must be from 1 % to under 100 %. Write it like "20 %".')
        return band


_SHOWN_FOR = {
    "temperature": "K",
    "pressure": "Pa",
    "heat_flux": "W/m^2",
    "mass_flux": "kg/(m^2*s)",
    "mass_flow": "kg/s",
    "power": "W",
    "length": "m",
}


class DisplayUnits(Table):
    """The units of reports and figures. Stored tables are always in SI."""

    temperature: str = "degC"
    pressure: str = "bar"
    heat_flux: str = "W/cm^2"
    mass_flux: str = "kg/(m^2*s)"
    mass_flow: str = "g/s"
    power: str = "W"
    length: str = "mm"

    @field_validator("*")
    @classmethod
    def _has_its_dimension(cls, unit: str, info: ValidationInfo) -> str:
        conversion(unit, _SHOWN_FOR[str(info.field_name)])
        return unit

    def shown_for(self, si_unit: str) -> str:
        """The unit in which to show a value that is held in `si_unit`."""
        return next((getattr(self, kind) for kind, si in _SHOWN_FOR.items() if si == si_unit), si_unit)
