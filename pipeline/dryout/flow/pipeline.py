"""The flow: a sweep of a lab, with a task for each run."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar, cast

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.actions import ArtifactCreate
from prefect.context import FlowRunContext
from prefect.futures import PrefectFuture, as_completed
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner
from prefect.utilities.annotations import opaque

from dryout.errors import UsageError
from dryout.flow import keep_private
from dryout.flow.server import prefect_server
from dryout.flow.workers import Workers, died
from dryout.lab.faults import Fault
from dryout.lab.jobs import Job, Outcome
from dryout.lab.sweep import Inventory, Request, Summary, sweep
from dryout.store.manifest import listed_status

T = TypeVar("T")

_IN_FLIGHT_ON_DASK = 64

Progress = Callable[[str, int, int], None]
"""Is told what is being done, and how many of how many parts are finished."""

_local_workers: ContextVar[Workers | None] = ContextVar("local_workers", default=None)
# Not a parameter of the flow, since Prefect sends those to every Dask worker.
_progress: ContextVar[Progress] = ContextVar("progress", default=lambda *_: None)


@dataclass(frozen=True)
class Compute:
    """Where the runs are reduced: in local processes, or on the Dask cluster at this address."""

    workers: int = 1
    dask: str | None = None

    def task_runner(self) -> TaskRunner[Any]:
        if self.dask is None:
            return ThreadPoolTaskRunner(max_workers=self.workers)  # each thread attends one process
        try:
            from prefect_dask.task_runners import DaskTaskRunner
        except ImportError as error:
            raise UsageError("--dask needs prefect-dask. Install dryout with its extra `dask`.") from error
        return DaskTaskRunner(address=self.dask)


class RunFailed(Exception):
    """Carries an outcome back from a task that Prefect is to show as failed."""

    def __str__(self) -> str:
        return str(self.args[0].fault.message)


def process(request: Request, compute: Compute, progress: Progress) -> Summary:
    """Run the flow once."""
    configured = process_lab.with_options(task_runner=compute.task_runner())
    progress("Starting Prefect", 0, 0)
    with prefect_server(full=False), _holding(_progress, progress):
        return configured(request, compute)


def _process_lab(request: Request, compute: Compute) -> Summary:
    """Reduce the new and changed runs of a lab, then validate, benchmark and report."""
    context, progress = FlowRunContext.get(), _progress.get()
    assert context

    def run(jobs: Sequence[Job]) -> Iterator[tuple[Job, Outcome]]:
        if compute.dask:
            _connect(context.task_runner, compute.dask)
        progress(jobs[0].doing, 0, len(jobs))
        in_flight = _IN_FLIGHT_ON_DASK if compute.dask else 2 * compute.workers
        for done, (job, future) in enumerate(_finished(jobs, in_flight), 1):
            outcome = _outcome(job, future)
            if job.stage == "reduce" or outcome.fault:
                context.client.create_artifact(_artifact(job, outcome, future, context))
            yield job, outcome
            progress(job.doing, done, len(jobs))

    def combine(request: Request, inventory: Inventory) -> tuple[dict[str, bytes], list[Fault]]:
        workers.dismiss()
        progress("Benchmarking and reporting", 0, 0)
        return combine_runs(_as_is(request), _as_is(inventory))

    with Workers() as workers, _holding(_local_workers, workers):
        return sweep(request, run, combine, lambda: progress("Waiting for another dryout", 0, 0))


def _reduce_run(job: Job) -> Outcome:
    if workers := _local_workers.get():
        outcome = workers.perform(job)
    else:  # this is a Dask worker
        from dryout.lab.work import perform

        outcome = perform(job)
    if outcome.fault:
        raise RunFailed(outcome)
    return outcome


def _combine_runs(request: Request, inventory: Inventory) -> tuple[dict[str, bytes], list[Fault]]:
    from dryout.lab.combine import combine

    return combine(request, inventory)


# As decorators, these would hide the functions' names, and Dask would have to pickle their code and globals.
process_lab = flow(name="dryout process", validate_parameters=False, persist_result=False)(_process_lab)
reduce_run = task(
    name="reduce run", cache_policy=NO_CACHE, persist_result=False, task_run_name="{job.stage} {job.label}"
)(_reduce_run)
combine_runs = task(name="validate, benchmark and report", cache_policy=NO_CACHE, persist_result=False)(_combine_runs)


@contextmanager
def _holding(variable: ContextVar[T], value: T) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def _as_is(argument: T) -> T:
    """Spares Prefect a search through the argument for futures."""
    return cast(T, opaque(argument))


def _connect(runner: Any, address: str) -> None:
    try:
        runner.client.run(keep_private)
    except (OSError, ValueError, ImportError) as error:
        raise UsageError(
            f"--dask {address}: {error}. Check the scheduler's address, and that its workers have dryout."
        ) from error


def _finished(jobs: Sequence[Job], in_flight: int) -> Iterator[tuple[Job, PrefectFuture[Outcome]]]:
    """Only a few are submitted at a time, so that memory does not grow with the lab."""
    waiting = iter(jobs)
    running: dict[PrefectFuture[Outcome], Job] = {}
    while True:
        running |= {reduce_run.submit(job): job for job in islice(waiting, in_flight - len(running))}
        if not running:
            return
        future = next(as_completed(list(running)))
        yield running.pop(future), future


def _outcome(job: Job, future: PrefectFuture[Outcome]) -> Outcome:
    try:
        return future.result()
    except RunFailed as failure:
        outcome: Outcome = failure.args[0]
        return outcome
    except Exception as error:
        return died(job, f"Look in its log for {type(error).__name__}")


def _artifact(job: Job, outcome: Outcome, future: Any, context: FlowRunContext) -> ArtifactCreate:
    """A table and not Markdown, so that names and messages stay text."""
    row = {"run": job.label}
    if outcome.manifest:
        summary = outcome.manifest.summary
        row |= {"status": listed_status(summary), "q_eff": summary["shown"], "tests": str(len(summary["tests"]))}
        row |= {"to note": ", ".join(summary["warnings"])}
        row |= {"data": "synthetic" if summary["synthetic"] else "measured", "result": outcome.manifest.result_hash}
    elif outcome.fault:
        row |= {"status": "failed", "error": outcome.fault.message}
    flow_run = context.flow_run.id if context.flow_run else None
    return ArtifactCreate(type="table", data=json.dumps([row]), flow_run_id=flow_run, task_run_id=future.task_run_id)
