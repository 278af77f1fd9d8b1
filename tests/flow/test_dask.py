"""The flow on a real Dask cluster of two workers."""

import sys

import httpx
import psutil
import pytest

from tests.labs import contents, eventually, finished

pytestmark = pytest.mark.slow


@pytest.fixture
def cluster():
    from distributed import LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster:
        yield cluster


def test_a_dask_cluster_gives_the_same_results(start, raw, undisturbed, prefect_api, cluster, tmp_path):
    command = ("process", raw, "--out", tmp_path / "out", "--no-report", "--dask", cluster.scheduler_address)
    finished(start(*command, api=prefect_api))
    with cluster.get_client() as client:
        assert list(client.run(lambda: "dryout.lab.work" in sys.modules).values()) == [True, True]
    assert contents(tmp_path / "out") == undisturbed
    (raw / "sink" / "empty.csv").touch()
    assert "empty.csv: it is empty" in finished(start(*command, api=prefect_api), status=1)[1]
    # Tests that run beside this one share Prefect's database, so the newest flow run may be theirs.
    runs = httpx.post(f"{prefect_api}/flow_runs/filter", json={"sort": "EXPECTED_START_TIME_DESC"}).json()
    own = [run for run in runs if cluster.scheduler_address in str(run["parameters"])]
    assert [run["state_type"] for run in own[:2]] == ["COMPLETED"] * 2


def test_a_dask_worker_that_dies_loses_no_run(start, raw, undisturbed, prefect_api, cluster, tmp_path):
    process = start(
        "process", raw, "--out", tmp_path / "out", "--no-report", "--dask", cluster.scheduler_address, api=prefect_api
    )
    busy = eventually(lambda: [worker for worker in list(cluster.scheduler.workers.values()) if worker.processing])
    psutil.Process(cluster.workers[busy[0].name].pid).kill()
    finished(process)
    assert busy[0].address not in cluster.scheduler.workers
    assert contents(tmp_path / "out") == undisturbed
