import numpy as np
import pytest

from dryout.errors import DataError
from dryout.formats import source
from tests.formats.reading import lvm_opening, lvm_segment, seen
from tests.ingest.logs import celsius, column, counts, read, write

UNITS = {"tc": "Deg C", "heater": "W"}


def rows(xs, first=0, separator="\t"):
    return "".join(separator.join([str(x), f"{20 + (first + i) / 100:.2f}", "100.0"]) + "\n" for i, x in enumerate(xs))


@pytest.mark.parametrize(("separator", "decimal"), [("\t", "."), ("\t", ","), (",", ".")])
@pytest.mark.parametrize("x_columns", ["One", "No"])
def test_separators_decimal_marks_and_x_columns(tmp_path, separator, decimal, x_columns):
    xs = [0.0, 0.5, 1.0] if x_columns == "One" else [""] * 3
    body = lvm_segment(UNITS, 0.5, separator=separator) + rows(xs, separator=separator)
    samples = read(write(tmp_path / "a.lvm", lvm_opening(x_columns, separator, decimal) + body.replace(".", decimal)))
    assert samples.start.isoformat() == "2024-05-06T10:00:00.500000"
    assert samples.traces["tc"].time == pytest.approx([0, 0.5, 1])
    assert celsius(samples.traces["tc"]) == pytest.approx([20, 20.01, 20.02])


@pytest.mark.parametrize("x", ["runs on", "restarts", "none"])
def test_repeated_segments_across_chunks(tmp_path, monkeypatch, x):
    monkeypatch.setattr(source.Source.chunks, "__defaults__", (3000,))
    text = lvm_opening("No" if x == "none" else "One")
    for second in range(0, 200):
        x0 = second if x == "runs on" else 0
        text += lvm_segment(UNITS, 0.1, f"10:{second // 60:02}:{second % 60:02}.5", x0)
        text += rows([""] * 10 if x == "none" else np.round(x0 + np.arange(10) / 10, 1), 10 * second) + "\t\n"
    samples = read(write(tmp_path / "a.lvm", text))
    assert samples.traces["tc"].time == pytest.approx(np.arange(2000) / 10)
    assert celsius(samples.traces["tc"]) == pytest.approx(20 + np.arange(2000) / 100)
    assert not samples.findings


def test_a_pause_between_segments_is_a_gap(tmp_path):
    segments = [lvm_segment(UNITS, 1.0, time) + rows(range(20)) for time in ("10:00:00", "10:05:00")]
    samples = read(write(tmp_path / "a.lvm", lvm_opening() + "".join(segments)))
    assert samples.traces["tc"].time[[19, 20]] == pytest.approx([19, 300])
    assert counts(samples) == {"gap": 1}


def test_a_channel_of_single_values_takes_the_x_column(tmp_path):
    header = lvm_segment(UNITS, 0.5).replace("2024/05/06\n", "1903/12/31\n").replace("0.500000\n", "1.000000\n")
    body = "".join(f"{i / 2}\t20.0\t{'' if i % 4 else 100 + i}\t{'' if i % 4 else 'ok'}\n" for i in range(12))
    samples = read(write(tmp_path / "a.lvm", lvm_opening() + header + body), sensors={"power": column("heater", "W")})
    assert samples.traces["power"].time == pytest.approx([0, 2, 4])
    assert samples.traces["power"].value == pytest.approx([100, 104, 108])


def test_channels_with_their_own_x_columns_and_rates(tmp_path):
    header = (
        "Channels\t2\nDate\t2024/05/06\t\t2024/05/06\nTime\t10:00:00\t\t10:00:01\nY_Unit_Label\tC\t\tW\n"
        "X0\t0\t\t0\nDelta_X\t1\t\t2\n***End_of_Header***\nX_Value\ttc\tX_Value\theater\tComment\n"
    )
    body = "0\t20\t0\t100\n1\t21\t2\t101\n2\t22\n3\t23\n"
    log = write(tmp_path / "a.lvm", lvm_opening("Multi") + header + body)
    traces = read(log, sensors={"power": column("heater", "W")}).traces
    assert (traces["tc"].time.tolist(), traces["power"].time.tolist()) == ([0, 1, 2, 3], [1, 3])


def test_header_text_is_never_evaluated_and_no_pickle_is_loaded(tmp_path):
    proof = tmp_path / "ran"
    code = f"open({str(proof)!r},'w')"
    write(tmp_path / "a.lvm.pkl", f"cbuiltins\neval\n(V{code}\ntR.")
    opening = lvm_opening().replace("Writer_Version\t2", f"Writer_Version\t{code}")
    assert seen(write(tmp_path / "a.lvm", opening + lvm_segment({"tc": code, "p": "W"}, 1) + rows(range(3)))).rows == 3
    with pytest.raises(DataError, match="Delta_X is not a number"):
        seen(write(tmp_path / "a.lvm", opening + lvm_segment(UNITS, 1).replace("1.000000", code) + rows(range(3))))
    assert not proof.exists()


def test_a_change_of_channels_is_refused(tmp_path):
    text = lvm_opening() + lvm_segment(UNITS, 1) + rows(range(3)) + lvm_segment({"a": "V", "b": "V"}, 1) + rows([3])
    with pytest.raises(DataError, match="line 28: the channels change"):
        read(write(tmp_path / "a.lvm", text))
