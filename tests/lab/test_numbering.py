"""A decision's `step` keeps meaning the stretch of the log that it meant when it was written."""

import re
import shutil
from dataclasses import replace

import pytest

import dryout
from dryout.lab import numbering
from dryout.steps import find_steps
from tests.lab.earlier import as_format_1
from tests.labs import CHF, edit, log, make_lab, states, swept, table
from tests.support import water_run

POWERS = water_run().powers
FALLS_BACK = (*POWERS[:4], POWERS[2], *POWERS[5:])


@pytest.fixture
def raw(tmp_path):
    return make_lab(tmp_path / "lab" / "raw", a=1.0)


def decision(action, step, reason="See the notebook."):
    return {"action": action, "step": step, "by": "your name", "reason": reason}


def decide(raw, *decisions):
    lines = (line for d in decisions for line in ("[[decision]]", *(f"{key} = {value!r}" for key, value in d.items())))
    (raw / "sink" / "a.toml").write_text("\n".join(lines))


def counted_from_the_second_step(raw, out, *decisions):
    """A lab whose stored result, of format 1, has no step for the lowest power."""
    as_format_1(out / "sink" / "a", steps=lambda steps: steps[1:], decisions=decisions)
    decide(raw, *decisions)


def excluded(raw, out, run="a", **options):
    summary = swept(raw, out, **options)
    assert not summary.faults
    return table(out / "sink" / run / "steps.csv").query("excluded")["step"].tolist()


def refusal(raw, out):
    (fault,) = swept(raw, out).faults
    assert 'at = "' in fault.message
    return fault.message


def test_a_number_keeps_its_step_through_an_upgrade_a_rewording_and_a_renaming(cli, raw, out):
    counted_from_the_second_step(raw, out, decision("exclude_step", 4))
    assert excluded(raw, out) == [5]
    assert excluded(raw, out, force=True, report=True) == [5]
    assert "Here that is step 5." in (out / "sink" / "a" / "report.html").read_text(encoding="utf-8")
    cli("verify", out, "--raw", raw)
    edit(raw / "sink" / "a.toml", "notebook", "video")
    assert excluded(raw, out) == [5]
    for suffix in (".csv", ".toml"):
        (raw / "sink" / f"a{suffix}").rename(raw / "sink" / f"c{suffix}")
    assert excluded(raw, out, "c") == [5]


def test_the_chf_step_and_a_moved_window_keep_their_steps(raw, out):
    move = decision("move_window", 8) | {"start": "1300 s", "end": "1320 s"}
    counted_from_the_second_step(raw, out, decision("set_chf_step", 7), move)
    swept(raw, out)
    assert table(out / "sink" / "a" / "chf.csv")["q_eff"][0] == pytest.approx(0.96 * CHF, rel=0.003)
    assert table(out / "sink" / "a" / "steps.csv").set_index("step")["t_start"][9] == 1300


def test_a_decision_that_is_added_later_is_read_off_the_later_result(raw, out):
    old = decision("exclude_step", 4)
    counted_from_the_second_step(raw, out, old)
    swept(raw, out)
    decide(raw, old, decision("exclude_step", 4, "Another step."))
    assert excluded(raw, out) == [4, 5]


def test_a_renumbered_decision_that_is_put_back_is_in_doubt(raw, out):
    counted_from_the_second_step(raw, out, decision("exclude_step", 4))
    swept(raw, out)
    decide(raw)
    assert excluded(raw, out) == []
    decide(raw, decision("exclude_step", 4))
    assert "give that number to different steps" in refusal(raw, out)


def test_a_number_keeps_its_step_in_a_log_that_grows_but_not_in_one_that_loses_its_start(raw, out):
    counted_from_the_second_step(raw, out, decision("exclude_step", 4))
    lines = log().splitlines(keepends=True)
    for kept in (lines[:-30], lines):
        (raw / "sink" / "a.csv").write_bytes(b"".join(kept))
        assert excluded(raw, out) == [5]
    (raw / "sink" / "a.csv").write_bytes(b"".join(line for line in lines if not re.match(rb"1?\d?\d[.,]", line)))
    assert "the log has changed" in refusal(raw, out)


def test_a_step_of_format_1_that_is_now_two_is_excluded_whole(raw, out, monkeypatch):
    def with_the_fifth_halved(samples, rig):
        timeline = find_steps(samples, rig)
        fifth = timeline.steps[4]
        first = replace(fifth, end=fifth.begin + 30, t_start=fifth.begin + 10, t_end=fifth.begin + 30)
        halves = first, replace(fifth, begin=first.end + 1)
        return replace(timeline, steps=(*timeline.steps[:4], *halves, *timeline.steps[5:]))

    monkeypatch.setattr(numbering, "find_steps", with_the_fifth_halved)
    counted_from_the_second_step(raw, out, decision("exclude_step", 4))
    pinned, pin = [], numbering.pin_decisions
    monkeypatch.setattr("dryout.lab.reduction.pin_decisions", lambda *given: pinned.append(pin(*given)) or pinned[-1])
    swept(raw, out)
    early, late = (decision.at - water_run().begins[4] for decision in pinned[0].rig.decision)
    assert 0 < early < 35 < late < 150


def test_without_a_stored_result_a_number_stands_in_a_plain_staircase(raw, tmp_path):
    decide(raw, decision("exclude_step", 4), decision("exclude_step", 10))
    assert excluded(raw, tmp_path / "out") == [4, 10]
    decide(raw, decision("exclude_step", 11))
    with pytest.raises(dryout.DryoutError, match="no step 11"):
        dryout.reduce_run(raw / "sink" / "a.csv")


@pytest.mark.parametrize(
    "changes", [{"ramp": True, "powers": (826.0,), "durations": (1500.0,)}, {"powers": FALLS_BACK}]
)
def test_without_a_stored_result_any_other_log_needs_a_time_and_one_is_offered(raw, tmp_path, changes):
    out = tmp_path / "out"
    (raw / "sink" / "a.csv").write_bytes(log(**changes))
    decide(raw, decision("exclude_step", 7))
    with pytest.raises(dryout.DryoutError, match="no stored result") as error:
        dryout.reduce_run(raw / "sink" / "a.csv")
    assert "no stored result" in refusal(raw, out)
    edit(raw / "sink" / "a.toml", "step = 7", re.search('at = "[^"]*"', str(error.value))[0])
    assert len(excluded(raw, out)) == 1


def test_a_run_that_needed_a_time_is_tried_again_once_its_result_is_restored(raw, tmp_path):
    (raw / "sink" / "a.csv").write_bytes(log(powers=FALLS_BACK))
    swept(raw, tmp_path / "backup")
    decide(raw, decision("exclude_step", 7))
    assert states(swept(raw, tmp_path / "out")) == {"a": "failed"}
    shutil.copytree(tmp_path / "backup" / "sink", tmp_path / "out" / "sink")
    assert excluded(raw, tmp_path / "out") == [7]


def test_a_number_on_a_ramp_keeps_its_bin(raw, tmp_path):
    folder = tmp_path / "out" / "sink" / "a"
    (raw / "sink" / "a.csv").write_bytes(log(ramp=True, powers=(700.0, 826.0), durations=(1300.0, 200.0)))
    swept(raw, tmp_path / "out")
    steps = table(folder / "steps.csv").set_index("step")
    chosen = steps.index[-2]
    decide(raw, decision("set_chf_step", int(chosen)))
    assert not swept(raw, tmp_path / "out").faults
    assert table(folder / "chf.csv")["t_start"][0] == steps["t_start"][chosen]
