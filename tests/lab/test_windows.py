"""What Windows does to files, imitated."""

import errno
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from dryout.lab import quiet
from dryout.lab.verify import verify
from dryout.store.sweep_cache import FileStamp
from tests.labs import CHF, contents, log, reduced, states, swept, table


@contextmanager
def replacing_fails(path, error):
    replace = Path.replace

    def guarded(draft, target):
        if target == path:
            raise error
        return replace(draft, target)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "replace", guarded)
        yield


def open_in_excel(path):
    return replacing_fails(path, PermissionError(errno.EACCES, "Access is denied"))


def combined(out):
    return {name: content for name, content in contents(out).items() if not name.startswith("sink/")}


def assert_finishes_cleanly(raw, out):
    """After one more change, so that nothing that was left behind is like what is written now."""
    (raw / "sink" / "a.csv").write_bytes(log(0.7))
    assert swept(raw, out).exit_status == 0
    assert table(out / "chf_points.csv")["q_eff"][0] == pytest.approx(0.7 * CHF, rel=0.003)
    assert [path for pattern in ("*.kept-*", "edited-*", ".dryout.unfinished*") for path in out.rglob(pattern)] == []


def test_an_open_combined_table_is_named_and_the_others_stay_in_step_with_it(raw, out):
    before, path = combined(out), out / "benchmark" / "scores.csv"
    (raw / "sink" / "a.csv").write_bytes(log(0.8))
    with open_in_excel(path):
        for summary in (swept(raw, out), swept(raw, out)):
            (fault,) = summary.faults
            assert fault.message.startswith(f"{path}: Access is denied. If it is open in Excel")
            assert (states(summary), summary.exit_status) == ({"a": "current", "b": "current"}, 1)
            assert combined(out) == before
    assert_finishes_cleanly(raw, out)


def test_an_open_table_of_a_run_leaves_its_earlier_result_whole(raw, out):
    before, path = contents(out / "sink" / "a"), out / "sink" / "a" / "budget.csv"
    (raw / "sink" / "a.csv").write_bytes(log(0.8))
    with open_in_excel(path):
        summary = swept(raw, out)
    assert states(summary) == {"a": "failed", "b": "current"}
    assert str(path) in summary.faults[0].message
    assert contents(out / "sink" / "a").items() >= before.items()
    assert_finishes_cleanly(raw, out)
    assert not any(check.differences for check in verify(out, raw))


def test_an_open_table_that_does_not_change_holds_up_nothing(raw, out):
    with open_in_excel(out / "chf_points.csv"):
        assert swept(raw, out, force=True).exit_status == 0


@pytest.mark.parametrize("listing", ["contents.json", "sink/a/manifest.json"])
def test_files_of_a_sweep_that_was_cut_off_do_not_pass_for_the_users(raw, out, listing):
    (raw / "sink" / "a.csv").write_bytes(log(0.8))
    with replacing_fails(out / listing, KeyboardInterrupt()), pytest.raises(KeyboardInterrupt):
        swept(raw, out)
    assert_finishes_cleanly(raw, out)


@pytest.mark.parametrize("name", ["COM3", "aux", "NUL.v2", "lpt1 "])
def test_the_name_of_a_device_is_refused(raw, out, name):
    (raw / "sink" / f"{name}.csv").write_bytes(log())
    (fault,) = swept(raw, out).faults
    assert "on Windows this names a device" in fault.message


def test_a_name_that_only_starts_like_a_device_is_taken(raw, out):
    (raw / "sink" / "aux_heater.csv").write_bytes(log())
    assert reduced(swept(raw, out)) == ["aux_heater"]


@pytest.fixture
def clock(monkeypatch):
    """The files' times stand still, long ago. Time passes only in `sleep`, after which `meanwhile` happens."""
    clock = SimpleNamespace(now=0.0, meanwhile=lambda: None)

    def sleep(seconds):
        clock.now += seconds
        clock.meanwhile()

    monkeypatch.setattr(FileStamp, "of", lambda path: FileStamp(path.stat().st_size, 0, 0, 0))
    monkeypatch.setattr(quiet, "time", SimpleNamespace(time=lambda: clock.now, sleep=sleep))
    monkeypatch.setattr(quiet, "sys", SimpleNamespace(platform="linux"))
    return clock


def test_a_log_that_grows_while_its_times_stand_still_waits(raw, tmp_path, clock):
    path, out = raw / "sink" / "a.csv", tmp_path / "out"
    path.write_bytes(log()[:-2000])
    clock.meanwhile = lambda: path.write_bytes(log()[:-1000])
    assert states(swept(raw, out, quiet_for=60)) == {"a": "waiting", "b": "current"}
    path.write_bytes(log())
    for pause, state in ((300, "waiting"), (59, "waiting"), (1, "current")):
        clock.now += pause
        assert states(swept(raw, out, quiet_for=60))["a"] == state


def test_on_windows_a_log_must_be_seen_to_be_quiet(raw, tmp_path, clock, monkeypatch):
    monkeypatch.setattr(quiet.sys, "platform", "win32")
    assert reduced(swept(raw, tmp_path / "out", quiet_for=60)) == []
    clock.now += 60
    assert reduced(swept(raw, tmp_path / "out", quiet_for=60)) == ["a", "b"]
