"""What a user waits for: `dryout process` on 24 synthetic runs with every page and figure, and after adding one."""

import os
import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, cycle
from pathlib import Path

from benchmarks.measure import Figure, Usage, dryout, quickest, run
from dryout.fluids import get_fluid
from dryout.rig import load_rig
from dryout.simulate import simulate
from dryout.simulate.example import HEAT_SINK, TABLE_4, as_logged, heat_sink_runs

_RUNS, _REPEATS = 24, 2
_EMPTY_FLOW = "from prefect import flow; flow(name='empty')(lambda: None)()"


def figures(scratch: Path) -> Iterator[Figure]:
    lab, logs, folders = scratch / "lab", _logs(), (scratch / f"out{number}" for number in count())
    (lab / "sink").mkdir(parents=True)
    (lab / "sink" / "rig.toml").write_bytes(HEAT_SINK.read_bytes())
    (lab / TABLE_4.name).write_bytes(TABLE_4.read_bytes())

    def add_runs(number: int) -> None:
        for _ in range(number):
            name, log = next(logs)
            (lab / "sink" / name).write_bytes(log)

    def from_nothing(*options: str) -> Usage:
        usage = dryout("process", lab, "--out", next(folders), *options)
        assert f"Runs: {_RUNS} reduced." in usage.stdout
        return usage

    def after_adding_one() -> Usage:
        add_runs(1)
        usage = dryout("process", lab, "--out", scratch / "out0")
        assert "up to date, 1 reduced." in usage.stdout
        return usage

    # Each is done more than once, so the quickest does not count the making of a database or a property fit.
    add_runs(_RUNS)
    whole, bare = quickest(_REPEATS, from_nothing, lambda: from_nothing("--no-report"))
    drawn = len(list((scratch / "out0").rglob("*.pdf")))
    yield Figure.ratio(f"{_RUNS} runs with their {drawn} figures / with --no-report", whole, bare, 2.5)
    added, empty = quickest(_REPEATS, after_adding_one, lambda: _empty_flow(scratch / "prefect"))
    yield Figure.ratio("adding one run to those / an empty Prefect flow", added, empty, 1.8)


def _logs() -> Iterator[tuple[str, bytes]]:
    """The example's heat-sink tests, and then repeats of them with other noise."""
    rig = load_rig(HEAT_SINK)
    for seed, (name, (test,)) in enumerate(cycle(heat_sink_runs())):
        log = simulate(rig, get_fluid(rig.fluid), replace(test, seed=seed)).log
        yield f"{seed:02d}_{name}.csv", as_logged(log, rig)


def _empty_flow(home: Path) -> Usage:
    """On Prefect's own temporary server."""
    settings = {
        "DO_NOT_TRACK": "1",
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "PREFECT_HOME": str(home),
        "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "300",
    }
    others = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    return run([sys.executable, "-c", _EMPTY_FLOW], others | settings)
