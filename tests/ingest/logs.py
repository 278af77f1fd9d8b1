"""Small logs and rig files for the tests of reading."""

import numpy as np
import pandas as pd

from dryout.analysis import analyse
from dryout.fluids import get_fluid
from dryout.ingest import read_run
from dryout.rig import Rig
from tests.support import heat_sink, simulated, water_run

GEOMETRY = {
    "kind": "tube",
    "inner_diameter": "1 mm",
    "outer_diameter": "2 mm",
    "heated_length": "0.1 m",
    "conductivity": "15 W/(m*K)",
}
CONSTANTS = {
    "power": {"value": "100 W"},
    "flow": {"value": "1 g/s"},
    "T_in": {"value": "25 degC"},
    "P_out": {"value": "1 bar"},
}


def column(name, unit, **keys):
    return {"column": name, "unit": unit, **keys}


def small_rig(sensors=(), wall=None, **tables):
    """One logged wall thermocouple `tc`; every other sensor is a constant unless given. None removes one."""
    sensors = {role: sensor for role, sensor in (CONSTANTS | dict(sensors)).items() if sensor}
    wall = {"tc": column("tc", "degC")} if wall is None else wall
    return Rig.model_validate(
        {"format": 1, "fluid": "Water", "geometry": GEOMETRY, "sensors": sensors, "wall": wall, **tables}
    )


def write(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def write_log(path, **columns):
    """With a row every second, unless `time` is given."""
    length = len(next(iter(columns.values())))
    time = columns.pop("time", np.arange(length))
    pd.DataFrame({"time [s]" if np.asarray(time).dtype.kind in "fi" else "time": time} | columns).to_csv(
        path, index=False
    )
    return path


def read(*files, rig=None, **changes):
    return read_run(files, rig or small_rig(**changes), files[0].parent)


def celsius(trace):
    return trace.value - 273.15


def counts(samples):
    """How many readings each flag concerns."""
    found = {}
    for finding in samples.findings:
        found[finding.flag.name] = found.get(finding.flag.name, 0) + (finding.count or 0)
    return found


def noisy(level, length=300, noise=0.1, seed=0):
    return level + np.random.default_rng(seed).normal(0, noise, length)


def in_lab_units(**changes):
    """A synthetic run of the example heat sink, in the units of its rig file. CHF is step 9, 184.48 W/cm^2."""
    log = simulated(heat_sink(), water_run(**changes)).log
    temperatures = [name for name in log if name.startswith(("T_", "tc"))]
    log[temperatures] -= 273.15
    log[["P_in", "P_out"]] /= 1e5
    log["flow"] *= 1e3
    return log


def result_of(*files, rig=None):
    rig = rig or heat_sink()
    return analyse("run", read(*files, rig=rig), rig, get_fluid(rig.fluid))
