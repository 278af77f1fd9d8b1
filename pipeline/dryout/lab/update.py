"""The pipeline in this process, for callers that do without Prefect."""

from dryout.lab.attempts import perform
from dryout.lab.combine import benchmark_points, validate_points, write_reports
from dryout.lab.sweep import Request, Summary, open_sweep


def bring_up_to_date(request: Request) -> Summary:
    """Leaves the same files as `dryout process`."""
    with open_sweep(request) as sweep:
        for job in sweep.batch.loss_jobs():
            sweep.batch.record(job, perform(job))
        for job in sweep.batch.reduction_jobs():
            sweep.batch.record(job, perform(job))
        if sweep.needs_combining():
            points = validate_points(sweep)
            scores = benchmark_points(sweep, points)
            write_reports(sweep, points, scores)
        return sweep.finish()
