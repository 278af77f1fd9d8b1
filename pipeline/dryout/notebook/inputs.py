"""A run whose log may be a DataFrame, and whose rig a mapping. Both pass through the same checks as files."""

import tempfile
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
import pint

from dryout.errors import DryoutError, UsageError, require_type
from dryout.fluids import get_fluid
from dryout.ingest import read_run
from dryout.lab.reduction import LoadedRun, load_run
from dryout.lab.runs import RIG_FILE, run_at
from dryout.paths import absolute
from dryout.rig.load import rig_from_mapping

Log: TypeAlias = Path | str | pd.DataFrame
RigLike: TypeAlias = Path | str | Mapping[str, Any]

_FRAME, _NO_FILE = "DataFrame", "(mapping)"


def as_path(given: Any, argument: str, otherwise: str = "") -> Path:
    require_type(given, str | PathLike, argument, f"a path{otherwise}")
    return absolute(Path(given))


def rig_for(log: Log, rig: RigLike | None) -> Path | Mapping[str, Any]:
    """By default, the rig file beside the log."""
    if isinstance(rig, Mapping):
        return rig
    if rig is not None and not (isinstance(rig, str) and not rig):
        return as_path(rig, "rig", " or a mapping")
    if isinstance(log, pd.DataFrame):
        raise UsageError("a DataFrame needs `rig`: the path of a rig file, or a mapping with the same keys.")
    return as_path(log, "run", " or a DataFrame").parent / RIG_FILE


def load_given(log: Log, rig: Path | Mapping[str, Any]) -> LoadedRun:
    if not isinstance(log, pd.DataFrame):
        path = as_path(log, "run", " or a DataFrame")
        if not path.exists():
            raise UsageError(f"{log}: there is no such file or folder.")
        return _load(path, rig)
    with tempfile.TemporaryDirectory() as folder:
        path = absolute(Path(folder, _FRAME))
        _as_a_log(log).to_parquet(path, index=False)
        try:
            loaded = _load(path, rig)
        except DryoutError as error:
            raise type(error)(str(error).replace(str(path), _FRAME)) from error
    return replace(loaded, run=replace(loaded.run, path=Path(_FRAME)))


def _load(path: Path, rig: Path | Mapping[str, Any]) -> LoadedRun:
    if isinstance(rig, Path):
        return load_run(run_at(path, rig))
    # A mapping's calibration and saturation tables are sought from the working directory.
    folder = Path.cwd()
    run = run_at(path, folder / _NO_FILE)
    settings = rig_from_mapping(_as_toml(rig), run.run_file)
    fluid = get_fluid(settings.fluid, folder)
    return LoadedRun(run, settings, fluid, read_run(list(run.logs), settings, folder), inputs={}, stored=None)


def _as_toml(value: Any) -> Any:
    """As a rig file would hold it."""
    if isinstance(value, Mapping):
        return {str(key): _as_toml(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_as_toml(part) for part in value]
    if isinstance(value, pint.Quantity):
        return f"{value.magnitude} {value.units:C}"
    return str(value) if isinstance(value, PathLike) else value


def _as_a_log(frame: pd.DataFrame) -> pd.DataFrame:
    """With an index that has a name, or holds times, as its first column."""
    if frame.empty:
        raise UsageError("the DataFrame is empty.")
    if isinstance(frame.columns, pd.MultiIndex) or isinstance(frame.index, pd.MultiIndex):
        raise UsageError("the DataFrame has a MultiIndex. Give it one row of names, like `power [W]`, and one index.")
    holds_times = isinstance(frame.index, pd.DatetimeIndex | pd.TimedeltaIndex)
    if (name := frame.index.name or ("time" if holds_times else None)) and name not in frame:
        frame = frame.reset_index(names=name)
    frame = frame.rename(columns=str)
    if len(twice := frame.columns[frame.columns.duplicated()]):
        raise UsageError(f"the DataFrame has two columns named '{twice[0]}'. Rename one.")
    # A column of numbers with a word among them is read as the same column of a CSV file would be.
    mixed = [name for name, kind in frame.dtypes.items() if kind in ("object", "category")]
    return frame.astype(dict.fromkeys(mixed, "str"))
