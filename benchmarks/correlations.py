"""`dryout benchmark` on the NRC table, against a loop that only looks up the properties of its points."""

import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Figure, dryout, quickest, run

_POINTS = Path(__file__).resolve().parents[2] / "shared" / "data" / "points"
_SCALAR_LOOP = """
import csv, sys
from CoolProp.CoolProp import PropsSI
for row in list(csv.reader(open(sys.argv[1])))[2:]:
    for key, quality in zip("TDDHHCVLI", (0, 0, 1, 0, 1, 0, 0, 0, 0)):
        PropsSI(key, "P", 1e3 * float(row[4]), "Q", quality, "Water")
"""


def figures(scratch: Path) -> Iterator[Figure]:
    nrc, table = _POINTS / "nrc_chf_public.csv", _POINTS / "groeneveld_2006_table.csv"
    if not (nrc.is_file() and table.is_file()):
        print(f"  skipped: it needs {nrc.name} and {table.name} in {_POINTS}")
        return
    (ours,) = quickest(3, lambda: dryout("benchmark", nrc, "--table", table, "--out", scratch, "--no-report"))
    yield Figure.ratio("benchmark / scalar PropsSI loop", ours, run([sys.executable, "-c", _SCALAR_LOOP, nrc]), 1 / 6)
