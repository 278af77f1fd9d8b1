import json
import os
import re
import shlex
import time

import httpx
import psutil
import pytest

from tests.labs import CHF, eventually, finished, log, make_lab, table


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="stops the service with a POSIX signal")
def test_a_log_that_arrives_in_two_slow_halves_gives_one_right_result(start, tmp_path):
    path, out = make_lab(tmp_path / "raw", a=1.0) / "sink" / "a.csv", tmp_path / "out"
    path.unlink()
    process = start("serve", tmp_path / "raw", "--out", out, "--every", "2s", "--quiet-for", "20s", "--no-report")
    api = process.stdout.readline().removeprefix("Prefect UI: ").strip() + "/api"
    assert api.startswith("http://127.0.0.1:")

    def ask(what, **filters):
        return httpx.post(f"{api}/{what}/filter", json=filters, timeout=60).json()

    def state():
        return (out / "contents.json").exists() and json.loads((out / "contents.json").read_bytes())["runs"].get(
            "sink/a"
        )

    eventually((out / "contents.json").exists)
    half = len(log()) // 2
    path.write_bytes(log()[:half])
    while state() != "waiting":  # a logger that is still writing, however slow this computer is
        time.sleep(0.2)
        os.utime(path)
    with path.open("ab") as file:
        file.write(log()[half:])
    eventually(lambda: state() == "current")
    assert table(out / "chf_points.csv")["q_eff"].tolist() == pytest.approx([CHF], rel=0.003)
    assert not (out / "sink" / "a" / "history").exists()

    (deployment,) = [found for found in ask("deployments") if found["parameters"]["out"] == str(out)]
    own = {"deployments": {"id": {"any_": [deployment["id"]]}}}
    (task,) = eventually(lambda: ask("task_runs", **own, task_runs={"name": {"any_": ["reduce sink/a"]}}))
    stages = {"task_runs": {"name": {"any_": ["validate points", "benchmark points", "write reports"]}}}
    eventually(lambda: len(ask("task_runs", flow_runs={"id": {"any_": [task["flow_run_id"]]}}, **stages)) == 3)
    (artifact,) = ask("artifacts", artifacts={"task_run_id": {"any_": [task["id"]]}})
    assert json.loads(artifact["data"])[0]["status"] == "reached"
    eventually(lambda: httpx.get(f"{api}/flow_runs/{task['flow_run_id']}").json()["state_type"] == "COMPLETED")
    assert len(ask("flow_runs", **own, flow_runs={"state": {"type": {"any_": ["RUNNING", "PENDING"]}}})) <= 1

    children = psutil.Process(process.pid).children(recursive=True)
    process.terminate()
    assert "sink/a" in finished(process)[0]
    assert children
    assert not any(child.is_running() for child in children)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="stops the service with a POSIX signal")
@pytest.mark.parametrize("schedule", ["--every", "--cron"])
def test_the_manuals_commands_sweep_at_once(start, checkout, prefect_api, tmp_path, monkeypatch, schedule):
    manual = (checkout / "docs" / "scheduling.md").read_text(encoding="utf-8")
    (command,) = re.findall(f"^dryout (serve .*{schedule}.*)", manual, re.MULTILINE)
    make_lab(tmp_path / "lab", a=1.0)
    monkeypatch.chdir(tmp_path)
    process = start(*shlex.split(command), api=prefect_api)
    eventually(lambda: (tmp_path / "out" / "contents.json").exists() or process.poll() is not None)
    process.terminate()
    finished(process)
    assert "sink/a" in json.loads((tmp_path / "out" / "contents.json").read_bytes())["runs"]


@pytest.mark.slow
@pytest.mark.parametrize("line", ["daily", "0 0 30 2 *"])
def test_a_wrong_schedule_is_refused(cli, raw, tmp_path, line):
    assert "not a cron line" in cli("serve", raw, "--out", tmp_path / "out", "--cron", line, status=2).err
