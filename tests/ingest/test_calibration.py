import numpy as np
import pytest

from dryout.errors import DataError, UsageError
from tests.ingest.logs import celsius, column, counts, read, small_rig, write, write_log

ROTAMETER = {"kind": "rotameter", "unit": "ml/min", "float_density": "8000 kg/m^3", "liquid_density": "1000 kg/m^3"}


def calibrated(tmp_path, role, readings, unit, calibration, **columns):
    log = write_log(tmp_path / "log.csv", x=readings, tc=[20.0] * len(readings), **columns)
    return read(log, sensors={role: column("x", unit, calibration=calibration)})


def test_a_current_loop_by_gain_and_offset(tmp_path):
    loop = {"kind": "linear", "gain": 0.625, "offset": -2.5, "unit": "bar"}
    assert calibrated(tmp_path, "P_out", [8, 12, 20], "mA", loop).traces["P_out"].value == pytest.approx(
        [2.5e5, 5e5, 1e6]
    )


def test_a_polynomial_has_its_constant_first(tmp_path):
    curve = {"kind": "polynomial", "coefficients": [1, 2, 3], "unit": "degC"}
    assert celsius(calibrated(tmp_path, "T_in", [0, 1, 2], "V", curve).traces["T_in"]) == pytest.approx([1, 6, 17])


@pytest.mark.parametrize("source", [{"points": [[0, 0], [10, 1], [20, 3]]}, {"file": "meter.csv"}])
def test_a_table_is_interpolated_and_a_reading_beyond_it_is_flagged(tmp_path, source):
    write(tmp_path / "meter.csv", "reading;flow [g/s]\n20;3,0\n0;0,0\n10;1,0\n")
    samples = calibrated(tmp_path, "flow", [5, 15, 25], "div", {"kind": "table", "unit": "g/s", **source})
    assert samples.traces["flow"].value == pytest.approx([0.5e-3, 2e-3, 4e-3])
    assert counts(samples) == {"outside_calibration": 1}


def test_a_table_in_another_unit_or_missing_is_refused(tmp_path):
    table = {"kind": "table", "unit": "g/s", "file": "meter.csv"}
    with pytest.raises(UsageError, match="no such calibration table"):
        calibrated(tmp_path, "flow", [5, 6], "div", table)
    write(tmp_path / "meter.csv", "reading,flow [kg/h]\n0,0\n10,1\n")
    with pytest.raises(DataError, match="is in 'kg/h', but the rig file says 'g/s'"):
        calibrated(tmp_path, "flow", [5, 6], "div", table)


def test_a_rotameter_is_corrected_for_the_liquids_density():
    flow = column("x", "div", calibration=ROTAMETER | {"points": [[0, 0], [100, 60]]})
    meter = small_rig({"flow": flow}).sensors.flow
    # 1 ml/s of water is 1 g/s, and sqrt(1500 x 6500 / (1000 x 7000)) = 1.18019.
    assert meter.mass_flow(np.full(2, 1e-6), np.array([1000.0, 1500.0])) == pytest.approx([1e-3, 1.18019e-3], rel=1e-5)


@pytest.mark.parametrize(("meter", "millilitres_a_minute"), [("small", 30), ("large", 300)])
def test_a_run_chooses_between_two_meters(tmp_path, meter, millilitres_a_minute):
    meters = {
        name: {"unit": "div", "calibration": ROTAMETER | {"points": [[0, 0], [100, top]]}}
        for name, top in (("small", 60), ("large", 600))
    }
    log = write_log(tmp_path / "log.csv", tc=[20.0, 21.0])
    samples = read(log, sensors={"flow": {"meter": meter, "value": "50 div"}}, meters=meters)
    assert samples.traces["flow"].mean() == pytest.approx(millilitres_a_minute * 1e-6 / 60)


