"""Listing, previewing, saving and signing off, through the server's routes."""

import math
import tomllib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from dryout.ingest import Samples, Trace
from dryout.ingest.bins import Binner, Moments
from dryout.review import page_data
from dryout.simulate.example import MICROTUBE
from dryout.store.manifest import read_manifest
from dryout.store.results import locked, locked_for_serve
from tests.labs import CHF, contents, edit, eventually, log, make_lab, swept, table
from tests.support import heat_sink

pytestmark = pytest.mark.slow

WHO = {"by": "a tester", "reason": "It is a test."}


@pytest.fixture
def raw(tmp_path):
    return make_lab(tmp_path / "raw", a=1.0)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def at(view, number):
    return f"{view['result']['steps'][number - 1]['at']} s"


def draft(view, *added, run="sink/a", **more):
    return {"run": run, "version": view["version"], "add": added, **more}


def sign(review, run, status=200, **changes):
    view = review.get("run", run=run)
    message = {"run": run, "version": view["version"], "result": view["result_hash"], "by": "a tester"}
    return review.post("sign-off", status, **message | changes)


def test_runs_that_need_a_person_come_first(tmp_path, out, start_review):
    raw = make_lab(tmp_path / "raw", a_signed=1.0, b_unsigned=1.0, c_excluded=1.0, d_stale=1.0, e_edited=1.0)
    folder = raw / "sink"
    (folder / "c_excluded.toml").write_text('[[decision]]\naction = "exclude_run"\nby = "A"\nreason = "Leak."\n')
    (folder / "d_stale.toml").write_text('[sign_off]\nby = "A"\nresult = "0123456789ab"\n')
    (folder / "f_broken.csv").write_text("time,other\n1,2\n2,3\n3,4\n")
    swept(raw, out)
    review = start_review(raw, out)
    sign(review, "sink/a_signed")
    (folder / "e_edited.toml").write_text('notes = "Later."\n')
    (folder / "g_new.csv").write_bytes(log())
    assert [(run["run"], run["needs"][:1]) for run in review.get("runs")["runs"]] == [
        ("sink/f_broken", ["failed"]),
        ("sink/g_new", ["not stored"]),
        ("sink/e_edited", ["out of date"]),
        ("sink/d_stale", ["stale sign-off"]),
        ("sink/c_excluded", ["inconclusive"]),
        ("sink/b_unsigned", ["unsigned"]),
        ("sink/a_signed", []),
    ]


def test_each_decision_is_previewed_and_nothing_is_written(raw, out, start_review):
    before, review = contents(raw), start_review(raw, out)
    view = review.get("run", run="sink/a")

    def previewed(*added):
        return review.post("preview", **draft(view, *added))

    assert [test["chf_step"] for test in view["result"]["tests"]] == [9]
    chosen = previewed({"action": "set_chf_step", "at": at(view, 8)})["tests"][0]
    assert float(chosen["value"].split()[0]) == pytest.approx(0.96 * CHF / 1e4, rel=0.005)
    assert previewed({"action": "exclude_step", "at": at(view, 9)})["tests"][0]["chf_step"] == 8
    assert "tc2" not in previewed({"action": "exclude_sensor", "sensor": "tc2"})["walls"]
    assert previewed({"action": "exclude_run"})["tests"][0]["status"] == "inconclusive"
    assert [step["test"] for step in previewed({"action": "start_test", "at": at(view, 4)})["steps"]] == [1] * 3 + [
        2
    ] * 7
    assert contents(raw) == before
    assert not out.exists()


def test_saving_and_withdrawing_update_the_tables_and_touch_one_raw_file(raw, out, start_review):
    (run_file := raw / "sink" / "a.toml").write_text("# My own words.\n")
    before, review = contents(raw), start_review(raw, out)
    view = review.get("run", run="sink/a")
    assert review.post("save", **draft(view, {"action": "set_chf_step", "at": at(view, 8)}), **WHO) == {"problems": []}
    assert table(out / "chf_points.csv")["q_eff"].tolist() == pytest.approx([0.96 * CHF], rel=0.005)
    review.post("save", **draft(review.get("run", run="sink/a"), withdraw=[0]), **WHO)
    assert table(out / "chf_points.csv")["q_eff"].tolist() == pytest.approx([CHF], rel=0.005)
    assert run_file.read_text().startswith("# My own words.\n")
    assert contents(raw) | {"sink/a.toml": b""} == before | {"sink/a.toml": b""}


