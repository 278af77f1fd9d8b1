"""Reading a rig file, with a run's file laid over it."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from dryout.errors import DataError, UsageError
from dryout.rig.model import Rig

_RUN_ONLY = ("decision", "sign_off")
# Either group says where a sensor's readings come from, so a run that gives one drops the rig's other.
_LOGGED, _CONSTANT = {"column", "unit", "file", "calibration"}, {"value"}


def load_rig(rig_file: Path, run_file: Path | None = None) -> Rig:
    """The settings in force for a run. A fault in `run_file` fails that run alone, so it is a DataError."""
    try:
        settings = _read_toml(rig_file)
        if misplaced := [key for key in _RUN_ONLY if key in settings]:
            raise ValueError(f"'{misplaced[0]}' concerns one run. Move it to that run's own <run>.toml.")
        rig = _validated(settings)
    except ValueError as error:
        raise UsageError(f"{rig_file}: {error}") from error
    if run_file is None:
        return rig
    try:
        return _validated(_overlay(settings, _read_toml(run_file)))
    except ValueError as error:
        raise DataError(f"{run_file}: {error}") from error


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_bytes().decode("utf-8-sig"))
    except (FileNotFoundError, IsADirectoryError) as error:
        raise ValueError("there is no such file. `dryout init LOG` drafts a rig file.") from error
    except tomllib.TOMLDecodeError as error:
        raise ValueError(f"this is not valid TOML: {error}.") from error


def _overlay(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    replaced = _LOGGED if "value" in changes else _CONSTANT if "column" in changes else set()
    merged = {key: value for key, value in base.items() if key not in replaced}
    for key, value in changes.items():
        nested = isinstance(value, dict) and isinstance(merged.get(key), dict) and key != "calibration"
        merged[key] = _overlay(merged[key], value) if nested else value
    return merged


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
            return f"{key} is missing."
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
