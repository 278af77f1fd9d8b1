import io

import pandas as pd
import pytest

import dryout
from dryout.fluids import get_fluid
from dryout.simulate import simulate
from dryout.simulate.example import TABLE_4, example_lab, microtube_runs
from dryout.validation import validate
from tests.labs import contents
from tests.support import microtube

pytestmark = pytest.mark.slow


def test_the_example_lab_is_what_the_simulator_writes_and_is_small(checkout):
    written = example_lab()
    stored = {name: content for name, content in contents(checkout / "raw_data").items() if name in written}
    assert sum(map(len, written.values())) < 5e6
    for name, content in written.items():
        if name.startswith("synthetic") and name.endswith(".csv"):
            assert content.startswith(b"# Synthetic data")
            # Another processor may round a last digit the other way.
            ours, theirs = (pd.read_csv(io.BytesIO(text), comment="#") for text in (content, stored[name]))
            pd.testing.assert_frame_equal(ours, theirs, rtol=1e-3, atol=0.011)
        else:
            assert stored[name] == content


def test_its_logs_reduce_to_table_4(checkout):
    for _, point in pd.read_csv(TABLE_4).iterrows():
        name = f"g{point['G [kg/(m^2*s)]']:03.0f}_t{round(point['T_in [degC]'], -1):.0f}.csv"
        found = dryout.reduce_run(checkout / "raw_data" / "synthetic_heat_sink" / name).chf.iloc[0]
        assert (found["status"], found["synthetic"]) == ("reached", True)
        assert found["q_eff"] == pytest.approx(1e4 * point["q_eff [W/cm^2]"], rel=0.004)
        assert found["T_in"] - 273.15 == pytest.approx(point["T_in [degC]"], abs=0.1)
        assert found["x_out_cell"] == pytest.approx(point["x_out"], abs=0.005)


@pytest.mark.parametrize(
    ("run", "verdicts"),
    [
        ("g0300_gradual", [("reached", "gradual", 14, False)]),
        ("g0750", [("reached", "runaway", 14, False)]),
        (
            "several_tests",
            [
                ("not_reached", "", 1, False),
                ("reached", "runaway", 15, False),
                ("reached", "runaway", 21, True),
                ("reached", "runaway", 29, False),
                ("reached", "runaway", 44, False),
            ],
        ),
    ],
)
def test_each_stepped_test_of_the_microtube_gives_its_last_wet_step(checkout, run, verdicts):
    rig = microtube()
    truth = simulate(rig, get_fluid(rig.fluid), *dict(microtube_runs())[run]).truth
    campaign = checkout / "raw_data" / "synthetic_microtube"
    result = dryout.reduce_run(campaign / f"{run}.csv", heat_loss_runs=sorted(campaign.glob("*.csv")))
    found = result.tests
    assert list(found[["status", "mode", "step", "superseded"]].itertuples(index=False, name=None)) == verdicts
    assert result.steps["test"].tolist() == truth["test"].tolist()
    last_wet = truth.iloc[found["step"] - 1]
    for name in ("q_eff", "G", "x_out"):
        assert found[name].tolist() == pytest.approx(last_wet[name].tolist(), rel=0.01), name


def test_the_flow_sweep_validates_the_preheated_tube(checkout):
    campaign = checkout / "raw_data" / "synthetic_preheated_tube"
    run = dryout.reduce_run(campaign / "flow_sweep.csv", heat_loss_runs=[campaign / "dry.csv"])
    assert run.tests["kind"].tolist() == ["single_phase"]
    assert validate([run.steps]).status == "passes"
