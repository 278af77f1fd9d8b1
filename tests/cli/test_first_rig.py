"""`inspect` and `init`, and what the command says when it is called wrongly."""

import json
import tomllib

import pytest

from tests.labs import CHF, log, make_lab, table

BENCH = """\
Zeit;Inlet Temp (°C);Outlet Temp (°C);TC 1 (°C);Chiller (°C);Voltage (V);Current (A);Flow (ml/min);P_out (psig)
23.05.2024 10:00:00;20,5;30,0;50,0;5;10,0;2,0;50;1,0
23.05.2024 10:00:02;21,5;31,0;-9999;5;10,0;2,0;50;1,0
23.05.2024 10:00:04;22,5;32,0;52,0;5;10,0;2,0;50;1,0
"""


@pytest.fixture
def bench(tmp_path):
    (tmp_path / "bench.csv").write_bytes(BENCH.encode("cp1252"))
    return tmp_path / "bench.csv"


def test_inspect(cli, bench):
    found = json.loads(cli("inspect", bench, "--json").out)
    assert (found["rows"], found["start"], found["duration_s"]) == (3, "2024-05-23T10:00:00", 4)
    assert found["channels"][2].items() >= {"name": "TC 1", "unit": "°C", "count": 2, "mean": 51}.items()
    assert "a row every 2 s" in cli("inspect", bench).out


def test_init_guesses_roles_and_marks_each_guess(cli, bench):
    draft = cli("init", bench).out
    settings = tomllib.loads(draft)
    assert {role: sensor["column"] for role, sensor in (settings["sensors"] | settings["wall"]).items()} == {
        "voltage": "Voltage",
        "current": "Current",
        "flow": "Flow",
        "T_in": "Inlet Temp",
        "T_out": "Outlet Temp",
        "P_out": "P_out",
        "TC_1": "TC 1",
    }
    assert draft.count("# GUESS") == 7
    assert (settings["barometer"], "geometry" in settings) == ("? kPa", False)


def test_a_draft_works_once_it_is_filled_in_and_is_never_overwritten(cli, tmp_path):
    run, rig = tmp_path / "run.csv", tmp_path / "rig.toml"
    run.write_bytes(log())
    cli("init", run, "--out", rig)
    reduce = ("reduce", run, "--rig", rig, "--out", tmp_path / "out", "--no-report")
    assert "Replace the ? in fluid" in cli(*reduce, status=2).err
    sizes = 'flow_area = "3.7 mm^2"\nheated_perimeter = "10 mm"\nwetted_perimeter = "43 mm"\nheated_length = "44.8 mm"'
    rig.write_text(rig.read_text().replace('"?"', '"water"') + f'[geometry]\nkind = "custom"\n{sizes}')
    cli(*reduce)
    assert table(tmp_path / "out" / "run" / "chf.csv")["q_eff"][0] == pytest.approx(CHF, rel=0.003)
    assert "does not overwrite" in cli("init", run, "--out", rig, status=2).err


def test_a_bad_run_exits_1_and_the_others_are_done(cli, tmp_path):
    sink = make_lab(tmp_path / "raw", a=1.0) / "sink"
    (sink / "empty.csv").touch()
    said = cli(
        "reduce", *sink.glob("*"), "--rig", sink / "rig.toml", "--out", tmp_path / "out", "--no-report", status=1
    )
    assert "empty.csv: it is empty" in said.err
    assert "Traceback" not in said.err
    assert table(tmp_path / "out" / "a" / "chf.csv")["status"][0] == "reached"


def test_a_files_text_cannot_steer_the_terminal(cli, tmp_path):
    (tmp_path / "log.csv").write_text("time,\x1b[2Jtc\n0,1\n1,2\n")
    assert "\\x1b[2Jtc" in cli("inspect", tmp_path / "log.csv").out
