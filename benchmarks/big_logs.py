"""`dryout reduce` on synthetic 1.6 kHz logs, against a plain pandas script and against itself at other sizes."""

import compileall
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.fast_log import CHF, CHF_STEP, write_log, write_rig
from benchmarks.measure import Figure, Usage, dryout, quickest, run
from dryout.tables import from_csv

_ROWS = 7_000_000
_MOST_MB = 600
_MOST_OF_PLAIN = 0.55
_PLAIN_SCRIPT = """
import sys
import pandas as pd
from CoolProp.CoolProp import PropsSI
log = pd.read_csv(sys.argv[1])
level = log["power"].rolling(1600, min_periods=1).mean()
steps = log.groupby((level / 10).round()).mean()
for _, step in steps.tail(5).iterrows():
    PropsSI("H", "T", step["T_in"] + 273.15, "P", 1e5 * step["P_in"], "Water")
"""


def figures(scratch: Path) -> Iterator[Figure]:
    # As pip does. In a checkout under PYTHONDONTWRITEBYTECODE, every call would compile dryout anew.
    for package in ("pipeline", "schemas"):
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    rig = write_rig(scratch)

    def reduce(log: Path) -> Usage:
        usage = dryout("reduce", log, "--rig", rig, "--out", scratch / "out", "--no-report")
        point = from_csv((scratch / "out" / log.stem / "chf.csv").read_bytes()).iloc[0]
        assert (point["status"], point["step"]) == ("reached", CHF_STEP), point["reason"]
        assert abs(point["q_eff"] / CHF - 1) < 0.003
        return usage

    for suffix in ("csv", "lvm", "tdms"):
        usages, log = [], scratch / f"log.{suffix}"
        for rows in (_ROWS // 10, _ROWS, 3 * _ROWS):
            write_log(log, rows)
            if (suffix, rows) == ("csv", _ROWS):
                usage, plain = quickest(
                    5, partial(reduce, log), partial(run, [sys.executable, "-c", _PLAIN_SCRIPT, log])
                )
                name = f"csv of {log.stat().st_size / 1e6:.0f} MB: reduce / plain script"
                yield Figure.ratio(name, usage, plain, _MOST_OF_PLAIN)
                yield Figure("csv: memory of the plain script", plain.peak_mb, None, "MB")
            else:
                (usage,) = quickest(2, partial(reduce, log))
            usages.append(usage)
            log.unlink()
        small, usual, large = (usage.seconds for usage in usages)
        times = f"{small:.1f}, {usual:.1f} and {large:.1f} s"
        yield Figure(f"{suffix}: time a row, 21 M rows / 7 M rows", large / usual / 3, 1.1, "x", times)
        peaks = ", ".join(f"{usage.peak_mb:.0f}" for usage in usages)
        yield Figure(f"{suffix}: peak memory", max(usage.peak_mb for usage in usages), _MOST_MB, "MB", peaks)
