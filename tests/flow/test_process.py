"""`dryout process` as a user runs it, with a real Prefect server and real worker processes."""

import os
import signal
import subprocess
import sys

import pandas as pd
import psutil
import pytest

from tests.labs import contents, eventually, finished, table

pytestmark = pytest.mark.slow
posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def workers_of(process):
    children = psutil.Process(process.pid).children()
    return [
        child
        for child in children
        if child.status() != psutil.STATUS_ZOMBIE and "dryout.flow.workers" in child.cmdline()
    ]


def all_gone(processes):
    return not any(process.is_running() and process.status() != psutil.STATUS_ZOMBIE for process in processes)


def test_a_first_run_starts_its_own_server_and_one_bad_log_stops_no_other(start, raw, tmp_path):
    (raw / "sink" / "bad.csv").write_text("time,other\n0,1\n1,2\n")
    command = ("process", raw, "--out", tmp_path / "out", "--no-report")
    out, err = finished(start(*command, PREFECT_HOME=str(tmp_path / "new home")), status=1)
    assert "bad.csv: there is no column 'power'" in err
    assert "Runs: 4 reduced, 1 failed." in out
    assert table(tmp_path / "out" / "chf_points.csv")["run"].tolist() == list("abcd")

    script = "import sys; from dryout.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    idle = subprocess.run([sys.executable, "-c", script, *command], capture_output=True, text=True, check=True).stdout
    assert "Nothing to do." in idle
    assert not {"prefect", "pandas"} & set(idle.split())


def test_the_reference_runs(start, reference_data, prefect_api, tmp_path):
    runs = reference_data / "runs"
    finished(start("process", runs, "--out", tmp_path, api=prefect_api))

    real = tmp_path / "boiling_loop" / "trial_80C_2"
    flows = pd.read_csv(runs / "boiling_loop.expected.csv")["mass_flow [g/s]"] / 1e3
    assert table(real / "steps.csv")["mass_flow"].tolist() == pytest.approx(flows.tolist(), rel=0.03)
    assert table(real / "chf.csv")["status"][0] == "not_reached"
    report = (real / "report.html").read_text(encoding="utf-8")
    assert "states no accuracy" in report
    assert "flow swings grow with power" in report

    for expected in table(runs / "synthetic_heat_sink.expected.csv").itertuples():
        folder = tmp_path / "synthetic_heat_sink" / expected.run
        found = table(folder / "chf.csv").iloc[0]
        assert (found["status"], table(folder / "steps.csv")["steady"].sum()) == (
            expected.status,
            expected.steady_heated_steps,
        )
        assert found[["q_eff", "q_p", "G"]].tolist() == pytest.approx(
            [expected.q_eff, expected.q_p, expected.G], rel=0.008
        )
        assert found["T_in"] == pytest.approx(expected.T_in, abs=0.4)
        assert found["x_out"] == pytest.approx(expected.x_out, abs=0.005)


def test_two_calls_at_once_with_any_number_of_workers(start, raw, undisturbed, prefect_api, tmp_path):
    command = ("process", raw, "--out", tmp_path / "out", "--no-report", "--workers")
    said = [finished(process)[0] for process in [start(*command, count, api=prefect_api) for count in (1, 2)]]
    assert sorted("4 reduced" in out for out in said) == [False, True]
    assert contents(tmp_path / "out") == undisturbed


def test_a_worker_that_dies_is_replaced(start, raw, undisturbed, prefect_api, tmp_path):
    process = start("process", raw, "--out", tmp_path / "out", "--no-report", "--workers", 1, api=prefect_api)
    eventually(lambda: workers_of(process))[0].kill()
    finished(process)
    assert contents(tmp_path / "out") == undisturbed


@posix_only
@pytest.mark.parametrize(("sent", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_stop_midway_leaves_no_child_and_no_lock(start, raw, undisturbed, prefect_api, tmp_path, sent, status):
    command = ("process", raw, "--out", tmp_path / "out", "--no-report", "--workers", 1)
    process = start(*command)
    eventually((tmp_path / "out" / "sink" / "a").exists)
    children = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(getattr(signal, sent))
    finished(process, status)
    assert len(children) == 2  # the server and a worker
    eventually(lambda: all_gone(children))
    finished(start(*command, api=prefect_api))
    assert contents(tmp_path / "out") == undisturbed
