"""A fluid from a saturation table, a user's or a coolant's, alone or together with a fluid that it names."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from dryout.arrays import Floats
from dryout.errors import UnitError, UsageError
from dryout.fluids.base import Doubts, Fluid, Saturation, Vapour
from dryout.fluids.coolants import Coolant
from dryout.formats import Table, read_table
from dryout.units import conversion

UNITS = {
    "T_sat": "K",
    "P_sat": "Pa",
    "rho_f": "kg/m^3",
    "rho_g": "kg/m^3",
    "h_fg": "J/kg",
    "h_f": "J/kg",
    "cp_f": "J/(kg*K)",
    "mu_f": "Pa*s",
    "mu_g": "Pa*s",
    "k_f": "W/(m*K)",
    "sigma": "N/m",
    "cp_g": "J/(kg*K)",
    "k_g": "W/(m*K)",
    "P_crit": "Pa",
    "M": "kg/mol",
}
_OTHER_NAMES = {"T_sat": ("T", "temperature"), "P_sat": ("P", "pressure")}
# These hang together, so they come all from the table or all from the fluid that it names.
_STATE = ("T_sat", "P_sat", "rho_f", "rho_g", "h_fg")
_SEPARABLE = ("cp_f", "mu_f", "mu_g", "k_f", "sigma", "cp_g", "k_g")
_EXPONENTIAL = ("P_sat", "rho_g", "mu_f")

Columns = Mapping[str, Floats]


def _interpolated(columns: Columns, name: str, temperature: ArrayLike) -> Floats:
    """A property at a saturation temperature, from the rows that give it. Never extrapolated."""
    rows = np.isfinite(columns[name])
    T, values = columns["T_sat"][rows], columns[name][rows]
    wanted = _snapped(np.asarray(temperature, dtype=np.float64), T)
    if name in _EXPONENTIAL:  # their logarithms are nearly straight in 1/T
        return np.asarray(np.exp(np.interp(-1 / wanted, -1 / T, np.log(values), np.nan, np.nan)))
    return np.asarray(np.interp(wanted, T, values, np.nan, np.nan))


def _snapped(values: Floats, axis: Floats) -> Floats:
    """A value on the end of `axis` must not fall off it by rounding."""
    inside = np.clip(values, axis[0], axis[-1])
    return np.where(np.isclose(values, inside, rtol=1e-9, atol=0), inside, values)


def _separable(columns: Columns, names: Iterable[str], temperature: Floats) -> dict[str, Floats]:
    given = (name for name in names if name in _SEPARABLE and name in columns)
    return {name: _interpolated(columns, name, temperature) for name in given}


@dataclass(frozen=True, eq=False)
class TabulatedFluid:
    """The table gives the state. Subcooled liquid is taken as saturated liquid at its own temperature."""

    name: str
    critical_pressure: float
    molar_mass: float
    doubts: Doubts
    columns: Columns
    filler: Fluid | None
    """Gives the properties that the table lacks."""

    def saturation(self, pressure: ArrayLike) -> Saturation:
        p = _snapped(np.asarray(pressure, dtype=np.float64), self.columns["P_sat"])
        axis = np.log(self.columns["P_sat"])
        T = -1 / np.interp(np.log(np.where(p > 0, p, np.nan)), axis, -1 / self.columns["T_sat"], np.nan, np.nan)
        filled = self.filler.saturation(p)._asdict() if self.filler else {}
        values = {name: np.where(np.isnan(T), np.nan, filled.get(name, np.nan)) for name in Saturation._fields}
        values |= {n: _interpolated(self.columns, n, T) for n in Saturation._fields if n in self.columns}
        return Saturation(**values | {"T_sat": np.asarray(T)})

    def vapour(self, pressure: ArrayLike) -> Vapour:
        T = self.saturation(pressure).T_sat
        filled = self.filler.vapour(pressure)._asdict() if self.filler else {}
        values = {name: np.where(np.isnan(T), np.nan, filled.get(name, np.nan)) for name in Vapour._fields}
        return Vapour(**values | _separable(self.columns, Vapour._fields, T))

    def glide(self, pressure: ArrayLike) -> Floats:
        return self.filler.glide(pressure) if self.filler else np.zeros(np.shape(pressure))

    def liquid_enthalpy(self, temperature: ArrayLike, pressure: ArrayLike) -> Floats:
        return _interpolated(self.columns, "h_f", np.broadcast_arrays(temperature, pressure)[0])

    def liquid_density(self, temperature: ArrayLike, pressure: ArrayLike) -> Floats:
        return _interpolated(self.columns, "rho_f", np.broadcast_arrays(temperature, pressure)[0])


@dataclass(frozen=True, eq=False)
class SupplementedFluid:
    """Another fluid gives the state, and the table some of the other properties."""

    name: str
    doubts: Doubts
    columns: Columns
    base: Fluid

    @property
    def critical_pressure(self) -> float:
        return self.base.critical_pressure

    @property
    def molar_mass(self) -> float:
        return self.base.molar_mass

    def saturation(self, pressure: ArrayLike) -> Saturation:
        state = self.base.saturation(pressure)
        return state._replace(**_separable(self.columns, Saturation._fields, state.T_sat))

    def vapour(self, pressure: ArrayLike) -> Vapour:
        T_sat = self.base.saturation(pressure).T_sat
        return self.base.vapour(pressure)._replace(**_separable(self.columns, Vapour._fields, T_sat))

    def glide(self, pressure: ArrayLike) -> Floats:
        return self.base.glide(pressure)

    def liquid_enthalpy(self, temperature: ArrayLike, pressure: ArrayLike) -> Floats:
        return self.base.liquid_enthalpy(temperature, pressure)

    def liquid_density(self, temperature: ArrayLike, pressure: ArrayLike) -> Floats:
        return self.base.liquid_density(temperature, pressure)


def read_coolant(coolant: Coolant, base: Fluid | None) -> Fluid:
    """`base` is the fluid of CoolProp that the coolant names."""
    table = read_table(coolant.table)
    columns = _columns(coolant.table, table)
    estimates = {name: source.likely_error for name, source in coolant.sources.items() if source.is_estimate}
    doubts = Doubts(coolant.stand_in, estimates)
    if base:
        return SupplementedFluid(coolant.name, doubts, columns, base)
    return _tabulated(coolant.name, doubts, columns, None)


def read_saturation_table(path: Path, by_name: Callable[[str], Fluid | None]) -> Fluid:
    table = read_table(path)
    columns, index = _columns(path, table), table.find("fluid")
    names = set() if index is None else {cell.strip() for cell in table.text(index)} - {""}
    if len(names) > 1:
        raise UsageError(f"{path}: the fluid column names {len(names)} fluids. Give each its own table.")
    base = by_name(*names) if names else None
    if base and not columns.keys() & {"rho_f", "rho_g", "h_fg", "h_f"}:
        if "T_sat" not in columns and "P_sat" in columns:
            columns["T_sat"] = base.saturation(columns["P_sat"]).T_sat
        if "T_sat" not in columns or not columns.keys() & set(_SEPARABLE):
            raise UsageError(f"{path}: to add to {base.name}, give T_sat and any of {', '.join(_SEPARABLE)}.")
        return SupplementedFluid(
            base.name, base.doubts.without(columns), _in_order(path, table, columns, ("T_sat",)), base
        )
    missing = [name for name in _STATE if name not in columns]
    if missing := missing + ([] if columns.keys() & {"h_f", "cp_f"} else ["cp_f or h_f"]):
        raise UsageError(
            f"{path}: this saturation table has no column for {', '.join(missing)}. To add only some of "
            f"{', '.join(_SEPARABLE)} to a fluid that dryout knows, name that fluid in a column `fluid`."
        )
    columns = _in_order(path, table, columns, _STATE if "h_f" in columns else (*_STATE, "cp_f"))
    name = base.name if base else next(iter(names), path.stem)
    if base is None or base.doubts == Doubts():
        return _tabulated(name, Doubts(), columns, base)
    if columns.keys() >= {*Saturation._fields} - {"h_f"}:
        # A table that is whole must not take on a stand-in or an estimate for the sake of a rarely used property.
        return _tabulated(name, Doubts(), columns, None)
    return _tabulated(name, base.doubts.without(columns), columns, base)


def _tabulated(name: str, doubts: Doubts, columns: Columns, filler: Fluid | None) -> Fluid:
    if "h_f" not in columns:
        cp, T = columns["cp_f"], columns["T_sat"]
        columns = {**columns, "h_f": np.cumulative_sum((cp[1:] + cp[:-1]) / 2 * np.diff(T), include_initial=True)}

    def constant(column: str, attribute: str) -> float:
        return float(np.nanmax(columns[column]) if column in columns else getattr(filler, attribute, np.nan))

    critical_pressure, molar_mass = constant("P_crit", "critical_pressure"), constant("M", "molar_mass")
    return TabulatedFluid(name, critical_pressure, molar_mass, doubts, columns, filler)


def _columns(path: Path, table: Table) -> dict[str, Floats]:
    columns = {}
    for name, si_unit in UNITS.items():
        found = (table.find(spelling) for spelling in (name, *_OTHER_NAMES.get(name, ())))
        if (index := next((i for i in found if i is not None), None)) is None:
            continue
        try:
            if not (unit := table.units[index]):
                raise UnitError(f"it has no unit. Head it like '{name} [{si_unit}]'.")
            values = conversion(unit, si_unit)(table.numbers(index))
        except UnitError as error:
            raise UsageError(f"{path}: column {table.headers[index]!r}: {error}") from error
        _refuse(path, table, (values <= 0) & (name != "h_f"), f"{name} must be above zero")
        if np.isfinite(values).any():
            columns[name] = values
    return columns


def _in_order(path: Path, table: Table, columns: Columns, full: tuple[str, ...]) -> dict[str, Floats]:
    """The columns by rising temperature, once they are seen to be possible."""
    for name in full:
        _refuse(path, table, np.isnan(columns[name]), f"{name} has no value")
    if len(table.lines) < 2:
        raise UsageError(f"{path}: a saturation table needs two rows or more, as dryout does not extrapolate.")
    order = np.argsort(columns["T_sat"], kind="stable")
    for name in ("T_sat", "P_sat", "h_f"):
        if name in columns:
            falls = np.isin(np.arange(len(order)), order[1:][np.diff(columns[name][order]) <= 0])
            _refuse(path, table, falls, f"{name} is not above that of the next colder row")
    if "rho_g" in columns:
        _refuse(path, table, columns["rho_g"] >= columns["rho_f"], "rho_g is not below rho_f")
    return {name: values[order] for name, values in columns.items()}


def _refuse(path: Path, table: Table, rows: np.typing.NDArray[np.bool_], fault: str) -> None:
    if rows.any():
        raise UsageError(f"{path}, line {table.lines[rows.argmax()]}: {fault}.")
