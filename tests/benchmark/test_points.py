import io

import pandas as pd
import pytest

import dryout
from dryout.errors import DataError, UsageError
from dryout.simulate.example import TABLE_4
from tests.ingest.logs import write
from tests.labs import table

TUBES = """\
fluid,diameter [mm],heated_length [m],G [kg/(m^2*s)],P_out [bar],dh_sub [kJ/kg],x_out,q_p [MW/m^2],note
water,10,1,1000,70,301,0.332,2,=first
water,10,1,1000,70,301,0.332,2,a copy
water,10,1,1000,70,301,0.5,2,off the balance
"""
CELATA = [
    *("--map", "diameter=D_mm:mm", "--map", "G=G_kg/m2s:kg/m2s", "--map", "P_out=P_exit_Mpa:MPa"),
    *("--map", "T_in=Ti_c:degC", "--map", "T_out=To_c:degC", "--map", "q_p=qchf_MW/m2:MW/m2", "--set", "fluid=water"),
]


def test_the_energy_balance_gives_the_qualities_of_table_4():
    points = dryout.score_correlations(TABLE_4, only="sudo").points
    assert points["x_balance"].to_numpy() == pytest.approx(points["x_out"], abs=0.002)
    assert set(points["flags"]) == {""}


def test_suspect_rows_are_flagged_and_kept(cli, tmp_path):
    cli("benchmark", write(tmp_path / "p.csv", TUBES), "--out", tmp_path / "out", "--no-report")
    points = table(tmp_path / "out" / "points.csv")
    # (4 x 2e6 x 100 / 1000 - 301e3) / 1505e3
    assert points["x_balance"].tolist() == pytest.approx([0.3316] * 3, abs=1e-4)
    assert points["flags"].tolist() == ["", "duplicate", "energy_balance"]
    assert (points["note"][0], points["dropped"].sum()) == ("=first", 0)
    assert ",'=first," in (tmp_path / "out" / "points.csv").read_text()


def test_rows_are_dropped_only_on_request_and_are_listed(cli, tmp_path):
    said = cli("benchmark", write(tmp_path / "p.csv", TUBES), "--out", tmp_path, "--no-report", "--drop", "duplicate")
    assert "1 points are dropped: 2" in said.err
    assert table(tmp_path / "points.csv")["dropped"].tolist() == [False, True, False]
    assert set(table(tmp_path / "predictions.csv")["point"]) == {1, 3}


@pytest.mark.parametrize("form", ["european", "workbook", "capitals", "other_units"])
def test_a_table_as_people_save_it(tmp_path, form):
    path, frame = tmp_path / "points", pd.read_csv(TABLE_4)
    if form == "european":
        text = frame.rename(columns=lambda name: f" {name.replace('degC', '°C')} ").to_csv(
            sep=";", decimal=",", index=False
        )
        write(path, f"Table 4\n\n{text}\n\n".replace("\n", "\r\n"), "utf-16")
    elif form == "capitals":
        frame.rename(columns=lambda name: name.upper().replace("_", " ")).to_csv(path, index=False)
    elif form == "workbook":
        frame.to_excel(sink := io.BytesIO(), index=False, startrow=2)
        path.write_bytes(sink.getvalue())
    else:
        frame["T_in [degF]"], frame["q_p [kW/m2]"] = 1.8 * frame.pop("T_in [degC]") + 32, 10 * frame.pop("q_p [W/cm^2]")
        frame.to_csv(path, index=False)
    columns = ["channel_width", "G", "T_in", "P_out", "q_p"]
    pd.testing.assert_frame_equal(dryout.read_points(path).frame[columns], dryout.read_points(TABLE_4).frame[columns])


@pytest.mark.parametrize(
    ("old", "new", "error", "words"),
    [
        ("P_out [bar]", "P_out [W]", UsageError, "'P_out \\[W\\]'.*measures power"),
        ("P_out [bar]", "P_out", UsageError, "has no unit"),
        ("P_out [bar]", "p [bar]", UsageError, "no column for P_out.*--map"),
        ("0.5,2,", "0.5,-2,", DataError, "line 4: q_p must be above zero"),
        (",2,", ",,", DataError, r"line 2 \(and 2 more\): q_p is empty"),
        ("0.5,2,", "0.5,2x,", DataError, "line 4.*'2x' is not a number"),
        ("water,10,1,1000,70,301,0.5", "waterr,10,1,1000,70,301,0.5", UsageError, "line 4.*Did you mean 'Water'"),
    ],
)
def test_a_wrong_table_is_refused_by_line_and_cause(tmp_path, old, new, error, words):
    with pytest.raises(error, match=words):
        dryout.read_points(write(tmp_path / "p.csv", TUBES.replace(old, new)))


