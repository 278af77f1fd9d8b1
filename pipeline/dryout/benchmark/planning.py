"""CHF at conditions that have not been tested yet."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dryout.arrays import Floats
from dryout.benchmark.evaluation import prediction_table
from dryout.benchmark.points import Points, points_from_frame
from dryout.benchmark.states import conditions_of, inlet_above_saturation
from dryout.correlations import ROUND, Conditions, Correlation, by_name
from dryout.errors import DataError, UnitError, UsageError
from dryout.fluids import get_fluid
from dryout.rig import Rig, load_rig
from dryout.units import Quantity, magnitude, parse_quantity
from dryout_schemas.glossary import unit_of

Values = dict[str, Any]

_GEOMETRY = ("diameter", "channel_width", "channel_height", "heated_length", "channels", "heated_sides")
_INLET = ("T_in", "dT_sub", "dh_sub")
_FLOW = ("G", "flow")


@dataclass(frozen=True)
class Plan:
    """Planned conditions, and how a wall heat flux translates into the power to set."""

    points: Points
    conditions: Conditions
    power_per_flux: Floats
    power_is: str
    rig: Rig | None = None

    @classmethod
    def of(
        cls,
        fluid: str | None,
        given: Mapping[str, Quantity | str],
        counts: Mapping[str, int],
        rig_file: Path | None = None,
        spelled: Callable[[str], str] = str,
    ) -> "Plan":
        """From quantities under the names of a points table, `flow` and `dT_sub`. Arrays are broadcast.

        A rig file gives the geometry, and the fluid and constant sensors where nothing else does.
        `spelled` turns a name into what the user would write, for errors.
        """
        rig = load_rig(rig_file) if rig_file else None
        folder = rig_file.parent if rig_file and not fluid else None
        if rig and (sizes := [name for name in _GEOMETRY if name in {**given, **counts}]):
            raise UsageError(f"{spelled('rig')} gives the geometry, so leave out {spelled(sizes[0])}.")
        given = {**_constant_sensors(rig, given), **given} if rig else given
        values: Values = {"fluid": fluid or rig.fluid} if rig else {"fluid": fluid} if fluid else {}
        for name, value in given.items():
            values |= _in_si(name, value, spelled(name), rig.barometer if rig else None)
        values |= rig.geometry.channel_columns() if rig else counts
        _check_complete([*values, *given], spelled)
        area = _flow_area(values, rig)
        points = _points(_resolved(values, area, folder, spelled), folder)
        s = conditions_of(points)
        _check_possible(points, s, spelled)
        if rig:
            return cls(points, s, *_heater(rig), rig)
        known = "channels" in values or "diameter" in values
        whose = "all the channels take up" if known else f"one channel takes up; {spelled('channels')} gives the total"
        area = np.broadcast_arrays(area, *map(np.asarray, values.values()))[0].ravel()
        return cls(points, s, 4 * area * s.Z * values.get("channels", 1), f"the heat that {whose}")

    @classmethod
    def of_table(cls, frame: pd.DataFrame) -> "Plan":
        """From a points table that has no CHF yet."""
        points = points_from_frame(frame, planned=True)
        if np.isnan(np.fmax(points.column("T_in"), points.column("dh_sub"))).any():
            raise UsageError("a planned condition needs T_in or dh_sub. Without a CHF, x_out does not give the inlet.")
        s = conditions_of(points)
        _check_possible(points, s, str)
        rectangle = points.column("channel_width") * points.column("channel_height")
        area = np.where(s.shape == ROUND, np.pi * s.d**2 / 4, rectangle)
        return cls(points, s, 4 * area * s.Z * np.nan_to_num(s.channels, nan=1), "the heat that the channels take up")

    def forecast(self, correlations: Sequence[Correlation]) -> pd.DataFrame:
        """A row for each point and correlation: those in range first, and within each group by rising CHF."""
        count = len(self.points)
        table = prediction_table(by_name(correlations), self.points, self.conditions, np.arange(1, count + 1), None)
        table = table.astype({"correlation": "str", "reason": "str", "flags": "str"})
        table["power"] = table["q_pred"] * np.broadcast_to(self.power_per_flux, count).repeat(len(correlations))
        table = table.sort_values(["point", "in_range", "q_pred"], ascending=[True, False, True], ignore_index=True)
        return table[["point", "correlation", "q_pred", "x_pred", "power", "in_range", "reason", "flags"]]

    def condition(self) -> dict[str, Any]:
        """The first point as the correlations see it, in SI."""
        s = self.conditions
        shown = {"diameter": s.d, "heated_length": s.L, "G": s.G, "P_out": s.p, "T_sat": s.T_sat, "dh_sub": s.dh_sub}
        return {"fluid": str(s.fluid[0])} | {name: float(values[0]) for name, values in shown.items()}


def _constant_sensors(rig: Rig, given: Mapping[str, object]) -> dict[str, str]:
    rivals = {"T_in": _INLET, "flow": _FLOW, "P_out": ("P_out",), "P_in": ("P_in", "P_out")}
    sensors = {role: sensor for role, sensor in rig.sensors.present().items() if role in rivals}
    constants = {role: s.value for role, s in sensors.items() if s.value and not given.keys() & set(rivals[role])}
    if corrected := [role for role in constants if getattr(sensors[role], "calibration", None)]:
        raise UsageError(f"sensors.{corrected[0]} is a reading with a calibration. Give the planned value itself.")
    return constants


def _in_si(name: str, value: Quantity | str, label: str, barometer: float | None) -> Values:
    def converted(unit: str) -> Floats:
        if isinstance(value, str):
            try:
                return np.asarray(parse_quantity(value, unit, difference=name == "dT_sub", barometer=barometer))
            except UnitError as error:
                raise UnitError(f"{label}: {error}") from error
        if name == "dT_sub" and hasattr(value, "units"):
            return magnitude(value - type(value)(0, value.units), unit, label)
        return magnitude(value, unit, label)

    if name != "flow":
        return {name: converted("K" if name == "dT_sub" else unit_of(name))}
    try:
        return {"volume_flow": converted("m^3/s")}
    except UnitError:
        return {"mass_flow": converted("kg/s")}


def _check_complete(names: Sequence[str], spelled: Callable[[str], str]) -> None:
    needs = [("fluid",), ("diameter", "channel_width"), ("heated_length",), _FLOW, ("P_out",), _INLET]
    if {"channel_width", "channel_height", "heated_sides"} & set(names):
        needs.append(("diameter", "channel_height"))
    for choices in [*needs, ("diameter", "heated_sides")]:
        if len(both := [spelled(name) for name in choices if name in names]) > 1:
            raise UsageError(f"give either {both[0]} or {both[1]}, not both.")
    if missing := [" or ".join(map(spelled, choices)) for choices in needs if not set(choices) & set(names)]:
        raise UsageError(f"the condition also needs {'; '.join(missing)}.")


def _flow_area(values: Values, rig: Rig | None) -> Floats:
    """Of one channel."""
    if rig:
        return np.asarray(rig.geometry.section().flow_area.m_as("m^2"))
    if "diameter" in values:
        return np.asarray(np.pi * values["diameter"] ** 2 / 4)
    return np.asarray(values["channel_width"] * values["channel_height"])


def _resolved(values: Values, area: Floats, folder: Path | None, spelled: Callable[[str], str]) -> Values:
    """With G and the inlet state as a points table has them."""
    fluid, values = get_fluid(values["fluid"], folder), {"heated_sides": 3} | values
    if "dT_sub" in values:
        values["T_in"] = fluid.saturation(values["P_out"]).T_sat - values.pop("dT_sub")
        if np.isnan(values["T_in"]).any():
            raise UsageError(f"the fluid has no saturation state at this {spelled('P_out')}.")
    if "volume_flow" in values:
        if "T_in" not in values:
            raise UsageError(f"a volume flow needs {spelled('T_in')} or {spelled('dT_sub')}, for the density.")
        density = fluid.liquid_density(values["T_in"], values["P_in" if "P_in" in values else "P_out"])
        if np.isnan(density).any():
            raise UsageError(f"the fluid has no liquid properties at this {spelled('T_in')}.")
        values["mass_flow"] = values["volume_flow"] * density
    if "mass_flow" in values:
        if "channels" not in values and "diameter" not in values:
            raise UsageError(f"{spelled('flow')} needs {spelled('channels')}, to share it between them.")
        with np.errstate(divide="ignore"):
            values["G"] = values["mass_flow"] / (area * values.get("channels", 1))
    return values


def _points(values: Values, folder: Path | None) -> Points:
    columns = np.broadcast_arrays(*map(np.asarray, values.values()))
    frame = pd.DataFrame({name: column.ravel() for name, column in zip(values, columns, strict=True)})
    try:
        return points_from_frame(frame, folder, planned=True)
    except DataError as error:
        raise UsageError(str(error).removeprefix("points, row 1: ")) from error


def _check_possible(points: Points, s: Conditions, spelled: Callable[[str], str]) -> None:
    T_in, dh_sub = spelled("T_in"), spelled("dh_sub")
    for faulty, cause in (
        (np.isnan(s.h_fg), f"the fluid has no saturation state at this {spelled('P_out')}"),
        (
            inlet_above_saturation(points, s),
            f"{T_in} is above saturation. For a two-phase inlet, give {dh_sub} below 0",
        ),
        (s.dh_sub > s.cp_f * s.T_sat, f"no liquid is subcooled by this {dh_sub}. Check its unit"),
        (np.isnan(s.dh_sub), f"the fluid has no liquid properties at this {T_in}"),
    ):
        if faulty.any():
            raise UsageError(f"{f'point {faulty.argmax() + 1}: ' * (len(s) > 1)}{cause}.")


def _heater(rig: Rig) -> tuple[Floats, str]:
    """The electrical power for a unit wall heat flux: Qu and Mudawar (2004) eqs. 3 and 4, reversed."""
    section, loss = rig.geometry.section(), rig.heat_loss
    area = np.asarray((section.base_area * section.heated_perimeter / section.cell_width).m_as("m^2"))
    if loss.fraction is not None:
        return area / (1 - loss.fraction), f"the heater's, with the stated heat loss of {100 * loss.fraction:g} %"
    return area, "the heater's, before any heat loss"
