"""Cancelling in Prefect's UI only asks for it. Whoever does the flow run must stop, and say that it has."""

from prefect.context import FlowRunContext
from prefect.states import Cancelled

from dryout.errors import DryoutError


class SweepCancelled(DryoutError):
    def __init__(self) -> None:
        super().__init__("This sweep was cancelled in Prefect. What it had finished is stored.")


def stop_if_cancelled() -> None:
    context = FlowRunContext.get()
    assert context
    assert context.flow_run
    state = context.client.read_flow_run(context.flow_run.id).state
    if state and (state.is_cancelling() or state.is_cancelled()):
        context.client.set_flow_run_state(context.flow_run.id, Cancelled(), force=True)
        raise SweepCancelled
