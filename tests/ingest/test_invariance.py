"""The result does not depend on a log's units, the order of its columns or the origin of its time."""

import random

import numpy as np
import pandas as pd
import pytest

from tests.ingest.logs import in_lab_units, result_of
from tests.support import heat_sink

# From the unit of the example rig, by the definitions of these units and not by pint.
OTHER_UNITS = {
    "W": {"kW": lambda v: v / 1e3, "mW": lambda v: v * 1e3},
    "g/s": {"kg/h": lambda v: v * 3.6, "lbm/min": lambda v: v * 60 / 453.59237},
    "degC": {"K": lambda v: v + 273.15, "Deg F": lambda v: 1.8 * v + 32},
    "bar": {"kPa": lambda v: v * 100, "psia": lambda v: v / 0.0689475729316836, "MPa": lambda v: v / 10},
}


def rewritten(log, pick):
    rig, columns, tables = heat_sink(), {}, {"sensors": {}, "wall": {}}
    for name, sensor in rig.all_sensors().items():
        unit, convert = pick.choice([(sensor.unit, lambda v: v), *OTHER_UNITS[sensor.unit].items()])
        columns[name] = convert(log[name])
        tables["wall" if name in rig.wall else "sensors"][name] = sensor.model_dump(exclude_none=True) | {"unit": unit}
    seconds = log["time"] + pick.choice([-500.0, 0.0, 86_000.0, 1.7e9])
    columns |= pick.choice(
        [{"time [s]": seconds}, {"t [ms]": seconds * 1e3}, {"stamp": pd.to_datetime(seconds + 1e9, unit="s")}]
    )
    return pd.DataFrame(columns)[pick.sample(list(columns), len(columns))], heat_sink(**tables)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 20))])
def test_units_column_order_and_time_origin_change_nothing(tmp_path, seed):
    log = in_lab_units(seed=seed, backflow=(3.0, 8.0, 14.0))
    log.to_csv(tmp_path / "plain.csv", index=False)
    other, rig = rewritten(log, random.Random(seed))
    other.to_csv(tmp_path / "other.csv", index=False)
    expected, found = result_of(tmp_path / "plain.csv"), result_of(tmp_path / "other.csv", rig=rig)
    assert (found.point["status"], found.point["step"]) == ("reached", 9)
    assert found.steps["steady"].tolist() == expected.steps["steady"].tolist()
    numbers = expected.steps.select_dtypes(float)
    np.testing.assert_allclose(found.steps[numbers.columns], numbers, rtol=1e-5, atol=1e-7)
