"""Measured points in SI with their fluids, checked row by row."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dryout.arrays import Bools, Floats
from dryout.benchmark import flags
from dryout.benchmark.layouts import LAYOUTS, SIDES, Layout
from dryout.correlations.local import ORIENTATIONS
from dryout.correlations.quantities import CHF, Predicted, quantity_named
from dryout.errors import DataError, DryoutError, UnitError, UsageError
from dryout.flags import SEPARATOR, Flag, has_flag
from dryout.fluids import get_fluid, saturation_table_path
from dryout.formats.cells import kind_of
from dryout.units import conversion
from dryout_schemas.glossary import unit_of

_TRUTH = dict.fromkeys(("true", "yes", "1", "1.0"), True) | dict.fromkeys(("false", "no", "0", "0.0", ""), False)
# How the names of the columns begin in which degrees Celsius, or a gauge pressure, have no zero to add.
_DIFFERENCES = ("U_", "d", "preheater_dT", "wall_above", "superheat_", "offset_", "residual_")
_NOT_HORIZONTAL = "not horizontal"


@dataclass(frozen=True)
class Points:
    """A points table in SI under plain names, the unit of each column, and each row's `Fluid`.

    A row that is no whole point stays in it, flagged and without a fluid: see `scorable`.
    """

    frame: pd.DataFrame
    units: Mapping[str, str]
    fluids: NDArray[np.object_]
    quantity: Predicted = CHF
    """What was measured."""

    def __len__(self) -> int:
        return len(self.frame)

    def __getitem__(self, rows: Bools | NDArray[np.int64]) -> "Points":
        return replace(self, frame=self.frame.iloc[rows].reset_index(drop=True), fluids=self.fluids[rows])

    def column(self, name: str) -> Floats:
        """A numeric column, all NaN if the table lacks it."""
        if name not in self.frame:
            return np.full(len(self), np.nan)
        return self.frame[name].to_numpy(np.float64, na_value=np.nan)

    @property
    def synthetic(self) -> Bools:
        return self.frame["synthetic"].to_numpy(bool)

    @property
    def scorable(self) -> Bools:
        return np.asarray(pd.notna(self.fluids))

    def of_one_kind(self) -> bool:
        """Whether the points are all synthetic. A mix of synthetic and measured ones is refused."""
        synthetic = self.synthetic[self.scorable]
        if 0 < synthetic.sum() < len(synthetic):
            raise UsageError(
                f"{synthetic.sum()} of these {len(synthetic)} points are synthetic and the others measured. "
                "The two kinds are never pooled: give one at a time."
            )
        return bool(synthetic.any())


def points_from_frame(
    frame: pd.DataFrame, folder: Path | None = None, *, planned: bool = False, quantity: str = "chf"
) -> Points:
    """Points from a DataFrame. A column is in SI under its plain name, or is named like `G [lb/(h*ft^2)]`.

    A saturation table named under `fluid` is sought in `folder`. `planned` points have no measured value.
    """
    layout = layout_of(quantity)
    columns, units = {}, {}
    for header, column in frame.reset_index(drop=True).items():
        name, _, unit = str(header).removesuffix("]").rpartition(" [")
        name, unit = (name, unit) if name else (str(header), unit_of(str(header)))
        if name in columns:
            raise UsageError(f"points: there are two columns named '{name}'. Rename one.")
        try:
            columns[name], units[name] = in_si(
                name, _numeric(column) if name in layout.numbers else column, unit, layout
            )
        except ValueError as error:
            raise UsageError(f"points: column '{header}': {error}") from error
    given = pd.DataFrame(columns)
    if missing := missing_columns(given, layout, planned=planned):
        raise UsageError(f"points: there is no column for {'; '.join(missing)}.")
    if given.empty:
        raise DataError("points: the table has no rows.")
    return checked_points(given, units, folder, lambda row: f"points, row {row + 1}", layout, planned=planned)


def layout_of(quantity: str) -> Layout:
    return LAYOUTS[quantity_named(quantity).name]


def _numeric(column: pd.Series) -> pd.Series:
    return pd.Series(pd.to_numeric(column).to_numpy(np.float64, na_value=np.nan))


def in_si(name: str, column: pd.Series, unit: str, layout: Layout) -> tuple[pd.Series, str]:
    """A column and its unit. One that only passes through is converted if the glossary knows it, else kept."""
    si_unit = unit_of(name)
    if unit == si_unit or not (name in layout.numbers or (si_unit and pd.api.types.is_numeric_dtype(column))):
        return column, unit
    try:
        convert = conversion(unit, si_unit, difference=name.startswith(_DIFFERENCES))
    except UnitError:
        if name in layout.numbers:
            raise
        return column, unit
    return pd.Series(convert(column.to_numpy(np.float64, na_value=np.nan))), si_unit


def missing_columns(frame: pd.DataFrame, layout: Layout, *, planned: bool = False) -> list[str]:
    """What a points table needs and this one lacks, in words."""
    missing = [name for name in layout.needed(planned=planned) if name not in frame]
    if "diameter" not in frame and not set(SIDES) <= set(frame.columns):
        missing.append("diameter, or channel_width, channel_height and heated_sides")
    if layout.inlet and not set(layout.inlet) & set(frame.columns):
        missing.append(_one_of(layout.inlet))
    return missing


def _one_of(names: Sequence[str]) -> str:
    return f"one of {', '.join(names[:-1])} and {names[-1]}"


def checked_points(
    frame: pd.DataFrame,
    units: Mapping[str, str],
    folder: Path | None,
    place: Callable[[int], str],
    layout: Layout,
    *,
    planned: bool = False,
    totals: Bools | None = None,
) -> Points:
    """`frame`, in SI, as Points. `place` words the position of a row for an error.

    Rows of `totals` and rows with a gap are flagged, and checked no further.
    """
    texts = frame.reindex(columns=["source", "fluid", "synthetic"]).astype("str").fillna("")
    texts = texts.apply(lambda column: column.str.strip())
    synthetic = texts["synthetic"].str.casefold().map(_TRUTH)
    values = frame.reindex(columns=list(layout.numbers)).astype(np.float64)
    given = values.notna().assign(fluid=texts["fluid"].map(kind_of) != "blank")
    rectangular = given["channel_width"] & given["channel_height"]
    gaps = {
        **{f"{name} is empty": ~given[name] for name in layout.needed(planned=planned)},
        "the channel needs a diameter, or a channel_width and a channel_height": ~(given["diameter"] | rectangular),
        "heated_sides is empty": rectangular & ~given["heated_sides"],
    }
    if layout.inlet:
        gaps[f"{_one_of(layout.inlet)} is needed"] = ~given[list(layout.inlet)].any(axis=1)
    totals = _has_flag(frame, flags.TOTALS) | (False if totals is None else totals)
    incomplete = np.any(list(gaps.values()), axis=0) & ~totals
    whole = ~(incomplete | totals)
    if planned or not whole.any():
        for gap, rows in gaps.items():
            _refuse_rows(np.asarray(rows), place, gap)
        _refuse_rows(totals, place, "this row holds totals or statistics, not a point")
    other_case = (
        "the heated diameter 4 A / P_h, as diameter" if layout.quantity is CHF else "diameter and perimeter_ratio"
    )
    faults = {
        **{f"{name} is not finite": np.isinf(values[name]) for name in layout.numbers},
        **{f"{name} must be above zero, in SI": values[name] <= 0 for name in layout.positive},
        f"heated_sides must be 3 or 4. For another case give only {other_case}": (
            rectangular & ~values["heated_sides"].isin((3, 4))
        ),
        "channels must be a whole number": values["channels"] % 1 > 0,
        "synthetic must be true or false": synthetic.isna(),
    }
    if layout.quantity is not CHF:
        orientation, of_orientation = _orientation(frame)
        frame = frame.assign(orientation=orientation)
        faults |= of_orientation | {
            "q_p cannot be negative": values["q_p"] < 0,
            "perimeter_ratio cannot exceed 1": values["perimeter_ratio"] > 1.001,
        }
    if "x_di" in values:
        faults["x_di is a fraction, and cannot be far above 1"] = values["x_di"] > 1.2
    for fault, rows in faults.items():
        _refuse_rows(np.asarray(rows) & whole, place, fault)
    names, fluids = _fluids(texts["fluid"].where(whole), folder, place)
    # A row that is no point goes with the rest of its table.
    synthetic = synthetic.where(whole, synthetic[whole].all()).astype(bool)
    frame = frame.assign(
        source=texts["source"].replace("", "unnamed"), fluid=names.where(whole, texts["fluid"]), synthetic=synthetic
    )
    return Points(_flagged(frame, {flags.INCOMPLETE: incomplete, flags.TOTALS: totals}), units, fluids, layout.quantity)


def _orientation(frame: pd.DataFrame) -> tuple[pd.Series, dict[str, pd.Series]]:
    """Each row's orientation in words, from that column or from `horizontal`, and the faults in the two."""
    texts = frame.reindex(columns=["orientation", "horizontal"]).astype("str").fillna("")
    stated, horizontal = (texts[name].str.strip().str.casefold() for name in texts)
    implied = horizontal.map(_TRUTH).map({True: "horizontal", False: _NOT_HORIZONTAL}).where(horizontal != "", "")
    faults = {
        f"orientation must be {_one_of(list(ORIENTATIONS))}": ~stated.isin(["", _NOT_HORIZONTAL, *ORIENTATIONS]),
        "horizontal must be true or false": implied.isna(),
        "orientation and horizontal disagree": (
            (stated != "") & (implied != "") & ((stated == "horizontal") != (implied == "horizontal"))
        ),
    }
    return stated.where(stated != "", implied.fillna("").astype("str")), faults


