"""`dryout reduce` on a synthetic run of 3,000 steps and a synthetic day of 30 tests, against a tenth of each."""

import io
import shutil
import time
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.fast_log import scenario
from benchmarks.measure import Figure, Usage, quickest
from dryout.cli import main
from dryout.fluids import get_fluid
from dryout.rig import load_rig
from dryout.simulate import Scenario, simulate
from dryout.simulate.example import HEAT_SINK, as_logged
from dryout.tables import from_csv

_MOST_PER_ITEM = 1.2
_ONE_TEST = scenario(1500, rate=1.0)
_UP_AND_DOWN = [*range(100, 700, 40), *range(700, 100, -40)]  # W


def figures(scratch: Path) -> Iterator[Figure]:
    for counted, count, scenarios in (("step", 3000, _cycles), ("test", 30, _day)):
        logs = [_written(scratch / f"{n}_{counted}s.csv", scenarios(n)) for n in (count, count // 10)]
        for options in (["--no-report"], []):
            (short,) = quickest(3, partial(_reduce, logs[1], options))  # the first try also loads the libraries
            long = _reduce(logs[0], options)
            name = " ".join([f"time a {counted}, {count:,} {counted}s / {count // 10}", *options])
            times = f"{long.seconds:.2f} s against {short.seconds:.2f} s"
            yield Figure(name, long.seconds / short.seconds / 10, _MOST_PER_ITEM, "x", times)
        found = [len(from_csv((scratch / "out" / log.stem / f"{counted}s.csv").read_bytes())) for log in logs]
        assert found == [count, count // 10], found


def _cycles(steps: int) -> list[Scenario]:
    """One test, in which the power goes up and down below CHF."""
    powers = np.resize(_UP_AND_DOWN, steps).tolist()
    return [replace(_ONE_TEST, powers=powers, durations=[40.0] * steps, time_constant=3.0, excursion=None)]


def _day(tests: int) -> list[Scenario]:
    """Each reaches CHF, at one of three flows."""
    return [replace(_ONE_TEST, G=228.0 + 40 * (seed % 3), seed=seed) for seed in range(tests)]


def _written(path: Path, scenarios: list[Scenario]) -> Path:
    rig = load_rig(HEAT_SINK)
    path.write_bytes(as_logged(simulate(rig, get_fluid(rig.fluid), *scenarios).log, rig))
    return path


def _reduce(log: Path, options: list[str]) -> Usage:
    """Processor time in this process, since the start of a new one would hide what grows faster than the log."""
    shutil.rmtree(log.parent / "out" / log.stem, ignore_errors=True)  # so that no figure is kept
    said, start = io.StringIO(), time.process_time()
    with redirect_stdout(said), redirect_stderr(said):
        status = main(["reduce", str(log), "--rig", str(HEAT_SINK), "--out", str(log.parent / "out"), *options])
    assert status == 0, said.getvalue()
    return Usage(time.process_time() - start, np.nan, said.getvalue())
