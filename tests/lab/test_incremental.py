import gzip
import json
import os
import shutil

import pytest

from dryout.errors import UsageError
from dryout.lab import attempts, batch, work
from dryout.lab.software import versions
from dryout.store import sweep_cache
from tests.labs import CHF, contents, edit, log, make_lab, reduced, states, swept, table


def points(out):
    return table(out / "chf_points.csv").set_index("run")["q_eff"].to_dict()


def test_the_same_inputs_give_the_same_bytes_and_leave_the_raw_folder_alone(raw, out, tmp_path):
    before = contents(raw)
    assert points(out) == pytest.approx({"a": CHF, "b": 0.9 * CHF}, rel=0.003)
    swept(shutil.copytree(raw, tmp_path / "copy"), tmp_path / "again")
    assert contents(tmp_path / "again") == contents(out)
    assert contents(raw) == before


def test_only_a_new_or_changed_run_is_reduced(raw, out):
    assert not swept(raw, out).changed
    (raw / "sink" / "c.csv.gz").write_bytes(gzip.compress(log(0.8)))
    os.utime(raw / "sink" / "a.csv")
    assert reduced(swept(raw, out)) == ["c"]
    (raw / "sink" / "b.toml").write_text('notes = "new gasket"')
    assert reduced(swept(raw, out)) == ["b"]


@pytest.mark.slow
def test_a_change_of_rig_or_software_and_force_redo_every_run(raw, out, monkeypatch):
    assert reduced(swept(raw, out, force=True)) == ["a", "b"]
    edit(raw / "sink" / "rig.toml", '"4 %"', '"2 %"')
    assert reduced(swept(raw, out)) == ["a", "b"]
    for module in (attempts, batch, work):
        monkeypatch.setattr(module, "versions", lambda: versions() | {"CoolProp": "99"})
    assert reduced(swept(raw, out)) == ["a", "b"]


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_changed_calibration_table_redoes_the_run_that_uses_it(raw, out, encoding):
    (raw / "sink" / "meter.csv").write_text("reading,flow\n0,0\n2,2\n")
    settings = 'sensors.flow.calibration = { kind = "table", file = "meter.csv", unit = "g/s" }'
    (raw / "sink" / "a.toml").write_text(settings, encoding)
    assert states(swept(raw, out)) == {"a": "current", "b": "current"}
    edit(raw / "sink" / "meter.csv", "2,2", "2,3")
    assert reduced(swept(raw, out)) == ["a"]
    assert table(out / "sink" / "a" / "chf.csv")["G"][0] == pytest.approx(1.5 * 228, rel=0.005)


def test_an_idle_sweep_reads_no_log_but_notices_an_edit_that_keeps_size_and_date(raw, out, monkeypatch):
    monkeypatch.setattr(sweep_cache.FileStamp, "is_settled", lambda _: True)
    swept(raw, out)
    with monkeypatch.context() as patch:
        patch.setattr(sweep_cache, "file_digest", lambda path: pytest.fail(f"{path} was read"))
        assert not swept(raw, out).changed
    before = (raw / "sink" / "a.csv").stat()
    edit(raw / "sink" / "a.csv", "Not a", "NOT a")
    os.utime(raw / "sink" / "a.csv", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert reduced(swept(raw, out)) == ["a"]


def test_a_run_whose_files_are_gone_leaves_the_tables_and_keeps_its_result(raw, out):
    stored = contents(out / "sink" / "b")
    (raw / "sink" / "b.csv").unlink()
    assert states(swept(raw, out)) == {"a": "current", "b": "raw files gone"}
    assert (list(points(out)), contents(out / "sink" / "b")) == (["a"], stored)
    (raw / "sink" / "b.csv").write_bytes(log(0.9))
    assert (reduced(swept(raw, out)), list(points(out))) == ([], ["a", "b"])


def test_a_missing_or_empty_raw_folder_is_an_error_and_drops_nothing(raw, out):
    before = contents(out)
    shutil.rmtree(raw)
    with pytest.raises(UsageError, match="not a folder"):
        swept(raw, out)
    raw.mkdir()
    with pytest.raises(UsageError, match="share is mounted"):
        swept(raw, out)
    assert contents(out) == before


def test_clutter_and_notes_are_not_runs(raw, out):
    for name in (
        "~$a.xlsx",
        ".~lock.a.csv#",
        ".DS_Store",
        "a.csv~",
        "notes.txt",
        "photo.jpg",
        "to do.txt",
        "c.csv.part",
    ):
        (raw / "sink" / name).write_text("Flushed the loop on Monday.\n")
    summary = swept(raw, out)
    assert (states(summary), summary.exit_status) == ({"a": "current", "b": "current"}, 0)


def test_a_run_waits_until_its_files_are_quiet(raw, tmp_path):
    assert set(states(swept(raw, tmp_path / "out", quiet_for=3600)).values()) == {"waiting"}
    assert not (tmp_path / "out" / "sink").exists()


def test_a_superseded_result_is_kept_with_what_changed(raw, out):
    folder, first = out / "sink" / "a", (out / "sink" / "a" / "chf.csv").read_bytes()
    (folder / "mine.txt").write_text("not dryout's")
    (raw / "sink" / "a.toml").write_text('geometry.base_width = "2 cm"')
    swept(raw, out)
    (revision,) = json.loads((folder / "manifest.json").read_bytes())["history"]
    assert (folder / revision["folder"] / "chf.csv").read_bytes() == first
    assert revision["changes"] == ["a.toml was added", "setting geometry.base_width changed from 0.01 m to 0.02 m"]
    assert (revision["q_eff"], points(out)["a"]) == pytest.approx((CHF, CHF / 2), rel=0.003)
    assert (folder / "mine.txt").exists()


def test_a_stored_table_that_someone_edited_is_restored_and_the_edit_is_kept(raw, out):
    path, original = out / "sink" / "a" / "chf.csv", (out / "sink" / "a" / "chf.csv").read_bytes()
    edit(path, "reached", "my own remark")
    assert (reduced(swept(raw, out)), path.read_bytes()) == (["a"], original)
    assert b"my own remark" in next(path.parent.glob("history/edited-*/chf.csv")).read_bytes()


@pytest.mark.parametrize("name", ["...csv", "A.lvm", "figures.csv", "..\\..\\x.csv", "bell\a.csv"])
def test_no_name_steers_a_write_out_of_its_folder_or_over_another_result(tmp_path, name):
    raw = make_lab(tmp_path / "raw", a=1.0)
    (raw / "sink" / name).write_bytes(log(0.9))
    swept(raw, tmp_path / "out")
    written = [path.parent for path in tmp_path.rglob("chf.csv")]
    assert written == ([] if name == "A.lvm" else [tmp_path / "out" / "sink" / "a"])


def test_results_may_not_land_in_the_raw_folder(raw):
    with pytest.raises(UsageError, match="among the raw files"):
        swept(raw, raw / "reports")


def test_a_file_in_the_way_that_dryout_did_not_write_is_kept(raw, out):
    original = (out / "chf_points.csv").read_bytes()
    (out / "chf_points.csv").write_text("my own table")
    swept(raw, out)
    assert (out / "chf_points.csv").read_bytes() == original
    assert [path.read_text() for path in out.rglob("*.kept-*")] == ["my own table"]


def test_all_logs_going_at_once_is_an_error_unless_forced(raw, out):
    for path in raw.glob("sink/*.csv"):
        path.unlink()
    with pytest.raises(UsageError, match="gone at once"):
        swept(raw, out)
    assert set(states(swept(raw, out, force=True)).values()) == {"raw files gone"}
