"""The pages of a lab in which every name and remark is awkward, as files and in a real browser."""

import html
import json
import re
from urllib.parse import urlparse
from urllib.request import url2pathname
from xml.etree import ElementTree

import openpyxl
import pytest

from dryout.simulate.example import TABLE_4
from tests.labs import edit, log, make_lab, swept, table

pytestmark = pytest.mark.slow

MARKUP = "<script>alert(1)</script> $x^{2$ \\input{a} & 100%"
AWKWARD_RUN = "=A1+1 #2 100%_$b&c"
DECISION = f"[[decision]]\naction = 'set_chf_step'\nstep = 8\nby = 'the reviewer'\nreason = '{MARKUP}'\n"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    raw, out = make_lab(folder / "raw", signed=1.0, stale=1.0, **{AWKWARD_RUN: 0.9}), folder / "out"
    sink = raw / "sink"
    edit(sink / "rig.toml", '"Micro-channel heat sink, water"', f"'{MARKUP}'")
    edit(sink / "rig.toml", "tc4 = ", "'<b>$tc^{4$' = ")
    swept(raw, out)
    for run in ("signed", "stale"):
        result = json.loads((out / "sink" / run / "manifest.json").read_bytes())["result_hash"][:12]
        sign_off = f"notes = '{MARKUP}'\n[sign_off]\nby = 'the supervisor'\nresult = '{result}'\n"
        (sink / f"{run}.toml").write_text(sign_off + DECISION * (run == "stale"))
    (sink / "short.csv").write_bytes(log(excursion=None))
    (sink / "broken.csv").write_text("time,<img src=x onerror=alert(1)>\n0,1\n1,2\n")
    (raw / "table.points.csv").write_text(
        TABLE_4.read_text().replace("Qu and Mudawar 2004", "<script>alert(1)</script>")
    )
    assert swept(raw, out, report=True).exit_status == 1
    return out


def text_of(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page.read_text(encoding="utf-8"))).split())


def test_the_verdict_comes_first_and_the_point_is_traced_to_its_lines(out):
    text = text_of(out / "sink" / "signed" / "report.html")
    value = re.search(r"CHF reached, runaway q″eff = (\S+) ± (\S+) W/cm² , \+ (\S+) W/cm² to the next step", text)
    flux, error, step = map(float, value.groups())
    assert [flux, error, flux + step] == pytest.approx([184.48, 0.92, 190.0], rel=0.02)
    assert "take smaller steps in heat flux" in text
    assert value.start() < text.index("Time traces")
    point = table(out / "sink" / "signed" / "chf.csv").iloc[0]
    first, last = map(int, re.search(r"signed.csv, column “power \[W\]”, lines (\d+) to (\d+)", text).groups())
    watts = [float(line.split(",")[1]) for line in log().decode().splitlines()[first - 1 : last]]
    assert sum(watts) / len(watts) == pytest.approx(point["power"])


def test_a_sign_off_holds_until_the_result_changes(out):
    assert "Signed off by the supervisor" in text_of(out / "sink" / "signed" / "report.html")
    assert "Stale sign-off" in text_of(out / "sink" / "stale" / "report.html")


def test_a_decision_shows_beside_what_dryout_found_and_in_the_history(out):
    text = text_of(out / "sink" / "stale" / "report.html")
    assert f"the reviewer set CHF at step 8: {MARKUP}" in text
    assert re.search("dryout by itself CHF reached 9 184.*With the decisions CHF reached 8 177", text)
    assert re.search(r"Earlier results.* [-−][34]\.\d\d % stale.toml was added", text)


def test_the_index_lists_a_failed_run_with_its_error_and_keeps_kinds_of_points_apart(out):
    text = text_of(out / "index.html")
    assert re.search("broken Failed .*there is no column 'power'", text)
    assert [table(out / "benchmark" / kind / "scores.csv")["n"].max() for kind in ("published", "synthetic")] == [18, 3]


def test_users_text_stays_text_in_figures_and_tables(out):
    assert not [page for page in out.rglob("*.html") if "could not be drawn" in text_of(page)]
    figures = list(out.rglob("*.svg"))
    assert len(figures) > 30
    for figure in figures:
        assert not [element for element in ElementTree.parse(figure).iter() if element.tag.endswith(("script", "}b"))]
        assert figure.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
    sheet = openpyxl.load_workbook(out / "sink" / "chf_table.xlsx").active
    assert (sheet["A2"].value, sheet["A2"].data_type) == (AWKWARD_RUN, "s")
    assert (sheet["J1"].value, sheet["J2"].value) == ("q_eff [W/cm²]", pytest.approx(0.9 * 184.48, rel=0.003))
    latex = (out / "sink" / "chf_table.tex").read_text(encoding="utf-8")
    assert r"=A1+1 \#2 100\%\_\$b\&c" in latex
    assert r"\input" not in latex
    assert "Synthetic data" in latex
    assert r"stale$^\dagger$" in latex


@pytest.mark.parametrize("width", [1280, 400])
def test_pages_in_a_browser(out, browser, width):
    pages = sorted(out.rglob("*.html"))
    assert len(pages) == 8
    for path in pages:
        page, trouble = browser.new_page(viewport={"width": width, "height": 900}), []
        for event in ("console", "pageerror"):
            page.on(event, lambda said, trouble=trouble: trouble.append(str(said)))
        page.on("request", lambda request, trouble=trouble: trouble.append(request.url))
        page.goto(path.as_uri())
        assert [said for said in trouble if not said.startswith("data:")] == [path.as_uri()]
        assert page.evaluate("document.documentElement.scrollWidth") <= width, path
        assert page.evaluate("document.scripts.length") == 0
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        for link in map(urlparse, page.evaluate("[...document.links].map(link => link.href)")):
            assert (out / url2pathname(link.path)).is_file(), (path, link)
            assert not link.fragment or f'id="{link.fragment}"' in (out / url2pathname(link.path)).read_text("utf-8")
        page.close()
