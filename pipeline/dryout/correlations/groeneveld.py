"""The 2006 look-up table of Groeneveld et al. The user supplies the table itself."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dryout.arrays import Floats, Ints
from dryout.correlations.conditions import Conditions
from dryout.correlations.correlation import Constants, Correlation
from dryout.correlations.ranges import Limit, Range
from dryout.errors import UnitError, UsageError
from dryout.formats import read_table
from dryout.units import conversion

_LAYOUT = (
    "The look-up table has a pressure column (kPa), a mass flux column (kg/(m^2*s)), and then one column of "
    "CHF (kW/m^2) for each quality, headed by that quality."
)
_PUBLISHED_GRID = (24, 21, 23)
# Wide enough for any edition of the table, and too narrow for one in other units.
_PRESSURES = (5e4, 22.064e6)
_LARGEST_CHF = (1e6, 1e8)


@dataclass(frozen=True)
class LookUpTable:
    """CHF of water in an 8 mm tube, (pressure, mass flux, quality), on rising axes. All in SI."""

    pressures: Floats
    mass_fluxes: Floats
    qualities: Floats
    heat_fluxes: Floats

    def _curves(self, s: Conditions, c: Constants) -> Floats:
        """CHF at each of the table's qualities: (point, quality)."""
        (i, u), (j, v) = _bracket(self.pressures, s.p), _bracket(self.mass_fluxes, s.G)
        u, v, q = u[:, None], v[:, None], self.heat_fluxes
        curves = (1 - u) * ((1 - v) * q[i, j] + v * q[i, j + 1]) + u * ((1 - v) * q[i + 1, j] + v * q[i + 1, j + 1])
        return np.asarray(curves * np.where(s.d > 0.025, c.K_large, (c.d_0 / s.d) ** c.n)[:, None])

    def at_quality(self, s: Conditions, c: Constants, x: Floats) -> Floats:
        """q = table(p, G, x) (d_0/d)^n, or K_large table(p, G, x) for d above 25 mm"""
        return _between(self._curves(s, c), *_bracket(self.qualities, x))

    def inlet(self, s: Conditions, c: Constants) -> Floats:
        # The curve is piecewise linear and never rises, so it meets the energy balance once, exactly here.
        curves = self._curves(s, c)
        surplus = curves - (self.qualities - s.x_in[:, None]) * s.heat_flux(1 / (4 * s.Z))[:, None]
        left = np.clip((surplus > 0).sum(axis=1) - 1, 0, len(self.qualities) - 2)
        before, after = surplus[np.arange(len(s)), left], surplus[np.arange(len(s)), left + 1]
        return _between(curves, left, np.clip(before / (before - after), 0, 1))


def _bracket(axis: Floats, values: Floats) -> tuple[Ints, Floats]:
    """The interval that holds each value, and how far along it lies. Beyond the axis, its edge."""
    left = np.clip(np.searchsorted(axis, values) - 1, 0, len(axis) - 2)
    return left, np.clip((values - axis[left]) / (axis[left + 1] - axis[left]), 0, 1)


def _between(curves: Floats, left: Ints, share: Floats) -> Floats:
    rows = np.arange(len(curves))
    return np.asarray((1 - share) * curves[rows, left] + share * curves[rows, left + 1])


def read_look_up_table(path: Path) -> LookUpTable:
    if not path.is_file():
        raise UsageError(f"{path}: there is no such file. {_LAYOUT}")
    table = read_table(path)
    try:
        qualities = np.array([float(header.replace(",", ".")) for header in table.headers[2:]])
    except ValueError:
        qualities = np.empty(0)
    if len(qualities) < 2 or not (np.diff(qualities) > 0).all():
        raise UsageError(f"{path}: the header does not list rising qualities. {_LAYOUT}")
    cells = np.column_stack([table.numbers(column) for column in range(len(table.headers))])
    for faulty, cause in (
        (~(np.isfinite(cells) & (cells >= 0)), "a cell is empty, negative or not a number"),
        (np.diff(cells[:, 2:]) > 0, "CHF rises with quality, which it never does in the published table"),
    ):
        if faulty.any():
            raise UsageError(f"{path}, line {table.lines[faulty.any(axis=1).argmax()]}: {cause}. {_LAYOUT}")
    try:
        p = conversion(table.units[0] or "kPa", "Pa")(cells[:, 0])
        G = conversion(table.units[1] or "kg/(m^2*s)", "kg/(m^2*s)")(cells[:, 1])
    except UnitError as error:
        raise UsageError(f"{path}: {error} {_LAYOUT}") from error
    pressures, mass_fluxes = np.unique(p), np.unique(G)
    grid = len(pressures), len(mass_fluxes)
    if min(grid) < 2 or not len(set(zip(p, G, strict=True))) == len(p) == grid[0] * grid[1]:
        raise UsageError(f"{path}: it needs exactly one row for each pair of its pressures and mass fluxes.")
    if pressures[0] < _PRESSURES[0] or pressures[-1] > _PRESSURES[1]:
        span = f"{pressures[0] / 1e3:g} to {pressures[-1] / 1e3:g} kPa"
        raise UsageError(f"{path}: its pressures run from {span}. Check their unit. {_LAYOUT}")
    heat_fluxes = 1e3 * cells[np.lexsort((G, p)), 2:].reshape(*grid, -1)
    if not _LARGEST_CHF[0] <= heat_fluxes.max() <= _LARGEST_CHF[1]:
        raise UsageError(f"{path}: its largest CHF is {heat_fluxes.max() / 1e3:g} kW/m^2. Check the unit. {_LAYOUT}")
    return LookUpTable(pressures, mass_fluxes, qualities, heat_fluxes)


def groeneveld(table: LookUpTable | None) -> Correlation:
    """The correlation that reads `table`. Without one it still declares itself, and gives no value."""
    if table is None:
        corners = np.array([0.1e6, 21e6]), np.array([0.0, 8000.0]), np.array([-0.5, 1.0])
        blank = groeneveld(LookUpTable(*corners, np.full((2, 2, 2), np.nan)))
        return replace(blank, unavailable="needs its look-up table (--table)", warnings=())
    axes = {"P_out": table.pressures, "G": table.mass_fluxes, "x_out": table.qualities}
    grid = (Limit(name, float(axis[0]), float(axis[-1])) for name, axis in axes.items())
    return Correlation(
        name="groeneveld",
        citation="Groeneveld et al. (2007), Nucl. Eng. Des. 237, 1909-1922",
        constants={"d_0": 0.008, "n": 0.5, "K_large": 0.57},
        usually_fitted=("d_0", "n"),
        inlet=table.inlet,
        at_quality=table.at_quality,
        water_only=True,
        needs=(),
        range=Range((*grid, Limit("diameter", 3e-3, 25e-3, "both")), fluids=("Water",)),
        notes="The table is interpolated linearly, and its edge value is held outside its grid. Below 3 mm the "
        "power law simply continues. The table was built from the NRC data, so its score there is in-sample.",
        warnings=_abridgement(table),
    )


def _abridgement(table: LookUpTable) -> tuple[str, ...]:
    if table.heat_fluxes.shape == _PUBLISHED_GRID:
        return ()
    given, published = (" x ".join(map(str, grid)) for grid in (table.heat_fluxes.shape, _PUBLISHED_GRID))
    return (
        f"Its table has {given} pressures, mass fluxes and qualities, where the 2006 table has {published}. "
        "An abridged table can differ by 25 %.",
    )
