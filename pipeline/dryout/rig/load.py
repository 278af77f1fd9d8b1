"""Reading a rig file, with a run's file laid over it."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from dryout.encoding import decode, read_toml
from dryout.errors import DataError, UsageError
from dryout.rig.model import Rig
from dryout.rig.sensors import overlay_sensor
from dryout.units import is_convertible

BLANK = "?"
"""Stands in a draft for what only the user knows."""

_NO_GEOMETRY = (
    'geometry is missing. Add a [geometry] table of kind "heat_sink", "tube" or "custom". In a draft, remove the '
    "# signs before one of the three, and fill in its sizes."
)
_RUN_ONLY = ("decision", "sign_off")
_TOML_SLIPS = {
    "[“”‘’]": 'Use straight quotes (") in place of the curly ones.',
    r"\\": "Write a path with / in place of \\.",
    "^```": "Remove the ``` lines.",
    r"= *[-+\d.]+ *[A-Za-zµ°%]": 'Put a value with a unit in quotes, like "44.8 mm".',
}


def load_rig(rig_file: Path, run_file: Path | None = None) -> Rig:
    """The settings in force for a run. A fault in `run_file` fails that run alone, so it is a DataError."""
    try:
        settings = _read_toml(rig_file)
        if misplaced := [key for key in _RUN_ONLY if key in settings]:
            raise ValueError(f"'{misplaced[0]}' concerns one run. Move it to that run's own <run>.toml.")
        _refuse_a_draft(settings)
        rig = _validated(settings)
    except ValueError as error:
        raise UsageError(f"{rig_file}: {error}") from error
    return rig if run_file is None else _with_run_file(settings, run_file)


def rig_from_mapping(settings: Mapping[str, Any], run_file: Path | None = None) -> Rig:
    """The same from the tables of a rig file. They need no `format`, and may hold decisions."""
    settings = {"format": 1, **settings}
    try:
        _refuse_a_draft(settings)
        rig = _validated(settings)
    except ValueError as error:
        raise UsageError(f"rig: {error}") from error
    if run_file is None:
        return rig
    if settings.get("decision"):
        raise UsageError(f"rig: {run_file} applies to this run too. Keep its decisions there, not in the mapping.")
    return _with_run_file(settings, run_file)


def _with_run_file(settings: Mapping[str, Any], run_file: Path) -> Rig:
    try:
        return _validated(_overlay(settings, _read_toml(run_file)))
    except ValueError as error:
        raise DataError(f"{run_file}: {error}") from error


def _read_toml(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise ValueError("there is no such file. `dryout init LOG` drafts a rig file.")
    content = path.read_bytes()
    try:
        return read_toml(content)
    except tomllib.TOMLDecodeError as error:
        raise ValueError(f"this is not valid TOML: {error}.{_toml_hint(decode(content), str(error))}") from error


def _toml_hint(text: str, error: str) -> str:
    place = re.search(r"line (\d+)", error)
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    for pattern, hint in _TOML_SLIPS.items():
        if re.search(pattern, line):
            return f" {hint}"
    return ""


def _refuse_a_draft(settings: Mapping[str, Any]) -> None:
    faults = []
    if blanks := list(_blanks(settings)):
        faults.append(f"this draft is not filled in. Replace the {BLANK} in {', '.join(blanks)}.")
    if "geometry" not in settings and blanks:
        faults.append(_NO_GEOMETRY)
    if faults:
        raise ValueError("\n  ".join(faults))


def _blanks(table: Mapping[str, Any], above: str = "") -> Iterator[str]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _blanks(value, f"{above}{key}.")
        elif isinstance(value, str) and value.partition(" ")[0] == BLANK and key not in ("name", "notes"):
            yield above + key


def _overlay(base: Mapping[str, Any], changes: Mapping[str, Any], table: str = "") -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        if value is False and isinstance(base.get(key), dict):
            del merged[key]
        elif not (isinstance(value, dict) and isinstance(base.get(key), dict)):
            merged[key] = value
        elif table in ("sensors", "wall", "meters") or (table == "preheater" and key != "heat_loss"):
            _refuse_a_doubtful_constant(f"{table}.{key}", base[key], value)
            merged[key] = overlay_sensor(base[key], value)
        elif key in ("geometry", "heat_loss") and _changes_kind(base[key], value):
            merged[key] = value
        else:
            merged[key] = _overlay(base[key], value, key)
    return merged


def _refuse_a_doubtful_constant(key: str, base: Mapping[str, Any], changes: Mapping[str, Any]) -> None:
    """Where a calibration turns bar into bar, a value in bar could stand before it or after it."""
    calibration, unit = base.get("calibration", {}), base.get("unit", "")
    if "value" not in changes or changes.keys() & {"unit", "calibration"} or calibration.get("kind") == "rotameter":
        return
    if "unit" in calibration and is_convertible(unit, calibration["unit"]):
        raise ValueError(
            f"{key} has a calibration. If this value is the true one, add calibration = false. If it is what the "
            f'instrument showed, add unit = "{unit}".'
        )


def _changes_kind(base: Mapping[str, Any], changes: Mapping[str, Any]) -> bool:
    """Whether a table is now of another kind, to which the rig's keys do not apply."""
    return any(key in base and changes.get(key, base[key]) != base[key] for key in ("kind", "method"))


def _validated(settings: Mapping[str, Any]) -> Rig:
    try:
        return Rig.model_validate(settings)
    except ValidationError as error:
        raise ValueError("\n  ".join(_describe(fault, settings) for fault in error.errors())) from error


def _describe(fault: Mapping[str, Any], settings: Mapping[str, Any]) -> str:
    key = _key_path(fault["loc"], settings)
    if key == "format":
        return "format: this version of dryout reads format 1. Start the file with the line `format = 1`."
    match fault["type"]:
        case "missing":
            return _NO_GEOMETRY if key == "geometry" else f"{key} is missing."
        case "union_tag_not_found":
            return f"{key} needs the key {fault['ctx']['discriminator']}."
        case "union_tag_invalid":
            return f"{key}: '{fault['ctx']['tag']}' is not one of {fault['ctx']['expected_tags']}."
        case "model_type":
            return f'{key} must be a table, like {{ key = "value" }}.'
    message = fault["msg"].removeprefix("Value error, ")
    return f"{key}: {message}" if key else message


def _key_path(location: tuple[str | int, ...], settings: Any) -> str:
    """The dotted key, without the names that pydantic adds for the members of a union."""
    keys = []
    for depth, key in enumerate(location):
        if isinstance(settings, list) and isinstance(key, int):
            keys.append(str(key + 1))
            settings = settings[key]
        elif isinstance(settings, dict) and key in settings:
            keys.append(str(key))
            settings = settings[key]
        elif depth == len(location) - 1 and isinstance(settings, dict) and key not in settings.values():
            keys.append(str(key))
    return ".".join(keys)
