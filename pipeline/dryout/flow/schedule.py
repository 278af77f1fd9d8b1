"""The flow as a deployment. The server keeps the schedule, and this process does the flow runs that fall due.

It does them itself, one after another, so sweeps cannot overlap, an idle one starts no process, and no concurrency
slot is left taken when it is killed.
"""

import asyncio
import gc
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import cast
from uuid import UUID

import httpx
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas.actions import DeploymentScheduleCreate
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.schedules import CronSchedule, IntervalSchedule
from prefect.exceptions import ObjectNotFound
from prefect.flow_engine import run_flow
from prefect.states import Cancelled, Completed, Pending
from tzlocal import get_localzone_name

from dryout.errors import UsageError
from dryout.flow.access import explained
from dryout.flow.cancelling import cancellation_as_error
from dryout.flow.history import IDLE, MERGED, close_unfinished, forget_old
from dryout.flow.pipeline import process_lab
from dryout.flow.run_tasks import Compute
from dryout.flow.server import Server
from dryout.lab.sweep import Request, Summary, idle_summary
from dryout.store.files import data_digest

Schedule = CronSchedule | IntervalSchedule

_POLL = 2.0  # s
_GRACE = timedelta(minutes=1)  # the scheduler's own period


def schedule_of(every: float, cron: str | None) -> Schedule:
    """A cron line is read in this computer's time zone."""
    if cron is None:
        return IntervalSchedule(interval=timedelta(seconds=every))
    try:
        schedule = CronSchedule(cron=cron, timezone=get_localzone_name())
        next_due(schedule, datetime.now(UTC))  # there is no 30 February
    except ValueError as error:
        raise UsageError(f"--cron {cron!r} is not a cron line. Write five fields, like '*/5 * * * *'.") from error
    return schedule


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
        client.create_flow_run_from_deployment(deployment)
        try:
            yield deployment
        finally:
            with suppress(httpx.HTTPError, ObjectNotFound):
                client.pause_deployment(deployment)


@dataclass(frozen=True)
class Overdue:
    since: datetime
    """When the server should have started a sweep."""


def sweeps(
    deployment: UUID,
    schedule: Schedule,
    request: Request,
    compute: Compute,
    server: Server,
    on_wait: Callable[[], None],
) -> Iterator[Summary | Overdue | Exception]:
    """What came of each flow run, for ever. The folders are those of the command line, whatever a run says."""
    pause = min(_POLL, schedule.interval.total_seconds() / 2) if isinstance(schedule, IntervalSchedule) else _POLL
    due = datetime.now(UTC)
    with get_client(sync_client=True) as client:
        close_unfinished(client, deployment)
        while True:
            try:
                if run := _latest_due(client, deployment):
                    due = next_due(schedule, datetime.now(UTC))
                    outcome = _sweep(client, run, request, compute, on_wait)
                    close_unfinished(client, deployment)
                    forget_old(client, deployment)
                    yield outcome
                elif datetime.now(UTC) > due + _GRACE:
                    yield Overdue(due)
            except httpx.HTTPError as error:
                if server.is_own and isinstance(error, httpx.ConnectError):
                    raise
                yield explained(error, server.ui_url)
            except ObjectNotFound:  # someone deleted the flow run in the UI
                pass
            time.sleep(pause)


def next_due(schedule: Schedule, after: datetime) -> datetime:
    """At the latest. It is worked out here, since a server whose scheduler has stopped does not say."""
    if isinstance(schedule, IntervalSchedule):
        return after + schedule.interval
    from prefect.server.schemas.schedules import CronSchedule as Calendar

    calendar = Calendar(cron=schedule.cron, timezone=schedule.timezone)
    (due,) = asyncio.run(calendar.get_dates(n=1, start=after))
    return due


def _sweep(
    client: SyncPrefectClient, run: FlowRun, request: Request, compute: Compute, on_wait: Callable[[], None]
) -> Summary | Exception:
    """Most sweeps find nothing to do, and those are not worth starting the flow for."""
    with suppress(Exception):  # the flow will meet it too, and record it
        if summary := idle_summary(request, on_wait):
            client.set_flow_run_state(run.id, Completed(name=IDLE, message="Nothing to do."), force=True)
            return summary
    try:
        flow = process_lab.with_options(task_runner=compute.task_runner())
        with cancellation_as_error():
            return cast(Summary, run_flow(flow, run, {"request": request, "compute": compute}))
    except httpx.HTTPError:
        raise
    except Exception as error:
        return error
    finally:
        gc.collect()  # a flow run leaves clients in cycles: too few objects to set this off, but large ones


def _latest_due(client: SyncPrefectClient, deployment: UUID) -> FlowRun | None:
    """One sweep does the work of all that fell due meanwhile, so the others are cancelled."""
    due = client.get_scheduled_flow_runs_for_deployments([deployment], datetime.now(UTC))
    if not due:
        return None
    *missed, latest = due
    for run in missed:
        client.set_flow_run_state(run.id, Cancelled(name=MERGED, message="A later sweep does its work."), force=True)
    client.set_flow_run_state(latest.id, Pending())
    return client.read_flow_run(latest.id)
