"""The flow as a deployment. The server keeps the schedule, and this process does the flow runs that fall due.

It does them itself, one after another, so sweeps cannot overlap, an idle one starts no process, and no concurrency
slot is left taken when it is killed.
"""

import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID

import httpx
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas.actions import DeploymentScheduleCreate
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.schedules import CronSchedule, IntervalSchedule
from prefect.exceptions import Abort
from prefect.flow_engine import run_flow
from prefect.states import Cancelled, Crashed, Pending
from pydantic import ValidationError
from tzlocal import get_localzone_name

from dryout.errors import DryoutError, UsageError
from dryout.flow.pipeline import process_lab
from dryout.flow.run_tasks import Compute
from dryout.flow.server import Server
from dryout.lab.sweep import Request, Summary
from dryout.store.files import data_digest

Schedule = CronSchedule | IntervalSchedule

_POLL = 2.0  # s


def schedule_of(every: float, cron: str | None) -> Schedule:
    """A cron line is read in this computer's time zone."""
    try:
        if cron is None:
            return IntervalSchedule(interval=timedelta(seconds=every))
        return CronSchedule(cron=cron, timezone=get_localzone_name())
    except ValidationError as error:
        raise UsageError(f"--cron {cron!r} is not a cron line. Write five fields, like '*/5 * * * *'.") from error


@contextmanager
def deployed(request: Request, schedule: Schedule) -> Iterator[UUID]:
    """This lab's deployment, with a first flow run that is due at once. It is paused on the way out."""
    with get_client(sync_client=True) as client:
        deployment = client.create_deployment(
            flow_id=client.create_flow(process_lab),
            name=f"lab-{data_digest([socket.gethostname(), str(request.out)])[:8]}",
            description="Sweeps a lab for as long as `dryout serve` runs.",
            parameters={"raw": str(request.raw), "out": str(request.out)},
            enforce_parameter_schema=False,
            schedules=[DeploymentScheduleCreate(schedule=schedule)],
            paused=False,
        )
        unfinished = {"deployment_id": {"any_": [deployment]}, "state": {"type": {"any_": ["PENDING", "RUNNING"]}}}
        for run in client.read_flow_runs(flow_run_filter=FlowRunFilter.model_validate(unfinished)):
            client.set_flow_run_state(run.id, Crashed(message="dryout serve was stopped."), force=True)
        client.create_flow_run_from_deployment(deployment)
        try:
            yield deployment
        finally:
            with suppress(httpx.HTTPError):
                client.pause_deployment(deployment)


def sweeps(deployment: UUID, request: Request, compute: Compute, server: Server) -> Iterator[Summary | Exception]:
    """What came of each flow run, for ever. The folders are those of the command line, whatever a run says."""
    flow = process_lab.with_options(task_runner=compute.task_runner())
    parameters = {"request": request, "compute": compute}
    with get_client(sync_client=True) as client:
        while True:
            try:
                if run := _latest_due(client, deployment):
                    result: Any = run_flow(flow, run, parameters)
                    yield result
            except Abort:  # someone cancelled it in the UI
                pass
            except httpx.HTTPError as error:
                lost = DryoutError(f"the Prefect server at {server.ui_url} does not answer ({error}).")
                if server.is_own and isinstance(error, httpx.ConnectError):
                    raise lost from error
                yield lost
            except Exception as error:
                yield error
            time.sleep(_POLL)


def _latest_due(client: SyncPrefectClient, deployment: UUID) -> FlowRun | None:
    """One sweep does the work of all that fell due meanwhile, so the others are cancelled."""
    due = client.get_scheduled_flow_runs_for_deployments([deployment], datetime.now(UTC))
    if not due:
        return None
    *missed, latest = due
    for run in missed:
        client.set_flow_run_state(run.id, Cancelled(message="A later sweep does its work."), force=True)
    client.set_flow_run_state(latest.id, Pending())
    return client.read_flow_run(latest.id)
