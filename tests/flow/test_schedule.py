"""The loop of `dryout serve`, in this process. The server runs no scheduler, so each test makes its own flow runs."""

import json
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from dryout.lab.batch import Batch
from dryout.lab.sweep import Request
from tests.labs import reduced

pytestmark = pytest.mark.slow


@pytest.fixture
def service(prefect_api, raw, tmp_path):
    from prefect.client.orchestration import get_client
    from prefect.client.schemas.filters import FlowRunFilter

    from dryout.flow.run_tasks import Compute
    from dryout.flow.schedule import deployed, schedule_of, sweeps
    from dryout.flow.server import Server

    request, schedule = Request(raw, tmp_path / "out", report=False), schedule_of(1, None)
    with get_client(sync_client=True) as client, deployed(request, schedule) as deployment:
        outcomes = sweeps(deployment, schedule, request, Compute(), Server(prefect_api, is_own=False), print)
        own = FlowRunFilter(deployment_id={"any_": [deployment]})

        def runs():
            return client.read_flow_runs(flow_run_filter=own, sort="EXPECTED_START_TIME_ASC")

        def another():
            client.create_flow_run_from_deployment(deployment)
            return next(outcomes)

        yield SimpleNamespace(client=client, outcomes=outcomes, runs=runs, another=another, out=request.out)
        outcomes.close()


def artifacts(service, run):
    from prefect.client.schemas.filters import ArtifactFilter

    return service.client.read_artifacts(artifact_filter=ArtifactFilter(flow_run_id={"any_": [run.id]}))


def test_only_the_latest_flow_runs_are_kept_with_their_artifacts(service, monkeypatch):
    monkeypatch.setattr("dryout.flow.history.KEPT_IDLE", 2)
    monkeypatch.setattr("dryout.flow.history.KEPT_OTHERS", 1)
    assert reduced(next(service.outcomes)) == list("abcd")
    (first,) = service.runs()
    (leaderboard,) = [found for found in artifacts(service, first) if found.key == "leaderboard-synthetic"]
    assert json.loads(leaderboard.data)[0].items() >= {"rank": "1", "points": "4"}.items()
    (service.out / "chf_points.csv").unlink()
    assert [service.another().changed for _ in range(5)] == [True, False, False, False, False]
    assert [run.state_name for run in service.runs()] == ["Completed", "Idle", "Idle"]
    assert artifacts(service, first) == []


@pytest.mark.parametrize(("stage", "left"), [("record", 3), ("statuses", 0)])
def test_a_cancelled_sweep_ends_and_the_next_does_the_rest(service, monkeypatch, stage, left):
    from prefect.states import Cancelling

    original = getattr(Batch, stage)

    def cancelling(*arguments):
        service.client.set_flow_run_state(service.runs()[0].id, Cancelling())
        return original(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(Batch, stage, cancelling)
        assert "was cancelled" in str(next(service.outcomes))
    assert [run.state_name for run in service.runs()] == ["Cancelled"]
    assert len(reduced(service.another())) == left


def test_a_server_that_schedules_nothing_is_noticed(service, monkeypatch, capsys):
    from dryout.cli.serve import _show_news

    monkeypatch.setattr("dryout.flow.schedule._GRACE", timedelta(0))
    _show_news((next(service.outcomes) for _ in range(3)), debug=False)
    assert capsys.readouterr().err.count("A sweep is overdue") == 1


def test_a_cron_line_falls_due_in_its_time_zone():
    from prefect.client.schemas.schedules import CronSchedule

    from dryout.flow.schedule import next_due

    weekdays = CronSchedule(cron="0 18 * * 1-5", timezone="Asia/Tokyo")
    saturday = datetime(2025, 3, 1, 12, tzinfo=UTC)
    assert next_due(weekdays, saturday) == datetime(2025, 3, 3, 9, tzinfo=UTC)
