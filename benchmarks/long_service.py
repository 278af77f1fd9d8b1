"""`dryout serve` over 1,000 sweeps: whether its memory and its database stay level.

The lab has one run. In the first half, every tenth sweep finds a combined table deleted, and so runs the flow.
"""

import os
import sqlite3
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import httpx
import psutil

from benchmarks.fast_log import scenario
from benchmarks.measure import Figure
from dryout.flow.history import KEPT_OTHERS
from dryout.fluids import get_fluid
from dryout.rig import load_rig
from dryout.simulate import simulate
from dryout.simulate.example import HEAT_SINK, as_logged

_WARM, _HALF, _SWEEPS = 100, 500, 1000
_WORK_EVERY = 10
_LONGEST_SWEEP = 900  # s


class Sizes(NamedTuple):
    """In MB."""

    serve: float
    server: float
    database: float


def figures(scratch: Path) -> Iterator[Figure]:
    rig, campaign, out = load_rig(HEAT_SINK), scratch / "lab" / "sink", scratch / "out"
    campaign.mkdir(parents=True)
    (campaign / "rig.toml").write_bytes(HEAT_SINK.read_bytes())
    log = simulate(rig, get_fluid(rig.fluid), scenario(1500, rate=1.0, seed=0)).log
    (campaign / "run.csv").write_bytes(as_logged(log, rig))
    options = ["--out", str(out), "--every", "1s", "--quiet-for", "0s", "--no-report"]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    environment["PREFECT_HOME"] = str(scratch / "prefect")
    command = [sys.executable, "-m", "dryout", "serve", str(campaign.parent), *options]
    with psutil.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as serve:
        try:
            api = serve.stdout.readline().removeprefix("Prefect UI: ").strip() + "/api"
            sizes = {}
            for count in _completed(api):
                if count % _WARM == 0:
                    sizes[count] = _sizes(serve, scratch / "prefect" / "prefect.db")
                    print(f"  sweep {count}: {sizes[count]}", file=sys.stderr, flush=True)  # it takes 20 minutes
                elif count < _HALF and count % _WORK_EVERY == 1:
                    (out / "chf_points.csv").unlink(missing_ok=True)
        finally:
            serve.terminate()
    early, half, late = sizes[_WARM], sizes[_HALF], sizes[_SWEEPS]
    for name, before, after in (("serve", early.serve, late.serve), ("its server", early.server, late.server)):
        detail = f"{after:.0f} MB against {before:.0f} MB"
        yield Figure(f"memory of {name}, sweep {_SWEEPS} / sweep {_WARM}", after / before, 1.1, "x", detail)
    detail = f"{late.database:.2f} MB against {half.database:.2f} MB"
    yield Figure(f"database, sweep {_SWEEPS} / sweep {_HALF}", late.database / half.database, 1.05, "x", detail)
    growth = (half.database - early.database) * 1e3 / ((_HALF - _WARM) / _WORK_EVERY)
    yield Figure("database, for each sweep with work", growth, None, "kB", f"of which {KEPT_OTHERS} are kept")


def _completed(api: str) -> Iterator[int]:
    """Counts the sweeps as they end."""
    query = {"flow_runs": {"state": {"type": {"any_": ["COMPLETED"]}}}, "sort": "END_TIME_DESC", "limit": 10}
    seen: set[str] = set()
    last = time.monotonic()
    with httpx.Client(trust_env=False, timeout=60) as client:
        while len(seen) < _SWEEPS:
            assert time.monotonic() - last < _LONGEST_SWEEP, f"serve stopped after {len(seen)} sweeps"
            time.sleep(2)
            for run in {run["id"] for run in client.post(f"{api}/flow_runs/filter", json=query).json()} - seen:
                seen.add(run)
                last = time.monotonic()
                yield len(seen)


def _sizes(serve: psutil.Process, database: Path) -> Sizes:
    with closing(sqlite3.connect(database)) as connection:  # the file's own size lags behind its write-ahead log
        pages, size = (connection.execute(f"pragma {name}").fetchone()[0] for name in ("page_count", "page_size"))
    (server,) = serve.children()
    return Sizes(serve.memory_info().rss / 1e6, server.memory_info().rss / 1e6, pages * size / 1e6)
