"""What Prefect's UI shows of the results. They are tables and not Markdown, so that names and messages stay text."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING
from uuid import UUID

from prefect.client.schemas.actions import ArtifactCreate
from prefect.context import FlowRunContext, TaskRunContext

from dryout.lab.jobs import Job, Outcome
from dryout.store.manifest import listed_status

if TYPE_CHECKING:
    from dryout.report.views import BenchmarkEntry


def publish_run(job: Job, outcome: Outcome, task_run: UUID) -> None:
    row = {"run": job.label}
    if outcome.manifest:
        summary = outcome.manifest.summary
        row |= {"status": listed_status(summary), "q_eff": summary["shown"], "tests": str(len(summary["tests"]))}
        row |= {"to note": ", ".join(summary["warnings"])}
        row |= {"data": "synthetic" if summary["synthetic"] else "measured", "result": outcome.manifest.result_hash}
    elif outcome.fault:
        row |= {"status": "failed", "error": outcome.fault.message}
    _publish([row], task_run)


def publish_leaderboard(entry: "BenchmarkEntry") -> None:
    """From within a task. Under its key, Prefect shows how the leaderboard has changed from sweep to sweep."""
    from dryout.benchmark import leaderboard

    rows = [
        {
            "rank": str(standing.rank or "-"),
            "correlation": standing.correlation,
            "points": str(standing.n),
            "mean absolute error [%]": _percent(standing.mae),
            "mean error [%]": _percent(standing.mean_error),
            f"within {entry.result.band:g} % [%]": _percent(standing.within_band),
            "range": standing.fitness,
            "points in range": str(standing.n_in_range),
        }
        for standing in leaderboard(entry.result, "inlet")
        if standing.n
    ]
    context = TaskRunContext.get()
    assert context
    key = f"leaderboard-{entry.folder.rpartition('/')[2]}"
    _publish(rows, context.task_run.id, key, f"{entry.title}: CHF from the inlet conditions")


def _percent(value: float) -> str:
    return f"{value:.1f}" if math.isfinite(value) else "-"


def _publish(
    rows: Sequence[Mapping[str, str]], task_run: UUID, key: str | None = None, description: str | None = None
) -> None:
    context = FlowRunContext.get()
    assert context
    assert context.flow_run
    artifact = ArtifactCreate(
        type="table",
        key=key,
        description=description,
        data=json.dumps(rows),
        flow_run_id=context.flow_run.id,
        task_run_id=task_run,
    )
    context.client.create_artifact(artifact)
