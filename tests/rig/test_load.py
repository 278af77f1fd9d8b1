import pytest

from dryout.errors import DataError, UsageError
from dryout.rig import load_rig
from dryout.rig.accuracy import parse_accuracy
from dryout.simulate.example import HEAT_SINK

TEXT = HEAT_SINK.read_text(encoding="utf-8")


def loaded(tmp_path, text=TEXT, run=None, encoding="utf-8"):
    (tmp_path / "rig.toml").write_bytes(text.encode(encoding))
    (tmp_path / "run.toml").write_text(run or "")
    return load_rig(tmp_path / "rig.toml", tmp_path / "run.toml")


def test_the_heat_sink_of_qu_and_mudawar(tmp_path):
    section = loaded(tmp_path).geometry.section()
    assert section.heated_diameter.m_as("um") == pytest.approx(380.2, abs=0.05)
    assert section.hydraulic_diameter.m_as("um") == pytest.approx(340.8, abs=0.05)
    assert section.base_area.m_as("cm^2") == pytest.approx(4.48)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_as_notepad_saves_it(tmp_path, encoding):
    text = TEXT.replace('"0.215 mm"', '"215 µm"').replace("degC", "°C").replace("\n", "\r\n")
    rig = loaded(tmp_path, text, encoding=encoding)
    assert (rig.geometry.channel_width, rig.sensors.T_in.unit) == (pytest.approx(215e-6), "°C")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"P_out", unit = "bar"', '"P_out", unit = "W"', "sensors.P_out: 'W' measures power, but this needs pressure"),
        ('"P_out", unit = "bar"', '"P_out", unit = "psig"', "sensors.P_out is a gauge pressure"),
        ("channel_width", "chanel_width", "unknown key 'chanel_width'. Did you mean 'channel_width'"),
        ('"4.48 cm"', "4.48", "geometry.heated_length: 4.48 has no unit"),
        ('"4.48 cm"', "4.48 cm", "line 16.*in quotes"),
        ('"4.48 cm"', "“4.48 cm”", "straight quotes"),
        ('"4.48 cm"', '"-4.48 cm"', "above zero"),
        ('"4.48 cm"', '"3 cm"', "wall.tc4.z lies outside"),
        ("channels = 21", "channels = 210", "do not fit"),
        ('"heat_sink"', '"sink"', "not one of"),
        ("format = 1", "format = 2", "reads format 1"),
        ("\npower =", "\n# power =", "give power, or voltage with current"),
        ('"0.5 %"', '"0.5 bar"', "sensors.power: 'bar' measures pressure"),
        ('"0.5 %"', '"0.5 % FS"', "full_scale"),
        ("[wall]", '[[decision]]\naction = "exclude_run"\n[wall]', "concerns one run"),
    ],
)
def test_a_wrong_rig_file_is_refused_by_key_and_cause(tmp_path, old, new, words):
    assert old in TEXT
    with pytest.raises(UsageError, match=f"(?s)rig.toml.*{words}"):
        loaded(tmp_path, TEXT.replace(old, new))


def test_a_run_file_replaces_a_column_by_a_value_and_keeps_the_accuracy(tmp_path):
    flow = loaded(tmp_path, run='sensors.flow = { value = "51 ml/min" }').sensors.flow
    assert (flow.column, flow.value, flow.si_unit, flow.accuracy) == (None, "51 ml/min", "m^3/s", "4 %")


@pytest.mark.parametrize(
    ("keys", "missing"), [('by = "x"', "reason"), ('reason = "x"', "by"), ('by = " "\nreason = "x"', "by")]
)
def test_a_decision_needs_a_name_and_a_reason(tmp_path, keys, missing):
    with pytest.raises(DataError, match=rf"run.toml: decision.1.{missing}"):
        loaded(tmp_path, run=f'[[decision]]\naction = "exclude_run"\n{keys}')


@pytest.mark.parametrize(
    ("text", "bound"),
    [
        ("2 kPa", 2e3),
        ("0.5 %", 1e3),
        ("0.1 % FS", 1e3),
        ("±0.25 % of 4 bar", 1e3),
        ("0.5 % + 0.1 % FS + 1e+2 Pa", 2100),
    ],
)
def test_accuracies_at_two_bar_on_a_ten_bar_gauge(text, bound):
    assert parse_accuracy(text, "Pa", "10 bar").bound(2e5) == pytest.approx(bound)


def test_false_in_a_run_file_removes_a_sensor(tmp_path):
    assert list(loaded(tmp_path, run="wall.tc2 = false").wall) == ["tc1", "tc3", "tc4"]


def test_a_constant_for_a_calibrated_sensor_must_say_which_side_it_is_on(tmp_path):
    text = TEXT.replace(
        '"P_out", unit = "bar"', '"P_out", unit = "bar", calibration = { kind = "linear", gain = 2, unit = "bar" }'
    )
    with pytest.raises(DataError, match="add calibration = false"):
        loaded(tmp_path, text, 'sensors.P_out = { value = "1 bar" }')
    assert (
        loaded(tmp_path, text, 'sensors.P_out = { value = "1 bar", calibration = false }').sensors.P_out.calibration
        is None
    )
    assert (
        loaded(tmp_path, text, 'sensors.P_out = { value = "1 bar", unit = "bar" }').sensors.P_out.calibration.gain == 2
    )
