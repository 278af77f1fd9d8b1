"""The lab's own CHF points, gathered from its stored results."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from dryout.analysis import as_point
from dryout.flags import with_flag
from dryout.lab.batch import RunStatus
from dryout.lab.work import loss_fit_of
from dryout.reduce.flags import EXCURSIVE_INSTABILITY
from dryout.report.negative_slopes import negative_slopes
from dryout.report.views import RunEntry, Signed
from dryout.rig.decisions import SignOff
from dryout.store.manifest import CHF, REPORT, STEPS, TESTS, read_manifest
from dryout.store.names import POINTS_CSV, POINTS_PARQUET
from dryout.store.stored import steps_table, verdict_rows
from dryout.tables import checked, to_csv, to_parquet
from dryout_schemas.points import PointsTable

_LEADING = {"campaign": "str", "run": "str", "test": "int64", "mode": "str", "source": "str", "fluid": "str"}
_NUMBERS = ("diameter", "channel_width", "channel_height", "heated_sides", "heated_length", "G", "P_out", "T_in", "q_p")


def read_campaign(out: Path, runs: Sequence[RunStatus]) -> tuple[list[RunEntry], list[dict[str, Any]]]:
    """The runs of one campaign as they are stored, and the points of those that are current."""
    loaded = [_entry(out, run) for run in runs]
    unstable = {slope.slower for slope in negative_slopes(loaded) or ()}
    entries, points = [], []
    for run, entry in zip(runs, loaded, strict=True):
        if entry.chf:
            chf, *tests = (
                {**row, "flags": with_flag(row["flags"], EXCURSIVE_INSTABILITY)}
                if entry.name_of(row["test"]) in unstable
                else row
                for row in (entry.chf, *entry.tests)
            )
            entry = replace(entry, chf=chf, tests=tests)
        entries.append(entry)
        if entry.state == "current":
            origin = {"campaign": run.campaign, "run": run.name, "source": run.campaign}
            points += [origin | point for test in entry.tests if (point := as_point(test, entry.description))]
    return entries, points


def points_table(points: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """Has the columns of every geometry, whether or not it has such points, or any."""
    frame = pd.DataFrame(list(points))
    frame = frame.reindex(columns=list(dict.fromkeys([*_LEADING, *_NUMBERS, *frame.columns])))
    frame = frame.astype(_LEADING | dict.fromkeys(_NUMBERS, "float64"))
    return checked(PointsTable, frame, POINTS_CSV) if len(frame) else frame


def points_files(table: pd.DataFrame) -> dict[str, bytes]:
    return {POINTS_CSV: to_csv(table), POINTS_PARQUET: to_parquet(table)}


def _entry(out: Path, run: RunStatus) -> RunEntry:
    entry, folder = RunEntry(run.name, run.state, run.fault.message if run.fault else ""), out / run.label
    if run.summary is None:
        return entry
    manifest = read_manifest(folder)
    try:
        names = manifest.outputs.keys() & {CHF, TESTS}
        chf, tests = verdict_rows({name: (folder / name).read_bytes() for name in names})
    except (OSError, ValueError, IndexError):
        if run.state == "current":
            raise
        return entry  # an earlier result that someone has spoilt must not hold up the lab
    sign_off = manifest.settings.get("sign_off")
    return replace(
        entry,
        chf=chf,
        tests=tests,
        steps=steps_table((folder / STEPS).read_bytes()) if run.state == "current" else None,
        result_hash=manifest.result_hash,
        sign_off=SignOff.model_validate(sign_off) if sign_off else None,
        signed=Signed(**manifest.signed) if manifest.signed else None,
        has_report=REPORT in manifest.outputs,
        date=manifest.summary.get("date", ""),
        description=manifest.point,
        loss_fit=loss_fit_of(manifest.heat_loss_fit),
    )
