"""Small synthetic labs on disk, and ways to process them."""

import os
import signal
import subprocess
import sys
import time
from functools import cache

from dryout.lab.sweep import Request
from dryout.lab.update import bring_up_to_date
from dryout.simulate.example import HEAT_SINK, as_logged
from dryout.tables import from_csv
from tests.support import heat_sink, simulated, water_run

CHF = 184.48e4
"""Of `log()`, in W/m^2, at step 9."""


@cache
def log(scale=1.0, **changes):
    """A run whose CHF is `scale` times `CHF`."""
    changes = {"powers": [power * scale for power in water_run().powers]} | changes
    return as_logged(simulated(heat_sink(), water_run(**changes)).log, heat_sink())


def make_lab(raw, campaign="sink", **scales):
    folder = raw / campaign
    folder.mkdir(parents=True)
    (folder / "rig.toml").write_bytes(HEAT_SINK.read_bytes())
    for name, scale in (scales or {"a": 1.0, "b": 0.9}).items():
        (folder / f"{name}.csv").write_bytes(log(scale))
    return raw


def edit(path, old, new):
    content = path.read_bytes()
    assert old.encode() in content
    path.write_bytes(content.replace(old.encode(), new.encode(), 1))


def swept(raw, out, *, report=False, **options):
    """What `dryout process` does, less Prefect."""
    return bring_up_to_date(Request(raw, out, report, **options))


def reduced(summary):
    return [run.name for run in summary.runs if run.reduced]


def states(summary):
    return {run.name: run.state for run in summary.runs}


def table(path):
    return from_csv(path.read_bytes())


def contents(folder, *suffixes):
    """The bytes of each visible file, by its relative path."""
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {
        path.as_posix(): (folder / path).read_bytes()
        for path in paths
        if not path.parts[0].startswith(".") and (not suffixes or path.suffix in suffixes)
    }


def started(*words, api=None, **environment):
    """The `dryout` command as a process of its own."""
    environment = os.environ | ({"PREFECT_API_URL": api} if api else {}) | environment
    command = [sys.executable, "-m", "dryout", *map(str, words)]
    # A test run in a shell's background ignores Ctrl-C, and would hand that on.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8")


def finished(process, status=0):
    out, err = process.communicate(timeout=600)
    assert process.returncode == status, err
    assert "Traceback" not in out + err
    return out, err


def eventually(condition, patience=240):
    """What `condition` returns once that is true. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + patience
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return found
