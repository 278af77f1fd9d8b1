"""The pipeline as a Prefect flow: ingest and reduce each stale run, then validate, benchmark and report.

The stages across runs import their libraries late, so that an idle sweep loads none of them.
"""

from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Generic, TypeVar

from prefect import flow, task
from prefect.cache_policies import NO_CACHE

from dryout.flow.artifacts import publish_leaderboard
from dryout.flow.cancelling import cancellation_as_error, stop_if_cancelled
from dryout.flow.progress import Progress, announce, announcing_to
from dryout.flow.run_tasks import Compute, local_workers, run_jobs
from dryout.flow.server import prefect_server
from dryout.lab.jobs import Job
from dryout.lab.sweep import Request, Summary, Sweep, open_sweep

if TYPE_CHECKING:
    from dryout.lab.combine import LabPoints, LabScores

T = TypeVar("T")

_STARTED_AHEAD = 2  # workers; a sweep with one new run would waste any more


def _process_lab(request: Request, compute: Compute) -> Summary:
    """Reduce the new and changed runs of a lab, then validate, benchmark and report."""
    with open_sweep(request, on_wait=lambda: announce("Waiting for another dryout")) as sweep:
        with local_workers():
            run_jobs(sweep.batch.loss_jobs(), sweep.batch, compute)
            run_jobs(find_stale_runs(sweep), sweep.batch, compute)
        if sweep.needs_combining():
            stop_if_cancelled()
            points = validate_points(sweep)
            scores = benchmark_points(sweep, points)
            write_reports(sweep, points, scores)
        return sweep.finish()


# As a decorator, this would hide the function's name, and Dask would have to pickle its code and globals.
process_lab = flow(name="dryout process", validate_parameters=False, persist_result=False)(_process_lab)


class Parcel(Generic[T]):
    """What one task hands to the next. Prefect would search a dataclass for futures, down to each cell."""

    def __init__(self, content: T) -> None:
        self.content = content


@task(task_run_name="find stale runs", cache_policy=NO_CACHE, persist_result=False)
def find_stale_runs(sweep: Sweep) -> list[Job]:
    return sweep.batch.reduction_jobs()


@task(task_run_name="validate points", cache_policy=NO_CACHE, persist_result=False)
def validate_points(sweep: Sweep) -> Parcel["LabPoints"]:
    announce("Validating points")
    from dryout.lab import combine

    return Parcel(combine.validate_points(sweep))


@task(task_run_name="benchmark points", cache_policy=NO_CACHE, persist_result=False)
def benchmark_points(sweep: Sweep, points: Parcel["LabPoints"]) -> Parcel["LabScores"]:
    announce("Benchmarking")
    from dryout.lab import combine

    scores = combine.benchmark_points(sweep, points.content)
    for benchmark in scores.benchmarks:
        publish_leaderboard(benchmark)
    return Parcel(scores)


@task(task_run_name="write reports", cache_policy=NO_CACHE, persist_result=False)
def write_reports(sweep: Sweep, points: Parcel["LabPoints"], scores: Parcel["LabScores"]) -> None:
    announce("Writing reports")
    from dryout.lab import combine

    combine.write_reports(sweep, points.content, scores.content)


def process(request: Request, compute: Compute, progress: Progress) -> Summary:
    """Run the flow once. While Prefect's server starts, the libraries that will be needed are loaded."""
    configured = process_lab.with_options(task_runner=compute.task_runner())
    with announcing_to(progress), local_workers() as workers:
        announce("Starting Prefect")
        for _ in range(0 if compute.dask else min(compute.workers, _STARTED_AHEAD)):
            workers.start_one()
        with prefect_server(full=False, meanwhile=partial(_load_ahead, request)), cancellation_as_error():
            return configured(request, compute)


def _load_ahead(request: Request) -> None:
    for module in ("lab.combine", *(("report.campaign", "report.benchmark") if request.report else ())):
        import_module(f"dryout.{module}")
