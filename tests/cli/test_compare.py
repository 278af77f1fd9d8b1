import re
import shutil

import pytest

from tests.labs import edit, log, make_lab, swept, table

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    raw = make_lab(make_lab(folder / "raw", "plain", a=1.0), "coated", a=1.2, gone=1.1)
    (make_lab(raw, "faster", a=1.0) / "faster" / "a.csv").write_bytes(log(G=400.0))
    swept(raw, folder / "out")
    (raw / "coated" / "gone.csv").unlink()
    swept(raw, folder / "out")
    return folder / "out"


def test_a_known_gain_is_found_and_other_conditions_are_said_not_to_match(cli, out, tmp_path):
    said = cli("compare", out / "plain", out / "coated", out / "faster", "--out", tmp_path).out
    chf = table(tmp_path / "ratios.csv").query("quantity == 'q_p'")
    assert chf[["campaign", "run"]].to_numpy().tolist() == [["coated", "a"], ["faster", "a"]]
    assert chf["ratio"].iloc[0] == pytest.approx(1.2, abs=chf["U_ratio"].iloc[0])
    assert chf["U_ratio"].iloc[0] == pytest.approx(1.2 * 0.005 * 2**0.5, rel=0.1)
    assert re.search(r"faster: CHF on the channel wall: no conditions match \(.* mass flux\)", said)
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert "Synthetic data" in page
    assert "could not be drawn" not in page
    assert {"ratio_q_p", "ratio_h", "ratio_dP", "superheat"} <= {path.stem for path in tmp_path.glob("figures/*.pdf")}


def test_wrong_calls_are_refused_before_anything_is_written(cli, out, tmp_path):
    plain, coated, target = out / "plain", out / "coated", tmp_path / "page"
    assert "two campaigns" in cli("compare", plain, "--out", target, status=2).err
    assert "named twice" in cli("compare", plain, plain, "--out", target, status=2).err
    assert f"such as {coated}" in cli("compare", out, plain, "--out", target, status=2).err
    assert "no results" in cli("compare", plain, out / "absent", "--out", target, status=2).err
    assert "would be overwritten" in cli("compare", plain, coated, "--out", out, status=2).err
    assert not target.exists()


def test_an_edited_result_is_not_compared(cli, out, tmp_path):
    shutil.copytree(out / "plain", tmp_path / "plain")
    edit(tmp_path / "plain" / "a" / "tests.csv", "reached", "not_reached")
    assert "is edited" in cli("compare", out / "plain", tmp_path / "plain", "--out", tmp_path / "page", status=1).err