@pytest.mark.parametrize(
    ("row", "flag"),
    [
        *((f"water,10,1,{gap},70,301,0.3,2,", "incomplete") for gap in ("", "NA", "n.d.", "-", "#DIV/0!", "#VALUE!")),
        ("NA,10,1,1000,70,301,0.3,2,", "incomplete"),
        ("water,10,1,1000,70,,,2,", "incomplete"),
        ("Source: table 2", "incomplete"),
        (",measured in 2019", "incomplete"),
        ("Total,30,3,3000,210,903,1.164,6,", "totals"),
        (",Std dev,0,0,0,0,0.1,0,", "totals"),
    ],
)
def test_a_row_that_is_no_whole_point_is_kept_flagged_and_unscored(cli, tmp_path, row, flag):
    source = write(tmp_path / "p.csv", f"{TUBES}{row}\nwater,10,1,2000,70,301,,2,max\n")
    for out in (tmp_path / "first", tmp_path / "again"):
        said = cli("benchmark", source, "--out", out, "--no-report", "--only", "zhang")
        source = out / "points.csv"
        assert f"1 of 5 points are flagged {flag}" in said.err
        assert table(source)["flags"].tolist() == ["", "duplicate", "energy_balance", flag, ""]
        assert set(table(out / "predictions.csv")["point"]) == {1, 2, 3, 5}


def test_a_fit_passes_over_an_incomplete_row(cli, tmp_path):
    frame = pd.read_csv(TABLE_4)
    frame.loc[3, "q_p [W/cm^2]"] = None
    frame.to_csv(tmp_path / "p.csv", index=False)
    said = cli("fit", tmp_path / "p.csv", "--form", "sudo", "--constants", "C1", "--out", tmp_path / "out")
    assert "1 of 18 points are flagged incomplete" in said.err


def test_units_may_stand_in_the_cells(tmp_path):
    text = "fluid,diameter,heated_length [m],G,P_out,x_out,q_p [MW/m2]\n"
    text += "water,1 mm,44.8 mm,300 kg/m2s,2 bar,35%,2\nwater,0.2 cm,0.1,400 kg/m2s,300 kPa,40 %,3\n"
    frame = dryout.read_points(write(tmp_path / "p.csv", text)).frame
    values = frame[["diameter", "heated_length", "G", "P_out", "x_out"]].to_numpy().ravel()
    assert values == pytest.approx([1e-3, 0.0448, 300, 2e5, 0.35, 2e-3, 0.1, 400, 3e5, 0.4])


def test_synthetic_and_measured_points_are_never_pooled(cli, tmp_path):
    frame = pd.read_csv(TABLE_4).assign(synthetic=[True] * 6 + [False] * 12)
    with pytest.raises(UsageError, match="never pooled"):
        dryout.score_correlations(frame)
    frame.to_csv(tmp_path / "mixed.csv", index=False)
    cli("benchmark", tmp_path / "mixed.csv", "--out", tmp_path, "--no-report", "--only", "sudo")
    assert [table(folder / "scores.csv")["n"].max() for folder in (tmp_path, tmp_path / "synthetic")] == [12, 6]
    cli("benchmark", TABLE_4, "--out", tmp_path, "--no-report", "--only", "sudo")
    assert not (tmp_path / "synthetic").exists()


@pytest.mark.parametrize(("length", "flagged"), [("0.1 m", 0), ("0.01 m", 78)])
def test_a_labs_own_layout_by_flags_alone(cli, tmp_path, reference_data, length, flagged):
    source = reference_data / "points" / "celata_1992.csv"
    cli("benchmark", source, "--out", tmp_path, "--no-report", *CELATA, "--set", f"heated_length={length}")
    points = table(tmp_path / "points.csv")
    assert len(points) == 78
    assert points["flags"].str.contains("energy_balance").sum() == flagged


def test_an_inlet_temperature_that_is_asked_for_overrules_the_tables_subcooling(tmp_path):
    points = dryout.read_points(write(tmp_path / "p.csv", TUBES), values={"T_in": "100 degC"})
    # By the steam tables at 70 bar, 1267.7 - 424.3 kJ/kg.
    assert dryout.score_correlations(points, only="sudo").points["dh_sub_used"][0] == pytest.approx(843.4e3, rel=1e-3)
