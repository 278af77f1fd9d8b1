"""Other people's logs. The verdicts are model-labelled, from plots; the flows and powers are their authors'."""

import pandas as pd
import pytest

import dryout


def onset(run):
    return float(run.chf["reason"][0].split("t = ")[1].split(" s")[0])


def test_windows_of_a_natural_circulation_loop_keep_clear_of_its_surges(reference_data):
    expected = pd.read_csv(reference_data / "real_logs" / "boiling_loop.expected.csv")
    errors = []
    for name, voltages in expected.groupby("run"):
        run = dryout.reduce_run(reference_data / "real_logs" / "boiling_loop" / f"{name}.mat")
        assert run.tests["status"].tolist() == ["not_reached"]
        assert run.steps["power"].tolist() == pytest.approx(voltages["power [W]"].tolist(), rel=0.001)
        off = run.steps["mass_flow"] * 1e3 / voltages["mass_flow [g/s]"].to_numpy() - 1
        errors += off[run.steps["steady"]].abs().tolist()
    assert sum(error > 0.15 for error in errors) <= 1
    assert sum(error < 0.05 for error in errors) >= 0.8 * len(expected)


def test_warm_ups_from_cold_are_no_chf(reference_data):
    run = dryout.reduce_run(reference_data / "real_logs" / "cold_starts" / "five_powers")
    assert set(run.tests["status"]) == {"not_reached"}


def test_a_heat_pipe_dries_out_at_the_higher_of_two_powers(reference_data):
    folder = reference_data / "real_logs" / "heat_pipe"
    both = dryout.reduce_run(folder / "dries_out")
    assert (both.chf["status"][0], both.chf["power"][0]) == ("reached", pytest.approx(30, rel=0.01))
    assert onset(both) == pytest.approx(10_945, abs=20)
    alone = dryout.reduce_run(folder / "dries_out" / "case008.csv", folder / "rig.toml")
    assert alone.chf["status"][0] == "inconclusive"
    assert onset(alone) == pytest.approx(3745, abs=20)


def test_each_set_point_of_a_temperature_controller_is_a_step(reference_data):
    expected = pd.read_csv(reference_data / "real_logs" / "controlled_rod.expected.csv")
    run = dryout.reduce_run(reference_data / "real_logs" / "controlled_rod" / "day")
    assert run.tests["status"].tolist() == ["not_reached"]
    assert run.steps["power"].tolist() == pytest.approx(expected["power [W]"].tolist(), rel=0.05)
