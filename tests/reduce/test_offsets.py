from dataclasses import replace

import numpy as np
import pytest

from tests.support import analysed, flags_of, heat_sink, simulated, water_run

RIG, CORRECTING = heat_sink(), heat_sink(offsets={"correct": True})
AT_ROOM = water_run(
    powers=[200.0, 400.0], durations=[300.0] * 2, excursion=None, T_in=295.15, offsets={"tc2": 1.2, "T_out": -0.3}
)


@pytest.fixture(scope="module")
def run():
    return simulated(RIG, AT_ROOM)


def test_offsets_are_reported_and_by_default_not_corrected(run):
    result = analysed(run.log, RIG)
    found = [result.point[f"offset_{name}"] for name in ("T_in", "tc1", "tc2", "T_out")]
    assert found == pytest.approx([0, 0, 1.2, -0.3], abs=0.03)
    assert result.point["T_w_tc2"] == pytest.approx(run.truth["T_w_tc2"][1] + 1.2, abs=0.15)
    (message,) = (finding.message for finding in result.findings if finding.flag.name == "sensor_offset")
    assert "tc2 +1.2" in message
    assert "T_out" not in message


def test_they_are_corrected_if_the_rig_file_asks(run):
    result = analysed(run.log, CORRECTING)
    assert result.point["T_w_tc2"] == pytest.approx(run.truth["T_w_tc2"][1], abs=0.15)
    assert {flag for flag in flags_of(result) if "offset" in flag} == {"offsets_corrected"}
    assert "offset of tc2" in set(result.budget.query("quantity == 'T_w_tc2'")["source"])


def test_the_most_accurate_thermometer_is_the_reference():
    rig = heat_sink(sensors={"T_in": {"column": "T_in", "unit": "degC", "accuracy": "0.03 K"}})
    point = analysed(simulated(rig, replace(AT_ROOM, offsets=dict.fromkeys([*rig.wall, "T_out"], 0.25))).log, rig).point
    assert point["offset_T_in"] == 0
    assert np.mean([point[f"offset_{name}"] for name in rig.wall]) == pytest.approx(0.25, abs=0.03)


def test_a_section_that_is_still_cooling_shows_no_offsets(run):
    cooling = 8 * np.exp(-run.log["time"] / 60)
    result = analysed(run.log.assign(**{name: run.log[name] + cooling for name in RIG.wall}), CORRECTING)
    assert result.offsets is None
    assert "offsets_not_corrected" in result.point["flags"]


def test_the_end_of_a_log_serves_once_it_has_cooled():
    log = simulated(RIG, replace(AT_ROOM, cooling_time=400.0)).log
    assert analysed(log[log["time"] > 110], RIG).point["offset_tc2"] == pytest.approx(1.2, abs=0.03)


def test_a_hot_loops_own_heat_loss_is_no_sure_offset():
    log = simulated(RIG, replace(AT_ROOM, T_in=333.0, offsets={})).log
    log["T_out"] -= 1.1  # 0.04 W/K to a room that is 38 K colder, from 0.32 g/s
    assert analysed(log, RIG).point["offset_T_out"] == pytest.approx(-1.1, abs=0.03)
    assert "sensor_offset" not in flags_of(analysed(log, RIG))
    assert "offsets_doubtful" in flags_of(analysed(log, CORRECTING))


def test_a_thermocouple_that_is_far_off_is_not_corrected(run):
    result = analysed(run.log.assign(tc3=run.log["tc3"] + 6), CORRECTING)
    assert {"sensor_offset", "offsets_not_corrected"} == {flag for flag in flags_of(result) if "offset" in flag}
