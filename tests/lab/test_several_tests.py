"""A run of several tests in the combined points, the command's summary and the pages."""

from dataclasses import replace

import openpyxl
import pytest

from dryout.lab import reduction
from tests.labs import CHF, make_lab, swept, table

pytestmark = pytest.mark.slow


@pytest.fixture
def raw(tmp_path, monkeypatch):
    """A lab whose one run is judged to hold a dry test, a superseded one, two points and a lower bound."""
    analyse = reduction.analyse

    def with_five_tests(*arguments, **options):
        result = analyse(*arguments, **options)
        tests = result.tests.loc[[0] * 5].assign(
            test=[1, 2, 3, 4, 5],
            kind=["dry", *["boiling"] * 4],
            status=["inconclusive", "reached", "reached", "reached", "not_reached"],
            mode=["", "runaway", "runaway", "gradual", ""],
            superseded=[False, True, False, False, False],
            q_eff=[0.1 * CHF, 0.8 * CHF, CHF, 1.2 * CHF, 0.5 * CHF],
        )
        verdicts = tuple(replace(result.verdict, test=test, tracks=()) for test in tests["test"])
        return replace(result, tests=tests, verdicts=verdicts)

    monkeypatch.setattr(reduction, "analyse", with_five_tests)
    return make_lab(tmp_path / "raw", day=1.0)


def test_each_test_that_reached_chf_and_is_not_superseded_is_a_point(cli, raw, tmp_path):
    out = tmp_path / "out"
    swept(raw, out, report=True)
    points = table(out / "chf_points.csv")
    assert points[["run", "test", "mode"]].values.tolist() == [["day", 3, "runaway"], ["day", 4, "gradual"]]
    assert points["q_eff"].tolist() == pytest.approx([CHF, 1.2 * CHF])
    names = [cell.value for cell in openpyxl.load_workbook(out / "sink" / "chf_table.xlsx").active["A"]]
    assert names[:4] == ["run", "day, test 3", "day, test 4", None]
    index = (out / "index.html").read_text(encoding="utf-8")
    assert [index.count(words) for words in ("day, test", "Dry test", "Superseded", "Inconclusive")] == [5, 1, 1, 0]
    cli("verify", out, "--raw", raw)


def test_the_summary_lists_each_test_and_a_dry_one_by_its_kind(cli, raw, tmp_path):
    folder = raw / "sink"
    said = cli("reduce", folder / "day.csv", "--rig", folder / "rig.toml", "--out", tmp_path / "out", "--no-report").out
    rows = [line.split() for line in said.splitlines() if line.startswith("  test")]
    assert [row[2] for row in rows] == ["dry", "reached", "reached", "reached", "not_reached"]
    assert ["superseded" in row for row in rows] == [False, True, False, False, False]
