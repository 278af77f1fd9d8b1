import io
import json

import numpy as np
import pandas as pd
import pyarrow.parquet
import pytest

from dryout.tables import from_csv, to_csv, to_parquet

FRAME = pd.DataFrame(
    {
        "run": ["=1+1", 'a,"b"\nc', "'quoted", "007"],
        "steady": [True, False, True, False],
        "U_T_in": [0.1 + 0.2, np.nan, -1.23456789012e-30, 5e22],
    }
)


def test_csv_has_units_ten_digits_and_no_formula():
    lines = to_csv(FRAME).decode().split("\n")
    assert lines[:2] == ["run,steady,U_T_in [K]", "'=1+1,true,0.3"]


def test_csv_reads_back():
    back = from_csv(to_csv(FRAME))
    assert back["run"].tolist() == FRAME["run"].tolist()
    assert back["U_T_in"].tolist() == pytest.approx([0.3, np.nan, -1.23456789e-30, 5e22], rel=1e-12, abs=0, nan_ok=True)


def test_parquet_has_plain_names_and_units_in_its_metadata():
    schema = pyarrow.parquet.read_schema(io.BytesIO(to_parquet(FRAME)))
    assert schema.names == list(FRAME.columns)
    assert json.loads(schema.metadata[b"units"]) == {"U_T_in": "K"}
