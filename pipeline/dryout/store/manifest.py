"""A run's manifest: what its result came from, and what was written."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from dryout.errors import DataError
from dryout.store.files import data_digest

FORMAT = 2
"""Format 1 had no `tests.csv`, and no `pins`, `signed`, `summary.kind` or `summary.tests`."""
MANIFEST, REPORT = "manifest.json", "report.html"
STEPS, CHF, TESTS, BUDGET = TABLES = ("steps.csv", "chf.csv", "tests.csv", "budget.csv")
NO_CHF_KINDS = ("adiabatic", "dry")
_TABLES_OF = {1: {STEPS, CHF, BUDGET}, 2: set(TABLES)}
_SINCE_FORMAT_2: dict[str, Any] = {"pins": [], "signed": None}
_SUMMARY = {"status", "q_eff", "shown", "warnings", "synthetic"}


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """The fields of `manifest.json`. Paths of inputs start at the rig file's folder, those of outputs at its own."""

    format: int = FORMAT
    run: str
    campaign: str | None
    source: str
    """The run's file or folder."""
    rig_file: str
    rig_folder: str
    """The name of the rig file's folder."""
    result_hash: str
    summary: dict[str, Any]
    """Enough of `chf.csv` and `tests.csv` to list the run."""
    key: str
    inputs: dict[str, str]
    outputs: dict[str, str]
    software: dict[str, str]
    settings: dict[str, Any]
    point: dict[str, Any]
    """The columns of a points table that come from the settings."""
    heat_loss_fit: dict[str, Any] | None
    history: list[dict[str, Any]] = field(default_factory=list)
    pins: list[dict[str, Any]] = field(default_factory=list)
    """A `Pin` for each decision that names a step by its number."""
    signed: dict[str, Any] | None = None
    """A `Signed`, if the sign-off names an earlier result."""
    notice: str = ""
    """Why the report says that it is out of date, while it does."""


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        stored = json.loads(path.read_bytes())
        if (number := stored["format"]) not in _TABLES_OF:
            raise DataError(f"{path} has format {number}, and this dryout reads up to {FORMAT}. Upgrade dryout.")
        stored = _SINCE_FORMAT_2 | stored if number == 1 else stored
        stored.setdefault("notice", "")
        manifest = Manifest(**{f.name: stored[f.name] for f in fields(Manifest)})
        if not manifest.summary.keys() >= _SUMMARY or _TABLES_OF[number] - manifest.outputs.keys():
            raise ValueError
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise DataError(f"{path} is damaged. Reduce the run again.") from error
    return manifest


def stored_manifest(folder: Path) -> Manifest | None:
    """None where there is no result that this version can use."""
    try:
        return read_manifest(folder)
    except (DataError, FileNotFoundError, NotADirectoryError):
        return None


def listed_status(summary: Mapping[str, Any]) -> str:
    """Of a run or of one of its tests. One that is no CHF test goes by its kind, since nothing is wrong with it."""
    return str(summary["kind"] if summary.get("kind") in NO_CHF_KINDS else summary["status"])


def content_key(run: str, inputs: Mapping[str, str], software: Mapping[str, str], fit: str | None) -> str:
    """Two reductions with the same key give the same result. `fit` identifies the points of a heat-loss fit."""
    return data_digest([run, inputs, software, fit])


def result_hash(outputs: Mapping[str, str]) -> str:
    """Of the tables alone, so that a note or a sign-off does not change it."""
    return data_digest({name: outputs[name] for name in TABLES if name in outputs})


def changes(old: Manifest, new: Manifest) -> list[str]:
    """In words, how the inputs of `new` differ."""
    return [
        *file_changes(old.inputs, new.inputs),
        *value_changes("setting", old.settings, new.settings),
        *fit_changes(old, new),
        *value_changes("software", old.software, new.software),
    ]


def fit_changes(old: Manifest, new: Manifest) -> list[str]:
    before, after = _line(old.heat_loss_fit), _line(new.heat_loss_fit)
    return [f"the campaign's heat-loss fit changed from {before} to {after}"] if before != after else []


def file_changes(old: Mapping[str, str], new: Mapping[str, str]) -> Iterator[str]:
    for name in sorted(old.keys() | new.keys()):
        if old.get(name) != new.get(name):
            yield f"{name} {'was added' if name not in old else 'is gone' if name not in new else 'changed'}"


def value_changes(kind: str, old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[str]:
    before, after = flattened(old), flattened(new)
    for key in before | after:
        if before.get(key) != after.get(key):
            yield f"{kind} {key} changed from {before.get(key, 'nothing')} to {after.get(key, 'nothing')}"


def flattened(value: Any, key: str = "") -> dict[str, Any]:
    """The values that are set, by their dotted keys."""
    if isinstance(value, list):
        value = dict(enumerate(value, 1))
    if not isinstance(value, Mapping):
        return {} if value in (None, "") else {key: value}
    return {k: v for name, part in value.items() for k, v in flattened(part, f"{key}.{name}".lstrip(".")).items()}


def _line(fit: Mapping[str, Any] | None) -> str:
    return f"{fit['intercept']:.6g} W + {fit['slope']:.6g} W/K on {fit['points']} steps" if fit else "none"
