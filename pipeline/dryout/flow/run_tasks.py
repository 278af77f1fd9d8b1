"""A task for each run, done by local processes or by a Dask cluster."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import islice
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext
from prefect.futures import PrefectFuture, as_completed
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from dryout.errors import UsageError
from dryout.flow import keep_private
from dryout.flow.artifacts import publish_run
from dryout.flow.cancelling import stop_if_cancelled
from dryout.flow.progress import announce
from dryout.flow.workers import Workers, died
from dryout.lab.batch import Batch
from dryout.lab.jobs import Job, Outcome

_IN_FLIGHT_ON_DASK = 64

_local_workers: ContextVar[Workers | None] = ContextVar("local_workers", default=None)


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


@contextmanager
def local_workers() -> Iterator[Workers]:
    """Processes start as tasks need them, serve later tasks too, and give their memory back on the way out.

    Within another such block, it takes over that one's processes.
    """
    with _local_workers.get() or Workers() as workers:
        token = _local_workers.set(workers)
        try:
            yield workers
        finally:
            _local_workers.reset(token)


def run_jobs(jobs: Sequence[Job], batch: Batch, compute: Compute) -> None:
    """Each outcome is stored as it arrives, so a sweep that is cut off keeps what it has done."""
    if not jobs:
        return
    if compute.dask:
        _connect(compute.dask)
    announce(jobs[0].doing, 0, len(jobs))
    in_flight = _IN_FLIGHT_ON_DASK if compute.dask else 2 * compute.workers
    for done, (job, future) in enumerate(_finished(jobs, in_flight), 1):
        outcome = _outcome(job, future)
        if job.stage == "reduce" or outcome.fault:
            publish_run(job, outcome, future.task_run_id)
        batch.record(job, outcome)
        announce(job.doing, done, len(jobs))
        stop_if_cancelled()


def _reduce_run(job: Job) -> Outcome:
    if workers := _local_workers.get():
        outcome = workers.perform(job)
    else:  # this is a Dask worker
        from dryout.lab.attempts import perform

        outcome = perform(job)
    if outcome.fault:
        raise RunFailed(outcome)
    return outcome


# As a decorator, this would hide the function's name, and Dask would have to pickle its code and globals.
reduce_run = task(
    name="reduce run", cache_policy=NO_CACHE, persist_result=False, task_run_name="{job.stage} {job.label}"
)(_reduce_run)


def _connect(address: str) -> None:
    context: Any = FlowRunContext.get()
    try:
        context.task_runner.client.run(keep_private)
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
