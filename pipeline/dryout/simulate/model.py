"""Steady states of a wet wall. They share no equation with the reduction, so that each can test the other."""

import math
from functools import cached_property

import numpy as np
import pandas as pd

from dryout.arrays import Floats
from dryout.fluids import Fluid
from dryout.rig import Rig
from dryout.rig.geometry import Tube
from dryout.simulate.scenario import Controls, Scenario

_LAMINAR_NUSSELT = 5.0
_NUCLEATE_EXPONENT = 0.45
_FRICTION_EXPONENT = 1.75  # of G in the pressure drop, after Blasius
_CONDUCTION_LAYERS = 20
_LOSS_ITERATIONS = 6  # the loss is a few per cent of the power, so each one gains over a digit


class Model:
    """The section at the flow, inlet state and pressure of `controls`, for any power of a matching shape."""

    def __init__(self, rig: Rig, fluid: Fluid, scenario: Scenario, controls: Controls) -> None:
        self.rig, self.fluid, self.scenario, self.controls = rig, fluid, scenario, controls
        section = rig.geometry.section()
        self.positions = rig.wall_positions()
        self.is_empty = not np.any(scenario.G)
        self.highest_power = max(scenario.powers) or math.inf
        self.mass_flow = controls.G * section.channels * section.flow_area.m_as("m^2")
        self.base_area = section.base_area.m_as("m^2")
        self.wall_share = (section.cell_width / section.heated_perimeter).m_as("")
        self.outlet = fluid.saturation(controls.P_out)
        diameter = section.hydraulic_diameter.m_as("m")
        reynolds = controls.G * diameter / self.outlet.mu_f
        prandtl = self.outlet.mu_f * self.outlet.cp_f / self.outlet.k_f
        nusselt = np.maximum(_LAMINAR_NUSSELT, 0.023 * reynolds**0.8 * prandtl**0.4)
        self.h_liquid = nusselt * self.outlet.k_f / diameter

    @cached_property
    def _liquid(self) -> tuple[Floats, Floats]:
        """Temperatures and their enthalpies. These hardly depend on the pressure, so one curve serves the test."""
        temperatures = np.linspace(self.controls.T_in.min(), self.outlet.T_sat.max() - 1e-6, 30)
        return temperatures, self.fluid.liquid_enthalpy(temperatures, self.controls.P_out.max())

    def pressure_drop(self, power: Floats) -> Floats:
        flow = self.controls.G / (np.max(self.scenario.G) or math.inf)
        return np.asarray(
            self.scenario.dP * (0.15 + 0.85 * np.abs(power) / self.highest_power) * flow**_FRICTION_EXPONENT
        )

    def bulk(self, heat: Floats, along: float) -> Floats:
        """The fluid's temperature at a share `along` of the heated length. It stops at the outlet's saturation."""
        if self.is_empty:
            return np.full(len(heat), self.scenario.T_ambient)
        temperatures, enthalpies = self._liquid
        supplied = np.interp(self.controls.T_in, temperatures, enthalpies)
        enthalpy = supplied + (self.controls.preheat + along * heat) / self.mass_flow
        return np.asarray(np.minimum(np.interp(enthalpy, enthalpies, temperatures), self.outlet.T_sat))

    def inlet(self, power: Floats) -> Floats:
        """The temperature after the preheater. A two-phase inlet is saturated at its own, higher pressure."""
        if self.is_empty or not self.controls.preheat.any():
            return self.controls.T_in
        T_sat = self.fluid.saturation(self.controls.P_out + self.pressure_drop(power)).T_sat
        beyond_outlet = np.maximum(self.h_in - self.outlet.h_f, 0) / self.outlet.cp_f
        return np.asarray(np.minimum(self.bulk(power, 0.0) + beyond_outlet, T_sat))

    @property
    def h_in(self) -> Floats:
        supplied = self.fluid.liquid_enthalpy(self.controls.T_in, self.controls.P_out + self.scenario.dP)
        return np.asarray(supplied + self.controls.preheat / self.mass_flow)

    def steady(self, power: Floats) -> tuple[dict[str, Floats], Floats]:
        """Wetted-wall temperatures and the heat loss, which depend on each other. `power` is in order of time."""
        conductance, T_ambient = self.scenario.loss_conductance, self.scenario.T_ambient
        if self.is_empty:
            return dict.fromkeys(self.positions, T_ambient + power / conductance), power
        loss = np.zeros(len(power))
        for _ in range(_LOSS_ITERATIONS if conductance else 1):
            walls = {name: self._wall(np.maximum(power - loss, 0), name) for name in self.positions}
            loss = conductance * (np.mean([*walls.values()], axis=0) - T_ambient)
        return walls, loss

    def _wall(self, heat: Floats, name: str) -> Floats:
        along = (self.positions[name].z or 0.0) / self.rig.geometry.heated_length
        liquid = self.bulk(heat, along) + heat / self.base_area * self.wall_share / self.h_liquid
        T_sat = self.fluid.saturation(self.controls.P_out + (1 - along) * self.pressure_drop(heat)).T_sat
        superheat = self.scenario.superheat * (heat / self.highest_power) ** _NUCLEATE_EXPONENT
        has_boiled = np.logical_or.accumulate(liquid > T_sat + self.scenario.incipience)
        return np.asarray(np.where(has_boiled, np.minimum(liquid, T_sat + superheat), liquid))

    def reading(self, wall: Floats, heat: Floats, thermocouple: str) -> Floats:
        """What a thermocouple reads behind a wetted `wall`. The solid is crossed in layers, each at its own k."""
        geometry = self.rig.geometry
        if geometry.conductivity is None:
            return wall
        load = heat * self._shape_factor(thermocouple) / _CONDUCTION_LAYERS
        for _ in range(_CONDUCTION_LAYERS):
            middle = wall + load / geometry.conductivity_at(wall) / 2
            wall = wall + load / geometry.conductivity_at(middle)
        return wall

    def _shape_factor(self, thermocouple: str) -> float:
        """The thermal resistance from the wetted wall to the thermocouple, times the conductivity."""
        geometry = self.rig.geometry
        if isinstance(geometry, Tube):
            ratio = (geometry.outer_diameter / geometry.inner_diameter) ** 2
            return (ratio * math.log(ratio) / (ratio - 1) - 1) / (4 * math.pi * geometry.heated_length)
        depth = self.rig.wall[thermocouple].depth or 0.0
        in_block = max(depth - (geometry.block_depth or 0.0), 0.0)
        return float((depth - in_block) / self.base_area + in_block / (geometry.block_area or self.base_area))

    def table(self) -> pd.DataFrame:
        """A row for each power of the controls."""
        power = self.controls.power
        walls, loss = self.steady(power)
        q_eff = (power - loss) / self.base_area
        columns = {"power": power, "loss": loss, "q_eff": q_eff, "q_p": q_eff * self.wall_share}
        columns |= {"G": self.controls.G, "T_in": self.inlet(power), "P_out": self.controls.P_out}
        if not self.is_empty:
            inlet = self.fluid.saturation(self.controls.P_out + self.pressure_drop(power))
            columns["x_in"] = (self.h_in - inlet.h_f) / inlet.h_fg
            columns["x_out"] = (self.h_in + (power - loss) / self.mass_flow - self.outlet.h_f) / self.outlet.h_fg
        columns |= {f"T_w_{name}": wall for name, wall in walls.items()}
        return pd.DataFrame({name: np.broadcast_to(values, power.shape) for name, values in columns.items()})
