"""Captures of a serial port. Each has the wall at 480 + i and the inlet at 25, a second apart."""

import pytest

from dryout.errors import DataError
from dryout.formats import Hints
from dryout.survey.sheets import survey
from tests.formats.reading import seen
from tests.ingest.logs import write


def capture(folder, line, opening="", rows=30):
    text = "".join(line.format(t=f"12:03:{i:02}.123", wall=480 + i, s=i) + "\n" for i in range(rows))
    return write(folder / "capture.txt", opening + text)


@pytest.mark.parametrize(
    ("opening", "line", "names"),
    [
        ("12:02:59.000 -> wall,inlet\n", "{t} -> {wall}.0,25.0", ("wall", "inlet")),
        ("12:02:58.000 -> Ready\n12:02:59.000 -> wall\tinlet\n", "{t} -> {wall}\t25", ("wall", "inlet")),
        ("", "{t} -> {wall},25", ("2", "3")),
        ("", "{t} -> {wall} 25", ("2", "3")),
        ("", "{t} -> {wall},0;25,0;", ("2", "3")),
        ("", "2024-05-14 {t}\t{wall}.0,25.0", ("2", "3")),
        ("", "2024-05-14 {t}\t{wall}, 25", ("2", "3")),
        ("12:02:59.000\twall,inlet\n", "{t}\t{wall},25", ("wall", "inlet")),
        ("Time\twall,inlet\n", "{t}\t{wall}.0,25", ("wall", "inlet")),
        ("", "[2024-05-14 {t}] {wall},25", ("2", "3")),
        ("Time,wall,inlet\n", "[{t}],{wall},25", ("wall", "inlet")),
        ("", "{t} {wall}.0,25.0", ("2", "3")),
        ("", "{t} -> T1: {wall} T2: 25", ("T1", "T2")),
        ("", "{t}\tT1:{wall},T2:25", ("T1", "T2")),
        ("", "{t} -> Wall temp = {wall}.0 *C  Inlet temp = 25.0 *C", ("Wall temp", "Inlet temp")),
        ("", "{t} -> wall (C): {wall} | V in: 25", ("wall", "V in")),
        ("", "{t} -> T1: {wall}\n{t} -> T2: 25", ("T1", "T2")),
        ("", "time: {s}\nT1: {wall}\nT2: 25\n-----", ("T1", "T2")),
        ("", '{{"t": {s}, "T1": {wall}, "T2": 25}}', ("T1", "T2")),
    ],
)
def test_captures(tmp_path, opening, line, names):
    found = seen(capture(tmp_path, line, opening))
    assert (found.rows, found.duration) == (30, pytest.approx(29))
    assert found.means == dict(zip(names, (494.5, 25), strict=True))


def test_a_stump_of_a_line_does_not_shift_the_columns(tmp_path):
    (found,) = survey(capture(tmp_path, "{t} -> {wall},25", "12:02:59.000 -> 5\n"), Hints())
    assert [channel.mean for channel in found.channels] == [494.5, 25]
    assert found.notes == ["Left out of capture.txt: numbers in lines unlike the rest (line 1)."]


def test_a_comma_after_a_tab_is_asked_about(tmp_path):
    log = capture(tmp_path, "{t}\t{wall},25")
    with pytest.raises(DataError, match="could mark decimals or part two readings"):
        seen(log)
    means = {mark: [channel.mean for channel in survey(log, Hints(decimal=mark))[0].channels] for mark in ".,"}
    assert means == {".": [494.5, 25], ",": [494.75]}


@pytest.mark.parametrize(("opening", "line"), [("Zeit\tWand\n", "{t}\t{wall},25"), ("", "{t}\t{wall},25\t1,5")])
def test_a_table_with_decimal_commas_is_no_capture(tmp_path, opening, line):
    assert seen(capture(tmp_path, line, opening)).channels[0].mean == 494.75