@pytest.mark.parametrize(("frequency", "too_fast"), [(37.3, False), (211.0, False), (700.0, True)])
def test_a_pulse_train_gives_flow_by_its_k_factor(tmp_path, frequency, too_fast):
    time = np.arange(8000) / 1600
    volts = 5.0 * (time * frequency % 1 < 0.5) + np.random.default_rng(0).normal(0, 0.2, len(time))
    samples = calibrated(tmp_path, "flow", volts, "V", {"kind": "pulses", "k_factor": "2200 pulses/l"}, time=time)
    assert samples.traces["flow"].mean() == pytest.approx(frequency / 2200 * 1e-3, rel=2e-3)
    assert ("fast_pulses" in counts(samples)) == too_fast


def test_a_meter_that_stands_still_reads_zero(tmp_path):
    hum = np.random.default_rng(0).normal(0, 0.02, 500)
    assert (
        calibrated(tmp_path, "flow", hum, "V", {"kind": "pulses", "k_factor": "22 pulses/g"}).traces["flow"].mean() == 0
    )


# From the tables of NIST Monograph 175. Type K gives 1.000 mV at 25 degC.
@pytest.mark.parametrize(
    ("letter", "junction", "millivolts", "expected"),
    [("K", 0, 4.096, 100), ("K", 25, 7.138, 200), ("T", 0, 4.279, 100), ("J", 0, 10.779, 200), ("E", 0, 6.319, 100)],
)
def test_thermocouple_millivolts(tmp_path, letter, junction, millivolts, expected):
    kind = {"kind": "thermocouple", "type": letter, "cold_junction": f"{junction} degC"}
    samples = calibrated(tmp_path, "T_in", [millivolts] * 2, "mV", kind)
    assert celsius(samples.traces["T_in"]) == pytest.approx([expected] * 2, abs=0.03)


def test_gauge_pressure_adds_the_barometer_and_a_pressure_drop_does_not(tmp_path):
    log = write_log(tmp_path / "log.csv", p=[10, 10], tc=[20, 21])
    traces = read(log, sensors={"P_out": column("p", "psig"), "dP": column("p", "psig")}, barometer="98 kPa").traces
    assert (traces["P_out"].mean(), traces["dP"].mean()) == pytest.approx((98_000 + 68_947.57, 68_947.57))


def test_power_from_voltage_is_worked_out_reading_by_reading(tmp_path):
    log = write_log(tmp_path / "log.csv", u=[0, 10_000, 0, 10_000], i=[0, 2000, 0, 2000], tc=[20] * 4)
    electrical = {"power": None, "voltage": column("u", "mV")}
    for other in ({"current": column("i", "mA")}, {"resistance": {"value": "5 ohm"}}):
        assert read(log, sensors=electrical | other).traces["power"].value == pytest.approx([0, 20, 0, 20])


@pytest.mark.parametrize(("offset", "kept"), [(-2.5, 2), (1.0, 3)])
def test_only_a_loop_whose_zero_is_at_4_ma_is_broken_below_it(tmp_path, offset, kept):
    loop = {"kind": "linear", "gain": 0.625, "offset": offset, "unit": "W"}
    assert len(calibrated(tmp_path, "power", [8, 4, 0.002], "mA", loop).traces["power"]) == kept


def test_a_thermometer_at_the_flow_meter_is_used_unless_the_rig_says_otherwise():
    assert small_rig({"T_meter": {"value": "5 degC"}}).sensors.flow.temperature == "T_meter"


def test_a_chopped_preheater_is_multiplied_reading_by_reading_in_a_long_log(tmp_path):
    """20 V and 5 A for half of the time are 50 W. The product of the means would be 25 W."""
    on = np.tile([1.0, 1.0, 1.0, 0.0, 0.0, 0.0], 200_000)
    log = write_log(tmp_path / "a.csv", time=np.arange(len(on)) / 1e4, tc=30 + 0 * on, U=20 * on, I=5 * on)
    preheater = {"voltage": column("U", "V"), "current": column("I", "A"), "T_in": {"value": "20 degC"}}
    assert read(log, preheater=preheater).traces["preheater_power"].mean() == pytest.approx(50)
