"""`dryout process --no-report` on labs of 100 and 1,000 synthetic runs."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.fast_log import scenario
from benchmarks.measure import Figure, Usage, dryout
from dryout.fluids import get_fluid
from dryout.rig import load_rig
from dryout.simulate import simulate
from dryout.simulate.example import HEAT_SINK, as_logged


def figures(scratch: Path) -> Iterator[Figure]:
    rig, campaign = load_rig(HEAT_SINK), scratch / "lab" / "sink"
    campaign.mkdir(parents=True)
    (campaign / "rig.toml").write_bytes(HEAT_SINK.read_bytes())

    def processed(runs: range, out: str) -> Usage:
        for seed in runs:
            log = simulate(rig, get_fluid(rig.fluid), scenario(1500, rate=1.0, seed=seed)).log
            (campaign / f"run{seed:04d}.csv").write_bytes(as_logged(log, rig))
        return dryout("process", campaign.parent, "--out", scratch / out, "--no-report")

    # The first call also makes Prefect's database, if there is none.
    _, start = processed(range(2), "first"), processed(range(0), "start")
    few, many = processed(range(2, 100), "few"), processed(range(100, 1000), "many")
    assert "Runs: 100 reduced." in few.stdout
    assert "Runs: 1000 reduced." in many.stdout
    times = f"{many.seconds / 1000:.2f} s against {few.seconds / 100:.2f} s"
    yield Figure("time a run, 1,000 runs / 100 runs", many.seconds / few.seconds / 10, 1.2, "x", times)
    of_many, of_few = (many.seconds - start.seconds) / 998, (few.seconds - start.seconds) / 98
    times = f"{of_many:.3f} s against {of_few:.3f} s"
    yield Figure(f"the same, less the {start.seconds:.0f} s that two runs take", of_many / of_few, 1.2, "x", times)
    peaks = f"{many.peak_mb:.0f} MB against {few.peak_mb:.0f} MB, with Prefect's server and the workers"
    yield Figure("peak memory, 1,000 runs / 100 runs", many.peak_mb / few.peak_mb, 1.2, "x", peaks)
    added = processed(range(1000, 1001), "many")
    assert "Runs: 1000 up to date, 1 reduced." in added.stdout
    yield Figure.ratio("adding one run, which alone is reduced / all 1,000", added, many, None)
