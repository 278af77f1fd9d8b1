import shutil

import pytest

from dryout.lab.verify import verify
from dryout.report.notice import with_notice
from tests.labs import contents, edit, log, make_lab, reduced, swept

pytestmark = pytest.mark.slow

NOTICE = "This report is out of date."


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    lab = tmp_path_factory.mktemp("reported")
    swept(make_lab(lab / "raw", a=1.0), lab / "out", report=True)
    return lab


@pytest.fixture
def lab(reported, tmp_path):
    shutil.copytree(reported, tmp_path / "lab")
    return tmp_path / "lab" / "raw", tmp_path / "lab" / "out"


def page(out):
    return (out / "sink" / "a" / "report.html").read_text(encoding="utf-8")


def test_a_report_says_so_for_as_long_as_its_run_is_not_current(lab):
    raw, out = lab
    path, before = raw / "sink" / "a.csv", contents(out / "sink" / "a")
    assert NOTICE not in page(out)

    path.write_bytes(log().replace(b"P_out [bar]", b"P_out [W]"))
    swept(raw, out, quiet_for=3600)
    assert "waits for its logs" in page(out)
    swept(raw, out)
    assert page(out).index(NOTICE) < page(out).index("The run now fails") < page(out).index("<h1")

    path.unlink()
    swept(raw, out)
    assert (page(out).count(NOTICE), "raw files are gone" in page(out)) == (1, True)
    assert not swept(raw, out).changed
    assert not any(check.differences for check in verify(out, raw))

    path.write_bytes(log())
    assert reduced(swept(raw, out)) == []
    assert contents(out / "sink" / "a") == before


def test_the_notice_does_not_hide_an_edit_from_verify(lab):
    raw, out = lab
    edit(out / "sink" / "a" / "report.html", "</main>", "Approved.</main>")
    (raw / "sink" / "a.csv").unlink()
    swept(raw, out)
    assert NOTICE in page(out)
    assert "report.html changed" in next(verify(out, raw)).differences[0]


def test_the_reason_stays_text():
    marked = with_notice(b"<main></main>", "no column '</p><b>'")
    assert (b"<b>" in marked, with_notice(marked, "")) == (False, b"<main></main>")


def test_reduce_marks_the_report_of_a_run_that_now_fails(cli, lab):
    raw, out = lab
    (raw / "sink" / "a.csv").write_bytes(b"")
    cli("reduce", raw / "sink" / "a.csv", "--rig", raw / "sink" / "rig.toml", "--out", out / "sink", status=1)
    assert NOTICE in page(out)
