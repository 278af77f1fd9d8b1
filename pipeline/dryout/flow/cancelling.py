"""Cancelling in Prefect's UI only asks for it. Whoever does the flow run must stop, and say that it has."""

from collections.abc import Iterator
from contextlib import contextmanager

from prefect.client.orchestration import SyncPrefectClient
from prefect.context import FlowRunContext
from prefect.exceptions import Abort, Pause
from prefect.states import Cancelled

from dryout.errors import DryoutError


@contextmanager
def cancellation_as_error() -> Iterator[None]:
    """Around a call of the flow."""
    try:
        yield
    except (Abort, Pause):
        raise DryoutError("This sweep was cancelled in Prefect. What it had finished is stored.") from None


def stop_if_cancelled() -> None:
    context = FlowRunContext.get()
    assert context
    assert context.flow_run
    assert isinstance(context.client, SyncPrefectClient)
    state = context.client.read_flow_run(context.flow_run.id).state
    if state and (state.is_cancelling() or state.is_cancelled()):
        context.client.set_flow_run_state(context.flow_run.id, Cancelled(), force=True)
        raise Abort  # after an ordinary exception, Prefect would mark the run as failed
