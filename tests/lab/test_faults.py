"""After any fault, the next sweep ends with the tables of an undisturbed one."""

import errno
import itertools
import multiprocessing
import os
import shutil
import signal
import threading
from pathlib import Path

import pytest

from dryout.lab import opening
from dryout.lab.verify import verify
from dryout.store.results import locked
from tests.labs import CHF, contents, log, make_lab, reduced, states, swept, table


@pytest.fixture
def reads(monkeypatch):
    """The names of the logs that were read, and a list of things to do after each of the next reads."""
    names, mishaps = [], []

    class Watched(opening.Reading):
        def __init__(self, files, *arguments):
            names.append(files[0].stem)
            super().__init__(files, *arguments)

        def finish(self):
            samples = super().finish()
            if mishaps:
                mishaps.pop(0)()
            return samples

    monkeypatch.setattr(opening, "Reading", Watched)
    return names, mishaps


def share_drops():
    raise OSError(errno.EIO, "Input/output error", "a.csv")


def test_a_passing_error_is_retried_at_once_and_a_lasting_one_in_the_next_sweep(raw, tmp_path, reads):
    reads[1].extend([share_drops] * 6)
    summary = swept(raw, tmp_path / "out")
    assert (states(summary), reads[0]) == ({"a": "failed", "b": "current"}, ["a"] * 4 + ["b"] * 3)
    assert "Input/output error" in summary.faults[0].message
    assert reduced(swept(raw, tmp_path / "out")) == ["a"]


def test_bad_data_is_listed_keeps_the_earlier_result_and_is_tried_again_only_when_it_changes(raw, out, reads):
    earlier = contents(out / "sink" / "a")
    (raw / "sink" / "a.csv").write_bytes(log().replace(b"P_out [bar]", b"P_out [W]"))
    for summary in (swept(raw, out), swept(raw, out)):
        assert (states(summary), summary.exit_status) == ({"a": "failed", "b": "current"}, 1)
        assert "a.csv: column 'P_out' is in 'W'" in summary.faults[0].message
    assert (reads[0], contents(out / "sink" / "a")) == (["a"], earlier)
    assert table(out / "chf_points.csv")["run"].tolist() == ["b"]
    (raw / "sink" / "a.csv").write_bytes(log(0.8))
    assert reduced(swept(raw, out)) == ["a"]


def test_a_log_that_grows_while_it_is_read_is_read_again(tmp_path, reads):
    path = make_lab(tmp_path / "raw", a=1.0) / "sink" / "a.csv"
    path.write_bytes(log()[: len(log()) // 2])
    reads[1].append(lambda: path.write_bytes(log()))
    swept(tmp_path / "raw", tmp_path / "out")
    assert table(tmp_path / "out" / "chf_points.csv")["q_eff"].tolist() == pytest.approx([CHF], rel=0.003)
    assert not (tmp_path / "out" / "sink" / "a" / "history").exists()


def test_a_wrong_rig_file_fails_its_own_campaign_alone(raw, tmp_path):
    make_lab(raw, "other", c=1.0)
    (raw / "other" / "rig.toml").write_text("format = 1")
    summary = swept(raw, tmp_path / "out")
    assert (states(summary), summary.exit_status) == ({"a": "current", "b": "current", "c": "failed"}, 2)


@pytest.fixture
def pending(raw, out):
    """With a changed run and a new one waiting: what an undisturbed sweep then leaves."""
    (raw / "sink" / "b.csv").unlink()
    (raw / "sink" / "a.csv").write_bytes(log(0.95))
    (raw / "sink" / "c.csv").write_bytes(log(0.8))
    swept(raw, shutil.copytree(out, out.with_name("undisturbed")))
    return contents(out.with_name("undisturbed"))


def assert_recovers(raw, out, expected):
    assert swept(raw, out).exit_status == 0
    assert contents(out) == expected
    assert not list(out.rglob("*.part"))


def killed_at(moment, raw, out):
    """Sweeps, and dies without any clean-up at this count of its changes to the disk."""
    count = itertools.count()

    def fatal(action):
        def act(*arguments):
            if next(count) == moment:
                os.kill(os.getpid(), signal.SIGKILL)
            return action(*arguments)

        return act

    Path.replace, Path.rename = fatal(Path.replace), fatal(Path.rename)
    swept(raw, out)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL and a fork server")
def test_a_kill_before_each_rename(raw, out, pending):
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__])
    for moment in itertools.count():
        copy = shutil.copytree(out, out.with_name(f"killed{moment}"))
        process = context.Process(target=killed_at, args=(moment, raw, copy))
        process.start()
        process.join()
        if process.exitcode != -signal.SIGKILL:
            break
        assert_recovers(raw, copy, pending)
    assert (process.exitcode, moment > 20) == (0, True)
    assert not any(check.differences for check in verify(out.with_name("killed7"), raw))


@pytest.mark.slow
@pytest.mark.parametrize("room", [0, 2, 6, 9, 13, 18])
def test_a_full_disk(raw, out, pending, monkeypatch, room):
    count, earlier = itertools.count(), (out / "chf_points.csv").read_bytes()

    def fsync(_):
        if next(count) >= room:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        with pytest.raises(OSError, match="No space left"):
            swept(raw, out)
    assert (out / "chf_points.csv").read_bytes() == earlier
    assert_recovers(raw, out, pending)


def test_a_second_writer_waits_for_the_first(tmp_path):
    waiting, order = threading.Event(), []

    def second():
        with locked(tmp_path, waiting.set):
            order.append("second")

    thread = threading.Thread(target=second)
    with locked(tmp_path):
        thread.start()
        assert waiting.wait(60)
        order.append("first")
    thread.join()
    assert order == ["first", "second"]


@pytest.mark.parametrize(
    "line",
    ["x = " + "[" * 5000 + "]" * 5000, "x = " + "{a = " * 5000 + "1" + "}" * 5000, "x." * 2000 + "y = 1"],
    ids=["lists", "tables", "dotted keys"],
)
@pytest.mark.parametrize("name", ["rig.toml", "a.toml"])
def test_settings_that_are_nested_thousands_deep_are_named(raw, tmp_path, name, line):
    (raw / "sink" / name).write_text(line)
    faults = swept(raw, tmp_path / "out").faults
    assert {fault.message for fault in faults} == {
        f"{raw / 'sink' / name}: its tables and lists are nested more than 32 deep"
    }
