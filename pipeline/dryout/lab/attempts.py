"""Doing a job, whose files must hold still meanwhile. It is tried again where that can help."""

from dataclasses import replace

from dryout.errors import UsageError
from dryout.lab.early_digests import EarlyDigests
from dryout.lab.faults import StillChanging, fault_of, with_retries
from dryout.lab.jobs import Job, Outcome
from dryout.lab.opening import OpenRun, input_digests, open_run
from dryout.lab.runs import Run, run_at
from dryout.lab.software import SOURCE, versions
from dryout.store.manifest import value_changes
from dryout.store.sweep_cache import FileStamp


def perform(job: Job, early: EarlyDigests | None = None) -> Outcome:
    """Do a job. A failure comes back as data, since it concerns this run alone."""
    theirs = {**job.software, SOURCE: versions()[SOURCE]}
    if differences := "; ".join(value_changes("software", theirs, versions())):
        error = UsageError(f"a worker has other versions ({differences}). Install the same everywhere and restart.")
        return Outcome(replace(fault_of(error), transient=True))
    try:
        return with_retries(lambda: _attempt(job, early))
    except (OSError, MemoryError, StillChanging) as error:
        return Outcome(fault_of(error))


def _attempt(job: Job, early: EarlyDigests | None) -> Outcome:
    run = run_at(job.path, job.rig_file)
    before = _stamps(run)
    settled = {name: stamp for name, stamp in before.items() if stamp.is_settled()}
    digests = early.take({path: before[name] for name, path in run.inputs().items()}) if early else {}
    try:
        outcome = _work(job, open_run(run, digests))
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


def _work(job: Job, opened: OpenRun) -> Outcome:
    from dryout.lab.work import outcome_of  # loads while the log is parsed

    return outcome_of(job, opened)
