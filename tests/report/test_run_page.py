"""The page and figures of a run that holds several tests, or one that is no plain climb in power."""

import html
import re
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pydantic import TypeAdapter

from dryout.report.curve_steps import swept
from dryout.report.curves import Curves
from dryout.report.run import run_files
from dryout.report.time_axis import long_gaps
from dryout.report.traces import overview
from dryout.report.views import Audit
from dryout.report.wet_curves import wet_curve
from dryout.rig.decisions import Decision
from tests.chf.procedures import procedure
from tests.support import analysed


@cache
def result_of(name):
    case = procedure(name, 0)
    return analysed(case.log, case.rig)


def page_of(result):
    files = run_files(result, Audit("0" * 64, {}, {}), Path())
    assert b"could not be drawn" not in files["report.html"]
    text = re.sub(r"<style>.*</style>|<[^>]*>", " ", files["report.html"].decode(), flags=re.DOTALL)
    return " ".join(html.unescape(text).split()), {Path(name).stem for name in files if name.endswith(".svg")}


def test_a_curve_ends_with_its_test_and_where_another_control_is_set():
    changed = ["", "power", "flow", "flow", "power", "power", "power", "power"]
    steps = pd.DataFrame({"step": range(1, 9), "test": [1, 1, 1, 1, 1, 2, 2, 3], "changed": changed, "excluded": False})
    steps = steps.assign(G=100.0, T_in=300.0, P_out=1e5)

    def curves(control):
        return [list(rows["step"]) for _, rows in swept(steps, control).groupby("curve")]

    assert curves("power") == [[1, 2], [4, 5], [6, 7], [8]]
    assert curves("flow") == [[2, 3, 4]]


@pytest.mark.parametrize(("G", "expected"), [(103.0, [1, 1, 1, 1]), (150.0, [1, 1, 2, 2])], ids=["trim", "setting"])
def test_a_curve_ends_where_the_flow_is_set_together_with_the_power(G, expected):
    steps = pd.DataFrame({"changed": ["", "power", "power;flow", "power"], "G": [100.0, 100.0, G, G]})
    steps = steps.assign(test=1, excluded=False, T_in=300.0, P_out=1e5)
    assert swept(steps, "power")["curve"].tolist() == expected


def test_the_wet_curve_figure_shows_the_excess_against_the_rules_thresholds():
    result = result_of("gradual")
    excess = wet_curve(result, result.verdict).axes[1]
    levels = {line.get_ydata()[0] for line in excess.lines if list(line.get_xdata()) == [0, 1]}
    assert levels == {2.5, 5.0, 15.0}
    highest = max(np.nanmax(line.get_ydata()) for line in excess.lines[: len(result.rig.wall)])
    assert highest == pytest.approx(max(track.peak for track in result.verdict.tracks))


def test_an_approach_by_flow_is_drawn_against_the_flow():
    result = result_of("approach_by_flow")
    axes = Curves(result.rig, result.steps, result.tests).wall_temperatures("flow").axes[0]
    assert axes.get_xlabel().startswith("Mass flux")
    assert axes.lines[-1].get_xdata()[0] == pytest.approx(result.point["G"])


def test_a_long_gap_takes_little_of_the_time_axis():
    case = procedure("gradual", 0)
    log, time = case.log.copy(), case.log.columns[0]
    half = log[time].iloc[len(log) // 2]
    log.loc[log[time] > half, time] += 86_400
    assert len(long_gaps(log[time].to_numpy())) == 1
    axes = overview(analysed(log, case.rig)).axes[0]
    before, after = (axes.transData + axes.transAxes.inverted()).transform([(half, 0), (half + 86_400, 0)])[:, 0]
    assert (before, after) == pytest.approx((0.49, 0.51), abs=0.01)


@pytest.mark.slow
def test_every_test_is_listed_with_its_own_evidence():
    text, figures = page_of(result_of("coarse_bracket_then_fine"))
    assert "Test 2 of 2: CHF reached" in text
    assert re.search("1 boiling, power CHF reached .* runaway Superseded .* 2 boiling, power CHF reached", text)
    assert {"wet_curve_test_1", "wet_curve_test_2", "excursion"} <= figures


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "kind", "figure"),
    [
        ("dry_heating", "Dry test", "dry_heating"),
        ("heater_off_flow_sweep", "Adiabatic test", "pressure_drop_against_flow"),
    ],
)
def test_a_test_that_seeks_no_chf_goes_by_its_kind_and_claims_no_bound(name, kind, figure):
    text, figures = page_of(result_of(name))
    assert kind in text
    assert not re.search("Inconclusive|ighest steady step|Correlations", text)
    assert figures == {"traces", figure}


@pytest.mark.slow
def test_every_kind_of_decision_is_told():
    case, found = procedure("day_of_tests", 0), result_of("day_of_tests").timeline
    *_, first, second = found.tests
    at = round(first[2].t_start)
    decisions = [
        {"action": "start_test", "at": f"{at} s"},
        {"action": "join_tests", "step": second[0].number},
        {"action": "exclude_test", "step": first[0].number},
        {"action": "cut_log", "end": f"{second[2].end:.0f} s"},
    ]
    signed = [decision | {"by": "the reviewer", "reason": "why"} for decision in decisions]
    rig = case.rig.model_copy(update={"decision": TypeAdapter(tuple[Decision, ...]).validate_python(signed)})
    text, _ = page_of(analysed(case.log, rig))
    assert f"began a test with step {first[2].number} (the step at {at} s): why" in text
    assert f"joined the test of step {second[0].number} to the one before" in text
    left_out = text[text.rindex("What was left out") :]
    assert re.search(f"excluded the test of step {first[0].number}: why the reviewer kept only the log up to", left_out)
