"""Checking stored results against the raw files. Everything is read and hashed afresh, and nothing is written."""

import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd

from dryout.errors import DataError, DryoutError, UsageError
from dryout.lab.agreement import GROUND, agreement, table_difference
from dryout.lab.attempts import perform
from dryout.lab.batch import label_of, status_of
from dryout.lab.campaigns import find_lab
from dryout.lab.faults import fault_of
from dryout.lab.jobs import Job, Outcome
from dryout.lab.own_points import points_files, points_table, read_campaign
from dryout.lab.runs import run_at
from dryout.lab.software import same_dryout, versions
from dryout.lab.work import fit_of
from dryout.paths import absolute
from dryout.store.contents import Contents, stored_contents
from dryout.store.files import file_digest
from dryout.store.manifest import (
    CHF,
    MANIFEST,
    TABLES,
    Manifest,
    file_changes,
    fit_changes,
    read_manifest,
    result_hash,
    value_changes,
)
from dryout.store.names import CONTENTS, POINTS_CSV, POINTS_PARQUET
from dryout.store.stored import StoredResult
from dryout.tables import from_csv

Fitter = Callable[[Path, Path, tuple[str, ...]], dict[str, Any]]


@dataclass(frozen=True)
class Check:
    subject: str
    differences: list[str] = field(default_factory=list)
    """Empty if it passed."""
    notes: list[str] = field(default_factory=list)


def verify(out: Path, raw: Path) -> Iterator[Check]:
    """A check of each result in `out`, which may be one run's or one campaign's folder, and of the combined files."""
    if not raw.is_dir():
        raise UsageError(f"--raw {raw} is not a folder.")
    contents, folders = stored_contents(out), _result_folders(out)
    is_lab = any((out / name).exists() for name in (CONTENTS, POINTS_CSV))
    if not (folders or is_lab):
        raise UsageError(f"{out} holds no results. Name the folder that was given as --out.")
    fitter = cache(_refit)
    for folder in folders:
        label = folder.relative_to(out).as_posix() if folder != out else out.name
        gone = contents is not None and contents.runs.get(label) == "raw files gone"
        yield _guarded(Check(label), _check_run, folder, None if gone else raw, fitter)
    if is_lab:
        yield _guarded(Check("combined tables"), _check_combined, out, raw, contents)


def _guarded(check: Check, fill: Callable[..., None], *arguments: Any) -> Check:
    try:
        fill(check, *arguments)
    except (DryoutError, OSError) as error:
        check.differences.append(fault_of(error).message)
    return check


def _result_folders(out: Path) -> list[Path]:
    for patterns in ([""], ["[!.]*/", "[!.]*/*/"]):
        if found := {path.parent for start in patterns for name in (MANIFEST, CHF) for path in out.glob(start + name)}:
            return sorted(found)
    return []


def _check_run(check: Check, folder: Path, raw: Path | None, fitter: Fitter) -> None:
    stored = read_manifest(folder)
    check.differences.extend(_altered("stored result", folder, stored.outputs))
    check.differences.extend(_broken_hashes(folder, stored))
    if raw is None:
        check.notes.append("its raw files are gone, so it is not recomputed, and is in no combined table")
        return
    rig_file = _rig_file(raw, stored)
    path = absolute(rig_file.parent / stored.source)
    inputs = [absolute(rig_file.parent / name) for name in stored.inputs]
    if missing := [f"input {file} is missing" for file in inputs if not file.is_file()]:
        check.differences.extend(missing)
        return
    job = Job("reduce", folder.name, stored.campaign, path, rig_file, folder.parent, versions())
    try:
        fit = fitter(rig_file, folder.parent, tuple(stored.heat_loss_fit["runs"])) if stored.heat_loss_fit else None
        outcome = perform(replace(job, fit=fit))
    except DataError as error:
        outcome = Outcome(fault_of(error))
    now = outcome.inputs or {name: file_digest(file) for name, file in run_at(path, rig_file).inputs().items()}
    check.differences.extend(f"input {rig_file.parent / change}" for change in file_changes(stored.inputs, now))
    _compare(check, folder, stored, outcome, same_inputs=now == stored.inputs)


def _compare(check: Check, folder: Path, stored: Manifest, outcome: Outcome, *, same_inputs: bool) -> None:
    software = list(value_changes("software", stored.software, versions()))
    if outcome.manifest is None:
        intact = "its files are intact, but " if software and not check.differences else ""
        why = outcome.fault and outcome.fault.message
        check.differences.extend([f"{intact}it cannot be recomputed: {why}", *software])
        return
    settings = list(value_changes("setting", stored.settings, outcome.manifest.settings))
    if not same_dryout(stored.software):
        check.differences.extend(() if same_inputs else settings)
        _compare_verdicts(check, StoredResult(folder, stored), outcome.files, "; ".join(software))
        return
    tables = []
    for name in (name for name in TABLES if (folder / name).is_file()):
        tables += _table_changes(folder / name, from_csv, outcome.files[name], same_software=not software)
    if tables or not same_inputs:
        fit = fit_changes(stored, outcome.manifest)
        check.differences.extend([*settings, *fit, *tables, *(software if tables else ())])
    elif software:
        check.notes.append(f"the numbers agree, though {'; '.join(software)}")
    elif settings or stored.point != outcome.manifest.point:
        check.differences.extend([f"{folder / MANIFEST} does not describe this result", *settings])


