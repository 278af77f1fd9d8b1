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


def drafted(cli, tmp_path, headers):
    """The column of each sensor in the draft for a log with these headers, by its table and key, and the draft."""
    row = ",".join(["25"] * len(headers))
    (tmp_path / "log.csv").write_text(f"time [s],{','.join(headers)}\n0,{row}\n1,{row}\n2,{row}\n")
    settings = tomllib.loads(cli("init", tmp_path / "log.csv").out)
    tables = {table: settings.get(table, {}) for table in ("sensors", "preheater", "wall")}
    columns = {f"{table}.{key}": sensor["column"] for table, keys in tables.items() for key, sensor in keys.items()}
    return {key: column for key, column in columns.items() if column != "?"}, settings


@pytest.mark.parametrize(
    "roles",
    [
        {"V_TS [V]": "sensors.voltage", "I_TS [A]": "sensors.current", "Ts1 [C]": "wall.Ts1"},
        {"V_TS": "sensors.voltage", "I_TS": "sensors.current", "Ts": "wall.Ts", "T_TS_in": "sensors.T_in"},
        {"TS voltage [V]": "sensors.voltage", "TS_I [mA]": "sensors.current", "TS_2 [mV]": "wall.TS_2"},
        {"Q_TS [W]": "sensors.power", "P_TS_out": "sensors.P_out", "Ts1_V": "wall.Ts1_V"},
        {"Qpre [W]": "preheater.power", "Tpre [C]": "preheater.T_in", "Q [W]": "sensors.power"},
        {
            "V_PH [V]": "preheater.voltage",
            "I_PH [A]": "preheater.current",
            "Preheater inlet [C]": "preheater.T_in",
            "Preheater outlet [C]": "sensors.T_in",
            "P_pre_in [bar]": "preheater.P_in",
            "V_TS [V]": "sensors.voltage",
        },
        {"Preheater power [W]": None, "Preheater wall [C]": None, "T_pre_out [C]": None, "T_in [C]": "sensors.T_in"},
    ],
)
def test_init_tells_the_test_section_from_the_preheater_and_from_a_surface(cli, tmp_path, roles):
    columns, _ = drafted(cli, tmp_path, roles)
    assert columns == {role: header.partition(" [")[0] for header, role in roles.items() if role}


def test_init_groups_the_thermocouples_of_each_rake_and_asks_for_their_depths(cli, tmp_path):
    _, settings = drafted(cli, tmp_path, ["Rake1_top [C]", "Rake1_low [C]", "rake B 1 [C]", "T_rake_2 [C]", "Tw [C]"])
    found = [(thermocouple.get("rake"), thermocouple.get("depth")) for thermocouple in settings["wall"].values()]
    assert found == [*((rake, "? mm") for rake in ("rake1", "rake1", "rakeB", "rake")), (None, None)]
