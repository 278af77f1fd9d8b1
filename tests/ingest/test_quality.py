"""Bad readings are left out, counted and flagged. Good ones, however dramatic, are kept."""

import numpy as np
import pytest

from dryout.errors import DataError
from dryout.ingest.bins import Binner, Moments
from tests.ingest.logs import celsius, column, counts, in_lab_units, noisy, read, result_of, write_log


def with_fault(tmp_path, rows, value):
    readings = noisy(80.0)
    readings[rows] = value
    return read(write_log(tmp_path / "log.csv", tc=readings))


def test_a_clean_log_has_no_finding(tmp_path):
    assert read(write_log(tmp_path / "log.csv", tc=noisy(80.0))).findings == ()


@pytest.mark.parametrize(
    ("rows", "value", "flag"),
    [
        (slice(100, 140), -9999, "open_circuit"),
        (slice(100, 140), 9.9e37, "open_circuit"),
        (slice(260, 300), 1372.0, "open_circuit"),
        (slice(0, 40), 1372.0, "open_circuit"),
        (slice(100, 140), -400.0, "out_of_range"),
        (slice(100, 140), 80.0, "stuck_sensor"),
        (slice(100, 140), np.nan, "missing_reading"),
        (slice(100, 101), 130.0, "spike"),
        (slice(100, 102), 40.0, "spike"),
    ],
)
def test_each_fault_is_named_counted_and_never_filled_in(tmp_path, rows, value, flag):
    samples = with_fault(tmp_path, rows, value)
    assert counts(samples) == {flag: rows.stop - rows.start}
    assert samples.traces["tc"].time.tolist() == np.delete(np.arange(300), rows).tolist()


def test_a_dead_wall_is_flagged_and_a_dead_flow_meter_is_an_error(tmp_path):
    log = write_log(tmp_path / "log.csv", tc=[-9999] * 20, flow=[9.9e37] * 20)
    assert counts(read(log)) == {"open_circuit": 20, "dead_sensor": 0}
    with pytest.raises(DataError, match="flow has no valid reading"):
        read(log, sensors={"flow": column("flow", "g/s")})


def test_a_gap_is_flagged_with_its_span(tmp_path):
    (finding,) = read(write_log(tmp_path / "log.csv", time=np.r_[0:150, 250:400], tc=noisy(80.0))).findings
    assert (finding.flag.name, finding.spans) == ("gap", ((149, 250),))


def test_rows_whose_time_runs_backwards_are_left_out(tmp_path):
    samples = read(write_log(tmp_path / "log.csv", time=np.r_[0:150, 140:290], tc=noisy(80.0)))
    assert counts(samples) == {"time_backwards": 10}
    assert samples.traces["tc"].time.tolist() == list(range(290))


def test_rows_that_share_a_second_are_spread_over_it(tmp_path):
    samples = read(write_log(tmp_path / "log.csv", time=np.arange(300) // 4, tc=noisy(80.0)))
    assert samples.traces["tc"].time == pytest.approx(np.arange(300) / 4)


@pytest.mark.parametrize("hot_readings", [1, 2, 5])
def test_a_brief_excursion_that_the_power_cut_ends_is_no_spike(tmp_path, hot_readings):
    wall, power = noisy(80.0), np.full(300, 100.0)
    wall[200 - hot_readings : 200] += 60
    wall[200:], power[200:] = wall[200:] - 5, 0
    samples = read(write_log(tmp_path / "log.csv", tc=wall, power=power), sensors={"power": column("power", "W")})
    assert celsius(samples.traces["tc"]) == pytest.approx(wall)


def test_the_dips_of_an_oscillating_flow_are_no_spikes(tmp_path):
    flow = noisy(1.0, noise=0.005) - 0.6 * (np.arange(300) % 9 == 4)
    samples = read(write_log(tmp_path / "log.csv", tc=noisy(80.0), m=flow), sensors={"flow": column("m", "g/s")})
    assert len(samples.traces["flow"]) == 300


def test_glitches_do_not_change_chf(tmp_path):
    log = in_lab_units()
    log.loc[[300, 700, 1330], "tc4"] += 70
    log.loc[900:, "tc1"] = 1372.0
    log.loc[1300:1310, "tc2"] = -9999
    point = result_of(write_log(tmp_path / "log.csv", **log)).point
    assert (point["step"], point["q_eff"]) == (9, pytest.approx(184.48e4, rel=0.003))


def test_a_sensor_with_no_valid_reading_in_a_long_log_has_an_empty_trace():
    binner = Binner()
    binner.expect(7_000_000, 1 / 1600)
    assert len(binner.trace()) == 0


@pytest.mark.parametrize("rows_at_a_time", [30, 64, 777, 6400])
def test_a_bin_that_arrives_in_parts_is_one_entry(rows_at_a_time):
    time, values, binner = np.arange(6400) / 1024, noisy(0.0, 6400, noise=1.0), Binner(limit=5000)
    binner.expect(10**6, 1 / 1024)  # bins of 1/16 s, or 64 rows
    for first in range(0, 6400, rows_at_a_time):
        binner.add(Moments(time[first : first + rows_at_a_time]), values[first : first + rows_at_a_time])
    trace, bins = binner.trace(), values.reshape(100, 64)
    expected = time.reshape(100, 64).mean(1), bins.mean(1), bins.min(1), bins.max(1), bins.std(1), np.full(100, 64)
    np.testing.assert_allclose(list(trace.arrays().values()), expected, atol=1e-12)


@pytest.mark.parametrize("foreseen", [0, 20_000])
def test_binning_a_long_log_keeps_its_mean_scatter_and_peaks(foreseen):
    values, binner = noisy(0.0, 50_000, noise=1.0), Binner(limit=500)
    values[31_415] = 40
    binner.expect(foreseen, 1 / 1600)
    for first in range(0, len(values), 777):
        binner.add(Moments(np.arange(len(values))[first : first + 777] / 1600), values[first : first + 777])
    trace = binner.trace()
    assert len(trace) == 500
    assert (trace.count.sum(), trace.high.max(), trace.low.min()) == (50_000, 40, values.min())
    assert trace.mean() == pytest.approx(values.mean())
    assert np.average(trace.spread**2 + trace.value**2, weights=trace.count) == pytest.approx(np.mean(values**2))