def _compare_verdicts(check: Check, stored: StoredResult, recomputed: dict[str, bytes], software: str) -> None:
    """Another dryout finds other windows and steps, so only the verdicts can be held against each other."""
    tables = stored.intact_tables()
    if tables is None:  # which the check says already
        return
    verdict = agreement(tables, recomputed)
    changed = f"this version of dryout gives another verdict: {'; '.join(verdict.differences)}"
    if check.differences:
        check.differences.extend([changed] if verdict.differences else [])
    elif verdict.differences:
        check.differences.append(f"its files are intact, but {changed}")
        check.notes.append("reducing the run again stores the new result, and keeps this one in history/")
    else:
        check.notes.append(f"another version of dryout made it. Its files are intact, and this one gives {GROUND}")
        if verdict.further_tests:
            check.notes.append(f"this version finds more in the log: test {', '.join(map(str, verdict.further_tests))}")
    check.notes.append(software)


def _rig_file(raw: Path, stored: Manifest) -> Path:
    """`raw` may be the lab, or the folder of the rig file."""
    beside, below = raw / stored.rig_file, raw / stored.rig_folder / stored.rig_file
    return beside if beside.is_file() and not below.is_file() else below


def _refit(rig_file: Path, results: Path, sources: tuple[str, ...]) -> dict[str, Any]:
    """`results` is the folder of these runs' results, which say what their decisions mean."""
    points = []
    for source in sources:
        run = run_at(absolute(rig_file.parent / source), rig_file)
        outcome = perform(Job("heat loss", run.name, None, run.path, rig_file, results, versions()))
        if outcome.loss_points is None:
            raise DataError(f"its heat-loss fit needs {source}: {outcome.fault and outcome.fault.message}")
        points.append(outcome.loss_points)
    return {"id": "", "runs": list(sources), **fit_of(points)}


def _altered(kind: str, folder: Path, digests: Mapping[str, str]) -> Iterator[str]:
    for name, digest in digests.items():
        path = folder / name
        if not path.is_file():
            yield f"{kind} {path} is missing"
        elif file_digest(path) != digest:
            yield f"{kind} {path} changed"


def _broken_hashes(folder: Path, stored: Manifest) -> Iterator[str]:
    if result_hash(stored.outputs) != stored.result_hash:
        yield f"{folder / MANIFEST}: the result hash is not that of its tables"
    for revision in stored.history:
        archive = folder / revision["folder"]
        outputs = read_manifest(archive).outputs
        yield from _altered("superseded result", archive, {name: outputs[name] for name in TABLES if name in outputs})
        if result_hash(outputs) != revision["result_hash"]:
            yield f"{archive / MANIFEST} is not that of the superseded result"


def _table_changes(
    path: Path, parse: Callable[[bytes], pd.DataFrame], recomputed: bytes, *, same_software: bool
) -> list[str]:
    content = path.read_bytes()
    if content == recomputed:
        return []
    try:
        difference = table_difference(parse(content), parse(recomputed), same_software=same_software)
    except (ValueError, OSError):
        difference = "it is not a table"
    return [f"{path} does not match the recomputed table: {difference}"] if difference else []


def _check_combined(check: Check, out: Path, raw: Path, contents: Contents | None) -> None:
    if contents is None:
        raise DataError(f"{out / CONTENTS} is missing or damaged. `dryout process` writes it again.")
    check.differences.extend(_altered("input", raw, contents.inputs))
    check.differences.extend(_altered("stored result", out, contents.outputs))
    check.notes.extend(_without_result(raw, out, contents))
    current = [label for label, state in contents.runs.items() if state == "current"]
    recomputed = points_files(points_table(_points(out, current)))
    software = list(value_changes("software", contents.software, versions()))
    for name, parse in ((POINTS_CSV, from_csv), (POINTS_PARQUET, lambda content: pd.read_parquet(io.BytesIO(content)))):
        if changes := _table_changes(out / name, parse, recomputed[name], same_software=not software):
            check.differences.extend([*changes, *software])


def _points(out: Path, labels: Sequence[str]) -> Iterator[dict[str, Any]]:
    for campaign, members in groupby((label.partition("/") for label in labels), key=lambda parts: parts[0]):
        runs = [status_of(campaign, run, "current", read_manifest(out / campaign / run)) for _, _, run in members]
        try:
            yield from read_campaign(out, runs)[1]
        except (ValueError, KeyError, TypeError, IndexError) as error:
            raise DataError(f"they cannot be recomputed, since a table in {out / campaign} is damaged.") from error


def _without_result(raw: Path, out: Path, contents: Contents) -> Iterator[str]:
    for campaign in find_lab(raw, out).campaigns:
        for label in (label_of(campaign.name, name) for name in (*(r.name for r in campaign.runs), *campaign.refused)):
            if (state := contents.runs.get(label, "not yet processed")) != "current":
                yield f"{label} is not in them ({state})"
