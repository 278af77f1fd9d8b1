"""What the parts of the measurement model share: its inputs with their units, and the results so far."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from dryout.arrays import Floats
from dryout.fluids import Fluid
from dryout.reduce import boiling
from dryout.rig import Rig
from dryout.rig.geometry import Geometry
from dryout.units import Quantity, quantity

# A sensor's mean, a size of the geometry, a thermocouple's depth, a coefficient of the section's or the preheater's
# heat loss or of the end losses, or a choice between two equations (1 or 0); and its name.
Key = tuple[Literal["reading", "size", "depth", "loss", "preheater loss", "choice"], str]
Inputs = Mapping[Key, Floats]


@dataclass
class State:
    inputs: Inputs
    rig: Rig
    fluid: Fluid
    results: dict[str, Quantity] = field(default_factory=dict)

    @cached_property
    def geometry(self) -> Geometry:
        """With an array for each size that has a tolerance. The conductivity's is applied by `conductivity`."""
        sizes = {name: value for (kind, name), value in self.inputs.items() if kind == "size"}
        sizes.pop("conductivity", None)
        return self.rig.geometry.model_copy(update=sizes)

    def conductivity(self, temperature: Quantity | None = None) -> Quantity:
        """The solid's at this temperature, or else its nominal one."""
        nominal = self.geometry.nominal("conductivity")
        stated = nominal if temperature is None else self.geometry.conductivity_at(temperature.m_as("K"))
        return quantity(stated * self.inputs.get(("size", "conductivity"), nominal) / nominal, "W/(m*K)")

    def reading(self, name: str, unit: str) -> Quantity:
        return quantity(self.inputs.get(("reading", name), np.nan), unit)

    def saturated(self, pressure: Quantity) -> boiling.Saturated:
        return boiling.with_units(self.fluid.saturation(pressure.m_as("Pa")))

    def enthalpy(self, temperature: Quantity, pressure: Quantity) -> Quantity:
        return quantity(self.fluid.liquid_enthalpy(temperature.m_as("K"), pressure.m_as("Pa")), "J/kg")

    def ambient(self, stated: float | None) -> Quantity:
        """The logged ambient temperature, or else the `stated` one."""
        logged = self.results["T_ambient"].m_as("K")
        return quantity(np.where(np.isnan(logged), stated or np.nan, logged), "K")

    def mean_of_known(self, values: Iterable[Quantity], unit: str) -> Quantity:
        """A dead sensor's NaN is passed over."""
        nothing = np.full(self.results["power"].shape, np.nan)
        stacked = np.array(np.broadcast_arrays(nothing, *(value.m_as(unit) for value in values)))
        return quantity(np.nansum(stacked, axis=0) / np.isfinite(stacked).sum(axis=0), unit)

    @property
    def upstream(self) -> Quantity:
        """The inlet pressure where it is known, else the outlet's."""
        return np.where(np.isnan(self.results["P_in"]), self.results["P_out"], self.results["P_in"])

    @property
    def heating_power(self) -> Quantity:
        """The power, or NaN where the heater is off and a share of it has no meaning."""
        power = self.results["power"]
        return power * np.where(power.magnitude > 0, 1.0, np.nan)

    @property
    def moving_flow(self) -> Quantity:
        """The mass flow, or NaN where nothing flows and an energy balance has no meaning."""
        flow = self.results["mass_flow"]
        return flow * np.where(flow.magnitude > 0, 1.0, np.nan)
