"""Synthetic 1.6 kHz logs of any length, as CSV, LVM or TDMS: a slow simulation with fast noise added."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
from nptdms import ChannelObject, TdmsWriter

from dryout.fluids import get_fluid
from dryout.rig import load_rig
from dryout.simulate import Excursion, Scenario, simulate
from dryout.simulate.example import HEAT_SINK
from dryout.units import conversion

CHF, CHF_STEP = 184.48e4, 9

_RATE = 1600
_BLOCK = 160_000
_POWERS = [826.47 * share for share in (0.06, 0.12, 0.2, 0.4, 0.6, 0.8, 0.92, 0.96, 1.0, 1.03)]
_NOISE = {"W": 1.0, "g/s": 0.005, "degC": 0.1, "bar": 0.002}
_DECIMALS = {"W": 3, "g/s": 5, "degC": 3, "bar": 5}
_SENSORS = {name: sensor for name, sensor in load_rig(HEAT_SINK).all_sensors().items() if name != "T_ambient"}


def write_rig(folder: Path) -> Path:
    (folder / "rig.toml").write_text(re.sub("T_ambient = .*\n", "", HEAT_SINK.read_text()))
    return folder / "rig.toml"


def scenario(seconds: float, rate: float, seed: int = 0) -> Scenario:
    hold = seconds / 10
    excursion = Excursion(delay=hold / 10, duration=hold / 3)
    loop = {"G": 228.0, "T_in": 303.8, "P_out": 113_500.0, "dP": 17_500.0}
    timing = {"time_constant": hold / 12, "cooling_time": hold, "rate": rate}
    return Scenario(_POWERS, [hold] * 10, excursion=excursion, seed=seed, **loop, **timing)


def write_log(path: Path, rows: int) -> None:
    if path.suffix == ".tdms":
        with TdmsWriter(path) as writer:
            for block in _blocks(rows):
                timing = {"wf_increment": 1 / _RATE}
                writer.write_segment([ChannelObject("log", name, block[name], timing) for name in _SENSORS])
        return
    separator, header = ",", ",".join(["time", *_SENSORS])
    if path.suffix == ".lvm":
        tags = "LabVIEW Measurement\t\nSeparator\tTab\n***End_of_Header***\n\nChannels\t10\n***End_of_Header***\n"
        separator, header = "\t", tags + "\t".join(["X_Value", *_SENSORS, "Comment"])
    with path.open("wb") as file:
        file.write(f"{header}\n".encode())
        for block in _blocks(rows):
            pyarrow.csv.write_csv(
                pa.table(block), file, pyarrow.csv.WriteOptions(include_header=False, delimiter=separator)
            )


def _blocks(rows: int) -> Iterator[dict[str, np.ndarray]]:
    rig, random = load_rig(HEAT_SINK), np.random.default_rng(0)
    slow = simulate(rig, get_fluid(rig.fluid), scenario(rows / _RATE, rate=5.0)).log
    for first in range(0, rows, _BLOCK):
        time = np.arange(first, min(first + _BLOCK, rows)) / _RATE
        block = {"time": time}
        for name, sensor in _SENSORS.items():
            values = conversion(sensor.si_unit, sensor.unit)(np.interp(time, slow["time"], slow[name]))
            block[name] = (values + random.normal(0, _NOISE[sensor.unit], len(time))).round(_DECIMALS[sensor.unit])
        yield block
