"""The review page: the preview of a decision, a live update, and a zoom. Each is timed as the server answers it."""

import json
import shutil
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

import pandas as pd

from benchmarks import fast_log
from benchmarks.measure import Figure, Usage, dryout, quickest
from dryout.fluids import get_fluid
from dryout.lab.sweep import Request
from dryout.review import messages
from dryout.review.desk import Desk
from dryout.rig import load_rig
from dryout.simulate import simulate
from dryout.simulate.example import HEAT_SINK, as_logged

_EXAMPLES = Path(__file__).parents[1] / "raw_data"
_FAST_ROWS, _FAST_RATE = 300_000, 1600
_UPDATES = 5


def figures(scratch: Path) -> Iterator[Figure]:
    big = _campaign(scratch / "big") / "run.csv"
    fast_log.write_log(big, 10 * _FAST_ROWS)
    for title, example in (("", "synthetic_heat_sink/g228_t30"), (", fitted heat loss", "synthetic_microtube/g0750")):
        log = _campaign(scratch / example) / "run.csv"
        shutil.copy(_EXAMPLES / f"{example}.csv", log)
        shutil.copy((_EXAMPLES / example).with_name("rig.toml"), log.parent)
        yield _preview(f"preview / reduce --no-report{title}", log)
    yield _preview("preview / reduce --no-report, 3 million rows", big)
    yield _zoom(big)
    for suffix in (".csv", ".lvm"):
        logs = [_campaign(scratch / f"{rows}{suffix}") / f"run{suffix}" for rows in (1, 10)]
        for log, times in zip(logs, (1, 10), strict=True):
            fast_log.write_log(log, times * _FAST_ROWS)
        yield _live(f"live update, 3 million / 0.3 million rows, {suffix}", logs, _FAST_RATE)
    for title, shapes in (
        ("steps held longer", [(1500, 1), (15_000, 1)]),
        ("ten tests / one", [(1500, 1), (1500, 10)]),
    ):
        logs = [_slow_log(scratch / f"{title[:3]}{place}", *shape) for place, shape in enumerate(shapes)]
        yield _live(f"live update, ten times as long at 1 Hz, {title}", logs, 1)


def _campaign(folder: Path) -> Path:
    (folder / "raw").mkdir(parents=True)
    fast_log.write_rig(folder / "raw")
    return folder / "raw"


def _slow_log(folder: Path, seconds: float, tests: int) -> Path:
    rig, path = load_rig(HEAT_SINK), _campaign(folder) / "run.csv"
    logs = [simulate(rig, get_fluid(rig.fluid), fast_log.scenario(seconds, 1.0, seed)).log for seed in range(tests)]
    day = pd.concat(logs, ignore_index=True)
    path.write_bytes(as_logged(day.assign(time=day.index.astype(float)), rig))
    return path


def _desk(log: Path, quiet_for: float = 0.0) -> Desk:
    return Desk(Request(log.parent, log.parent.with_name("out"), quiet_for=quiet_for))


def _timed(action: Callable[[], object]) -> Usage:
    start = time.perf_counter()
    json.dumps(action())
    return Usage(time.perf_counter() - start, 0.0, "")


def _preview(name: str, log: Path) -> Figure:
    desk = _desk(log)
    view = desk.look(messages.Look(run="raw/run"))
    step = view["result"]["steps"][view["result"]["leading_step"] - 1]
    times = {"at": step["at"], "start": step["at"], "end": step["t_end"]}
    move = {"action": "move_window"} | {key: f"{seconds} s" for key, seconds in times.items()}
    draft = messages.Draft(run="raw/run", version=view["version"], add=(move,))

    def reduce() -> Usage:
        shutil.rmtree(out := log.parent.with_name("reduced"), ignore_errors=True)
        return dryout("reduce", log, "--rig", log.with_name("rig.toml"), "--out", out, "--no-report")

    return Figure.ratio(name, *quickest(2, lambda: _timed(lambda: desk.preview(draft)), reduce), 0.25)


def _zoom(log: Path) -> Figure:
    desk = _desk(log)
    end = desk.traces(messages.Zoom(run="raw/run"))["end"]
    zooms = [messages.Zoom(run="raw/run", start=0, end=end / 4**level) for level in range(5)]
    slowest = max(_timed(lambda zoom=zoom: desk.traces(zoom)).seconds for zoom in zooms)
    return Figure("slowest of five zooms into 3 million rows", slowest, None, "s")


def _live(name: str, logs: list[Path], rate: int) -> Figure:
    """Each update brings one more second, near the end of the log. The two logs take turns, and the medians count."""

    def updates(log: Path) -> Iterator[float]:
        lines, desk = log.read_bytes().splitlines(keepends=True), _desk(log, quiet_for=float("inf"))
        first = int(0.95 * len(lines)) - _UPDATES * rate
        log.write_bytes(b"".join(lines[:first]))
        desk.look(look := messages.Look(run="raw/run"))
        for start in range(first, first + _UPDATES * rate, rate):
            with log.open("ab") as file:
                file.writelines(lines[start : start + rate])
            yield _timed(lambda: [desk.look(look)["result"]["steps"], desk.traces(messages.Zoom(run=look.run))]).seconds

    short, long = map(median, zip(*zip(*map(updates, logs), strict=True), strict=True))
    return Figure.ratio(name, Usage(long, 0.0, ""), Usage(short, 0.0, ""), 2.0)