def test_what_cannot_be_saved_leaves_no_file(raw, out, start_review):
    review = start_review(raw, out)
    view = review.get("run", run="sink/a")
    outside = {"action": "move_window", "at": at(view, 8), "start": "1 s", "end": "9 s"}
    assert "within that step" in review.post("save", 422, **draft(view, outside), **WHO)["error"]
    needed = {"action": "exclude_sensor", "sensor": "flow"}
    assert "without flow" in review.post("save", 422, **draft(view, needed), **WHO)["error"]
    review.post("save", 422, **draft(view, withdraw=[0]), **WHO)
    for blank in WHO:
        review.post("save", 400, **draft(view, {"action": "exclude_run"}), **WHO | {blank: " "})
    sign(review, "sink/a", 409, result="0" * 64)
    assert not (raw / "sink" / "a.toml").exists()


@pytest.mark.parametrize("name", ["a.toml", "rig.toml"])
def test_nothing_is_saved_if_a_file_changed_meanwhile(raw, out, start_review, name):
    (raw / "sink" / "a.toml").write_text("# One.\n")
    review = start_review(raw, out)
    view = review.get("run", run="sink/a")
    edit(raw / "sink" / name, "# ", "# A colleague. ")
    before = contents(raw)
    review.post("save", 409, **draft(view, {"action": "exclude_run"}), **WHO)
    sign(review, "sink/a", 409, version=view["version"])
    assert contents(raw) == before


def test_a_decision_that_fails_the_run_can_be_withdrawn(raw, out, start_review):
    (raw / "sink" / "a.toml").write_text('[[decision]]\naction = "exclude_step"\nat = "9 h"\nby = "A"\nreason = "B"\n')
    review = start_review(raw, out)
    view = review.get("run", run="sink/a")
    assert "no step holds" in view["problem"]
    assert review.get("traces", run="sink/a")["panels"]
    assert review.post("preview", **draft(view, withdraw=[0]))["tests"][0]["chf_step"] == 9


def test_beside_serve_the_results_wait_for_its_sweep(raw, out, start_review):
    review = start_review(raw, out)
    message = draft(review.get("run", run="sink/a"), {"action": "exclude_run"}) | WHO
    with locked_for_serve(out), ThreadPoolExecutor(1) as pool:
        with locked(out):
            saving = pool.submit(review.post, "save", **message)
            eventually((raw / "sink" / "a.toml").exists)
            assert review.get("run", run="sink/a")["decisions"]
            assert not (out / "sink").exists()
        assert saving.result() == {"problems": []}
    assert table(out / "sink" / "a" / "chf.csv")["status"].tolist() == ["inconclusive"]


def test_the_result_shown_is_the_one_stored_where_runs_share_a_heat_loss_fit(checkout, tmp_path, out, start_review):
    (folder := tmp_path / "raw" / "tube").mkdir(parents=True)
    (folder / "rig.toml").write_bytes(MICROTUBE.read_bytes())
    for name in ("g0300_gradual.csv", "g0750.csv"):
        (folder / name).write_bytes((checkout / "raw_data" / "synthetic_microtube" / name).read_bytes())
    review, run = start_review(folder.parent, out), "tube/g0750"
    assert [listed["needs"] for listed in review.get("runs")["runs"]] == [["not stored"]] * 2
    view = review.get("run", run=run)
    change = draft(view, {"action": "exclude_step", "at": at(view, 1)}, run=run)
    preview = review.post("preview", **change)
    assert preview["flux"] != view["result"]["flux"], "step 1 should be in the fit"
    review.post("save", **change, **WHO)
    assert preview["flux"] == pytest.approx((table(out / run / "steps.csv")["q_eff"] / 1e3).tolist(), rel=1e-5)
    sign(review, run)
    signed = tomllib.loads((folder / "g0750.toml").read_text())["sign_off"]["result"]
    assert signed == read_manifest(out / run).result_hash[:12]


def test_any_zoom_into_millions_of_rows_is_small_and_keeps_a_peak_of_one_reading():
    time = np.arange(3_000_000) / 1600
    wall, binner = 350 + np.sin(time), Binner()
    wall[1_234_567] = 400
    binner.add(Moments(time), wall)
    samples, moment = Samples({"tc4": binner.trace(), "power": Trace.of([0, time[-1]], [1, 1])}), time[1_234_567]
    for reach in (math.inf, 100, 1, 0.02):
        panels = page_data.traces(samples, heat_sink(), moment - reach, moment + reach)["panels"]
        line = panels[1]["lines"][0]
        assert len(line["value"]) <= 1400
        assert max(line["value"]) == pytest.approx(400 - 273.15)
