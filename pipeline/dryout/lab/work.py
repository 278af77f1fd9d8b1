"""The work of a job: from an open run to the bytes and manifest of its result."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields, replace
from typing import Any

from dryout.analysis import RunResult, point_description
from dryout.analysis.catalogue import to_note
from dryout.lab.jobs import Job, Outcome
from dryout.lab.opening import OpenRun
from dryout.lab.reduction import read_to_end
from dryout.lab.runs import Run
from dryout.lab.sign_off import find_signed
from dryout.lab.software import versions
from dryout.paths import relative
from dryout.reduce import LossFit, LossPoints, fit_heat_loss
from dryout.report.numbers import Display
from dryout.rig import Rig
from dryout.store.files import digests_of
from dryout.store.manifest import (
    BUDGET,
    CHF,
    NO_CHF_KINDS,
    STEPS,
    TESTS,
    Manifest,
    content_key,
    result_hash,
)
from dryout.store.results import history_for
from dryout.store.stored import RunFolder
from dryout.tables import rows_of, to_csv


def fit_of(points: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """The heat-loss fit through the `loss_points` of several outcomes."""
    return asdict(fit_heat_loss([LossPoints(**run) for run in points]))


def loss_fit_of(fit: Mapping[str, Any] | None) -> LossFit | None:
    """From the plain data of a job or a manifest."""
    return LossFit(**{f.name: fit[f.name] for f in fields(LossFit)}) if fit else None


def tables_of(result: RunResult) -> dict[str, bytes]:
    """The files that the result hash covers."""
    frames = {STEPS: result.steps, CHF: result.chf, TESTS: result.tests, BUDGET: result.budget}
    return {name: to_csv(frame) for name, frame in frames.items()}


def outcome_of(job: Job, opened: OpenRun) -> Outcome:
    run, run_folder = opened.run, RunFolder(job.out, job.label)
    loaded = read_to_end(opened, run_folder)
    if job.stage == "heat loss":
        return Outcome(inputs=loaded.inputs, loss_points=asdict(loaded.measure_loss()))
    result = loaded.reduce(loss_fit_of(job.fit))
    rig, inputs, pinned = loaded.rig, loaded.inputs, loaded.pinned
    tables = tables_of(result)
    manifest = _manifest(job, run, rig, result, inputs, digests_of(tables))
    signed, copies = find_signed(run_folder, rig, manifest, tables)
    manifest = replace(
        manifest,
        history=history_for(manifest, run_folder.path),
        pins=[asdict(pin) for pin in pinned.pins],
        signed=asdict(signed) if signed else None,
    )
    files = tables | copies
    if job.report:
        from dryout.report.run import run_files
        from dryout.report.views import Audit, Revision

        history = [Revision(**entry) for entry in manifest.history]
        renumbered = pinned.renumbered(result.timeline.steps)
        audit = Audit(manifest.result_hash, inputs, versions(), history, job.campaign, signed, renumbered)
        files |= run_files(result, audit, run.rig_file.parent)
    return Outcome(inputs=inputs, manifest=replace(manifest, outputs=digests_of(files)), files=files)


def _manifest(
    job: Job, run: Run, rig: Rig, result: RunResult, inputs: dict[str, str], tables: dict[str, str]
) -> Manifest:
    """`rig` is as the user wrote it."""
    return Manifest(
        run=run.name,
        campaign=job.campaign,
        source=relative(run.path, run.rig_file.parent),
        rig_file=run.rig_file.name,
        rig_folder=run.rig_file.parent.name,
        result_hash=result_hash(tables),
        summary=_summary(result),
        key=content_key(job.label, inputs, versions(), job.fit["id"] if job.fit else None),
        inputs=inputs,
        outputs=tables,
        software=versions(),
        settings=rig.model_dump(mode="json"),
        point=point_description(rig),
        heat_loss_fit=job.fit,
    )


def _summary(result: RunResult) -> dict[str, Any]:
    """Enough to list the run without loading pandas or pint."""
    display = Display(result.rig.display)
    tests = [
        {name: row[name] for name in ("test", "superseded")} | _verdict(row, display) for row in rows_of(result.tests)
    ]
    date = result.samples.start.date().isoformat() if result.samples.start else ""
    return _verdict(result.point, display) | {"synthetic": result.rig.synthetic, "tests": tests, "date": date}


def _verdict(point: Mapping[Any, Any], display: Display) -> dict[str, Any]:
    known = math.isfinite(point["q_eff"]) and point["kind"] not in NO_CHF_KINDS
    q_eff = float(f"{point['q_eff']:.10g}") if known else None
    form = {"reached": "{}", "not_reached": "> {}", "inconclusive": "({})"}[point["status"]]
    return {
        "status": point["status"],
        "kind": point["kind"],
        "q_eff": q_eff,
        "shown": form.format(display.in_full(point, "q_eff")) if q_eff else "",
        "warnings": [flag.name for flag in to_note(point["flags"])],
    }
