"""What a sweep takes over from the one before must be what it would have made itself."""

import shutil

import pytest

from dryout.correlations import pressure_drop
from dryout.report import benchmark, campaign
from dryout.simulate.example import TABLE_4
from tests.labs import contents, edit, log, make_lab, swept, table

pytestmark = pytest.mark.slow


def spy(monkeypatch, module, name, note):
    calls, original = [], getattr(module, name)

    def noting(first, *others):
        calls.append(note(first))
        return original(first, *others)

    monkeypatch.setattr(module, name, noting)
    return calls


def as_if_new(raw, out, **options):
    """Whether the files across runs are those that a sweep makes with nothing to take over."""
    copy = shutil.copytree(out, out.with_name("copy"), ignore=shutil.ignore_patterns(".dryout*", "contents.json"))
    swept(raw, copy, **options)
    same = contents(copy) == contents(out)
    shutil.rmtree(copy)
    return same


def test_only_a_new_runs_pressure_drops_are_integrated(raw, out, monkeypatch):
    solved = spy(monkeypatch, pressure_drop, "_solved", len)
    (raw / "sink" / "c.csv").write_bytes(log(0.95))
    swept(raw, out)
    assert set(solved) == {(table(out / "pressure_drops.csv")["run"] == "c").sum()}
    assert as_if_new(raw, out)


@pytest.mark.parametrize("damage", [lambda kept: kept[:-40], lambda kept: kept[:999] + bytes(99) + kept[1098:]])
def test_damaged_pressure_drops_are_not_taken_over(raw, out, damage):
    (out / ".dryout.drops").write_bytes(damage((out / ".dryout.drops").read_bytes()))
    (out / "chf_points.csv").unlink()
    assert swept(raw, out).exit_status == 0
    assert as_if_new(raw, out)


def test_a_page_is_drawn_again_only_if_its_sources_or_its_files_changed(tmp_path, monkeypatch):
    raw, out = make_lab(tmp_path / "raw", "first", a=1.0), tmp_path / "out"
    make_lab(raw, "second", b=0.9)
    points = shutil.copy(TABLE_4, raw / TABLE_4.name)
    swept(raw, out, report=True)
    assert not swept(raw, out, report=True).changed
    campaigns = spy(monkeypatch, campaign, "campaign_files", lambda entry: entry.name)
    kinds = spy(monkeypatch, benchmark, "benchmark_files", lambda result: "own" if result.synthetic else "published")

    def drawn():
        campaigns.clear(), kinds.clear()
        swept(raw, out, report=True)
        return campaigns + kinds

    (raw / "second" / "c.csv").write_bytes(log(0.8))
    assert drawn() == ["second", "own"]
    edit(raw / "first" / "rig.toml", "Micro-channel heat sink", "Renamed heat sink")
    assert drawn() == ["first"]
    edit(points, "Qu and Mudawar 2004", "Another source")
    (out / "second" / "figures" / "boiling_curves.pdf").unlink()
    assert drawn() == ["second", "published"]
    assert as_if_new(raw, out, report=True)
