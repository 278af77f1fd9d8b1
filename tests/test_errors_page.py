"""Every message on the manual's page of errors is one that a user's mistake really brings."""

import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

from dryout.analysis.catalogue import FLAGS
from tests.labs import edit, make_lab

PAGE = (Path(__file__).resolve().parents[1] / "docs" / "errors.md").read_text(encoding="utf-8")
RIG, LOG = Path("lab/sink/rig.toml"), Path("lab/sink/a.csv")
REDUCE = ("reduce", LOG, "--rig", RIG, "--out", "out", "--no-report")


def in_rig(old, new):
    def mistake(cli):
        edit(RIG, old, new)
        return REDUCE

    return mistake


def in_log(column, value):
    def mistake(cli):
        pd.read_csv(LOG, comment="#").assign(**{column: value}).to_csv(LOG, index=False)
        return REDUCE

    return mistake


def bare_draft(cli):
    RIG.unlink()
    cli("init", LOG, "--out", RIG)
    return REDUCE


def clocks_an_hour_apart(cli):
    log, run = pd.read_csv(LOG, comment="#", index_col=0), Path("lab/sink/two_files")
    log.index = pd.Timestamp("2024-05-14 09:00") + pd.to_timedelta(log.index, "s")
    run.mkdir()
    log.pop("power [W]").shift(freq="1h").to_csv(run / "supply.csv", index_label="time")
    log.to_csv(run / "logger.csv", index_label="time")
    return "reduce", run, *REDUCE[2:]


def step_beyond_the_last(cli):
    cli(*REDUCE)
    LOG.with_suffix(".toml").write_text(
        '[[decision]]\naction = "exclude_step"\nstep = 40\nby = "me"\nreason = "A slip."'
    )
    return REDUCE


def log_edited_afterwards(cli):
    cli(*REDUCE)
    edit(LOG, "Synthetic", "Edited synthetic")
    return "verify", "out", "--raw", RIG.parent


def misnamed_rig_file(cli):
    shutil.move(RIG, RIG.with_name("my_rig.toml"))
    return "process", "lab", "--out", "out"


# The exit status, and a function that makes the mistake and returns the command, in the order of the page.
MISTAKES = [
    (2, bare_draft),
    (2, in_rig('"4.48 cm"', "4.48 cm")),
    (2, in_rig("channel_width", "chanel_width")),
    (2, in_rig('"4.48 cm"', "4.48")),
    (2, in_rig('"P_out", unit = "bar"', '"P_out", unit = "barg"')),
    (2, in_rig('"Water"', '"Wasser"')),
    (1, in_rig('column = "flow"', 'column = "flow rate"')),
    (1, in_rig('"P_out", unit = "bar"', '"P_out", unit = "kPa"')),
    (1, in_log("T_in [degC]", -9999)),
    (1, in_log("power [W]", 0)),
    (1, in_log("P_out [bar]", 300)),
    (1, clocks_an_hour_apart),
    (1, in_rig("[wall]", '[heat_loss]\nmethod = "dry"\n[wall]')),
    (2, misnamed_rig_file),
    (2, lambda cli: ("process", "lab", "--out", "lab/sink/out")),
    (1, step_beyond_the_last),
    (1, log_edited_afterwards),
]
MESSAGES = re.findall(r"^\| `(.*?)` \|", PAGE, re.MULTILINE)


@pytest.mark.parametrize(("message", "case"), list(zip(MESSAGES, MISTAKES, strict=True)), ids=MESSAGES)
def test_the_mistake_brings_its_message(cli, tmp_path, monkeypatch, message, case):
    make_lab(tmp_path / "lab", a=1.0)
    monkeypatch.chdir(tmp_path)
    status, mistake = case
    said = cli(*mistake(cli), status=status)
    assert re.search(".+".join(map(re.escape, message.split("…"))), said.out + said.err), said


def test_the_flags_on_the_page_exist():
    named = re.findall("`(.*?)`", " ".join(re.findall(r"^\| The flag (.*?) \|", PAGE, re.MULTILINE)))
    assert named
    assert set(named) <= set(FLAGS)
