"""Doing a job: from a run's files, which must hold still meanwhile, to the bytes and manifest of its result."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields, replace
from typing import Any

from dryout.analysis import RunResult, point_description
from dryout.analysis.catalogue import to_note
from dryout.errors import UsageError
from dryout.lab.faults import StillChanging, fault_of, with_retries
from dryout.lab.jobs import Job, Outcome
from dryout.lab.reduction import input_digests, load_run
from dryout.lab.runs import Run, run_at
from dryout.lab.sign_off import find_signed
from dryout.lab.software import SOURCE, versions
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
    value_changes,
)
from dryout.store.results import history_for
from dryout.store.stored import RunFolder
from dryout.store.sweep_cache import FileStamp
from dryout.tables import to_csv


def perform(job: Job) -> Outcome:
    """Do a job. A failure comes back as data, since it concerns this run alone."""
    theirs = {**job.software, SOURCE: versions()[SOURCE]}
    if differences := "; ".join(value_changes("software", theirs, versions())):
        error = UsageError(f"a worker has other versions ({differences}). Install the same everywhere and restart.")
        return Outcome(replace(fault_of(error), transient=True))
    try:
        return with_retries(lambda: _attempt(job))
    except (OSError, MemoryError, StillChanging) as error:
        return Outcome(fault_of(error))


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


def _attempt(job: Job) -> Outcome:
    run = run_at(job.path, job.rig_file)
    before = _stamps(run)
    settled = {name: stamp for name, stamp in before.items() if stamp.is_settled()}
    try:
        outcome = _work(job, run)
    except (OSError, MemoryError):
        raise
    except Exception as error:
        outcome = Outcome(fault_of(error), input_digests(run, {}))
    after = _stamps(run_at(job.path, job.rig_file))
    if moved := sorted(name for name in before | after if before.get(name) != after.get(name)):
        raise StillChanging(job.rig_file.parent / moved[0])
    return replace(outcome, stamps=settled)


def _stamps(run: Run) -> dict[str, FileStamp]:
    return {name: FileStamp.of(path) for name, path in run.inputs().items()}


def _work(job: Job, run: Run) -> Outcome:
    run_folder = RunFolder(job.out, job.label)
    loaded = load_run(run, run_folder)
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
        {name: row[name] for name in ("test", "superseded")} | _verdict(row, display)
        for row in result.tests.to_dict("records")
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