def _flag_names(frame: pd.DataFrame) -> pd.Series:
    return frame.reindex(columns=["flags"])["flags"].astype("str").fillna("")


def _has_flag(frame: pd.DataFrame, flag: Flag) -> Bools:
    return has_flag(_flag_names(frame), flag).to_numpy(bool)


def _flagged(frame: pd.DataFrame, found: Mapping[Flag, Bools]) -> pd.DataFrame:
    """With each of these flags on the rows that it concerns, and off those that were completed since."""
    for flag, rows in found.items():
        if len(changed := np.flatnonzero(_has_flag(frame, flag) != rows)):
            cells = _flag_names(frame).tolist()
            for row in changed:
                names = {name.strip() for name in cells[row].split(SEPARATOR)} - {"", flag.name}
                cells[row] = SEPARATOR.join(sorted(names | {flag.name} if rows[row] else names))
            frame = frame.assign(flags=pd.array(cells, dtype="str"))
    return frame


def _refuse_rows(rows: Bools, place: Callable[[int], str], fault: str) -> None:
    if rows.any():
        others = f" (and {rows.sum() - 1} more)" if rows.sum() > 1 else ""
        raise DataError(f"{place(int(rows.argmax()))}{others}: {fault}.")


def _fluids(
    cells: pd.Series, folder: Path | None, place: Callable[[int], str]
) -> tuple[pd.Series, NDArray[np.object_]]:
    """Each row's fluid under CoolProp's own spelling, or the path as given, and its properties. None for a gap."""
    codes, spellings = pd.factorize(cells)
    names, fluids = [], np.empty(len(spellings) + 1, dtype=object)  # the code of a gap is -1
    for code, spelling in enumerate(spellings):
        try:
            fluids[code] = fluid = get_fluid(spelling, folder)
        except DryoutError as error:
            raise type(error)(f"{place(int(np.argmax(codes == code)))}: {error}") from error
        names.append(spelling if saturation_table_path(spelling, folder) else fluid.name)
    return pd.Series(pd.array([*names, ""], dtype="str")[codes]), fluids[codes]


def join_points(tables: Sequence[Points]) -> Points:
    """One table after another. A column whose unit differs from an earlier table's stays apart from it."""
    frames, units = [], dict[str, str]()
    for number, table in enumerate(tables, 1):
        apart = {name: f"{name}_{number}" for name, unit in table.units.items() if units.get(name, unit) != unit}
        units |= {apart.get(name, name): unit for name, unit in table.units.items()}
        frames.append(table.frame.rename(columns=apart))
    return Points(
        pd.concat(frames, ignore_index=True), units, np.concatenate([t.fluids for t in tables]), tables[0].quantity
    )
