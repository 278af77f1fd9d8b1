"""The flow runs of a deployment, kept few and finished, so that the server's database stays level."""

from contextlib import suppress
from typing import Any
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import ArtifactFilter, FlowRunFilter
from prefect.client.schemas.objects import FlowRun, State
from prefect.client.schemas.sorting import FlowRunSort
from prefect.exceptions import ObjectNotFound
from prefect.states import Cancelled, Crashed

IDLE, MERGED = "Idle", "Merged"
"""The states of a flow run that found nothing to do, and of one whose work a later one did."""

KEPT_IDLE, KEPT_OTHERS = 50, 500
_AT_ONCE = 20  # so that a long backlog holds up no sweep


def close_unfinished(client: SyncPrefectClient, deployment: UUID) -> None:
    """Call it between sweeps, when no flow run is truly under way."""
    for run in _runs(client, deployment, {"type": {"any_": ["PENDING", "RUNNING", "PAUSED", "CANCELLING"]}}):
        asked = run.state is not None and (run.state.is_cancelling() or run.state.is_paused())
        state: State[Any] = Cancelled() if asked else Crashed(message="dryout serve was stopped, or lost its server.")
        client.set_flow_run_state(run.id, state, force=True)


def forget_old(client: SyncPrefectClient, deployment: UUID) -> None:
    """Not by Prefect's vacuum, which would delete the runs of the user's other flows too."""
    finished = {"any_": ["COMPLETED", "FAILED", "CANCELLED", "CRASHED"]}
    idle = _runs(client, deployment, {"name": {"any_": [IDLE, MERGED]}}, skip=KEPT_IDLE)
    others = _runs(client, deployment, {"type": finished, "name": {"not_any_": [IDLE, MERGED]}}, skip=KEPT_OTHERS)
    with suppress(ObjectNotFound):  # someone was quicker
        for run in others:
            _delete_artifacts(client, run)
        for run in (*idle, *others):
            client.delete_flow_run(run.id)


def _delete_artifacts(client: SyncPrefectClient, run: FlowRun) -> None:
    """Tasks and logs go with their flow run, but artifacts stay."""
    own = ArtifactFilter.model_validate({"flow_run_id": {"any_": [run.id]}})
    while artifacts := client.read_artifacts(artifact_filter=own):
        for artifact in artifacts:
            client.delete_artifact(artifact.id)


def _runs(client: SyncPrefectClient, deployment: UUID, state: dict[str, Any], skip: int = 0) -> list[FlowRun]:
    wanted = FlowRunFilter.model_validate({"deployment_id": {"any_": [deployment]}, "state": state})
    newest_first = FlowRunSort.EXPECTED_START_TIME_DESC
    return client.read_flow_runs(flow_run_filter=wanted, sort=newest_first, offset=skip, limit=_AT_ONCE)
