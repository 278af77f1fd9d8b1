"""A synthetic run as it is logged. Its steps last 150 s, and a wall dries out in the tenth."""

import math

import pandas as pd
import pytest

from dryout.review import margins
from dryout.simulate.example import as_logged
from tests.labs import CHF, contents, log, make_lab, swept
from tests.review.logger import Logger
from tests.support import heat_sink, simulated, water_run

FOR_EVER = 1e6


@pytest.fixture
def live(tmp_path, start_review):
    """Logs up to a time, and gives the page's view. The campaign has one finished run at the same conditions."""
    raw, out = make_lab(tmp_path / "raw", a=1.0), tmp_path / "out"
    swept(raw, out)
    logger, review = Logger(raw / "sink" / "now.csv", log()), start_review(raw, out, quiet_for=FOR_EVER)

    def look(moment=None):
        if moment is not None:
            logger.write_until(moment)
        view = review.get("run", run="sink/now")
        return view | {"facts": {fact["title"]: fact["value"] for fact in view.get("now", ())}}

    look.logger, look.review, look.out = logger, review, out
    return look


@pytest.mark.slow
def test_a_step_settles_and_the_margin_is_that_of_the_simulation(live):
    begin = live.logger.start_of_step(6)
    assert live(begin + 20)["facts"]["Step 6"] == "Not steady yet"
    view = live(begin + 145)
    assert view["facts"]["Step 6"] == "Steady"
    assert view["alert"]["level"] == "wet"
    assert view["facts"]["CHF by the campaign's points"] == "25 % to go"  # step 6 is at 0.8 of CHF
    # By hand: (661 W / 0.845 g/s - 303 kJ/kg) / 2,248 kJ/kg.
    assert float(view["facts"]["Outlet quality"].split()[0]) == pytest.approx(0.213, abs=0.005)
    assert view["facts"]["CHF by the correlations"] != "Unknown"


@pytest.mark.slow
def test_the_alert_comes_while_the_heater_is_on_and_not_before(live):
    for number in range(2, 10):
        for held in (8, 60):
            assert live(live.logger.start_of_step(number) + held)["alert"]["level"] in ("wet", "unwatched")
    assert live(live.logger.power_cut - 3)["alert"]["level"] == "left"


@pytest.mark.slow
def test_a_log_that_is_empty_or_begun_anew_says_that_nothing_is_watched(live):
    live(live.logger.power_cut - 3)
    for content in (b"", log()[:60], log()[:700]):
        live.logger.path.write_bytes(content)
        view = live()
        assert view["alert"]["level"] == "unwatched"
        assert view["result"] is None or view["result"]["flux"] == [0]  # the first rows are unheated
        assert "fault in dryout" not in view["problem"]
    live.logger.path.write_bytes(b"")
    assert len(live(live.logger.start_of_step(3) + 100)["result"]["steps"]) == 3


@pytest.mark.slow
def test_nothing_of_a_live_run_is_stored_or_decided(live):
    live(900)
    live.review.post("update")
    assert not [name for name in contents(live.out) if name.startswith("sink/now")]
    assert [run["needs"] for run in live.review.get("runs")["runs"]] == [["live"], ["unsigned"]]
    decision = {"run": "sink/now", "version": "", "add": [{"action": "exclude_run"}], "by": "A", "reason": "B"}
    assert "still being written" in live.review.post("save", 422, **decision)["error"]


def point(G, q_eff, **changes):
    section = {"fluid": "Water", "channels": 21, "channel_width": 215e-6, "channel_height": 821e-6, "heated_sides": 3}
    conditions = {"heated_length": 0.0448, "P_out": 1.13e5, "T_in": 303.0, "G": G, "q_eff": q_eff}
    return section | conditions | {"run": f"g{G}", "orientation": "horizontal"} | changes


def test_own_points_are_interpolated_in_flow_and_never_extrapolated():
    points = [point(100, CHF), point(400, 2 * CHF)]
    assert margins.by_own_points(point(200, 0), heat_sink(), points).q_eff == pytest.approx(math.sqrt(2) * CHF)
    assert margins.by_own_points(point(103, 0), heat_sink(), points).q_eff == CHF
    assert margins.by_own_points(point(450, 0), heat_sink(), points) is None


@pytest.mark.parametrize("other", [{"T_in": 333.0}, {"P_out": 2e5}, {"x_in": 0.3}, {"fluid": "R134a"}, {"channels": 9}])
def test_own_points_at_other_conditions_give_no_margin(other):
    assert margins.by_own_points(point(100, 0), heat_sink(), [point(100, CHF, **other)]) is None


@pytest.mark.slow
def test_a_day_of_tests_is_judged_by_its_last_two_until_the_log_is_replaced(live):
    tests = [simulated(heat_sink(), water_run(seed=seed)).log for seed in range(3)]
    day = pd.concat(tests, ignore_index=True)
    live.logger.path.write_bytes(as_logged(day.assign(time=day.index.astype(float)), heat_sink()))
    view = live()
    assert [test["chf_step"] for test in view["result"]["tests"]] == [9, 19]
    assert "Before that, provisionally: CHF reached 184." in view["notes"][0]
    live.logger.path.write_bytes(log())
    assert (live()["notes"], len(live()["result"]["steps"])) == ([], 10)
