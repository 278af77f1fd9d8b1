"""`dryout inspect` accounts for every number in a file."""

import json
import re

import pytest

from tests.ingest.logs import celsius, read, write

ROWS = "".join(f"{i},{20 + i}\n" for i in range(10))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"Gain,10\ntime [s],tc\n{ROWS}", "numbers above the table (line 1)"),
        (f"a,b,c\n1,2,3\n4,5,6\ntime [s],tc\n{ROWS}", "in no channel (lines 2 to 3)"),
        ("time [s],tc,p\n" + ROWS.replace("\n", ",P 1.5\n"), "column 'p' (lines 2 to 11)"),
        (f"time [s],tc\n{ROWS}10,3.0.1\n", "digits that make no number (line 12)"),
        (f"time [s],tc\n{ROWS}# 10,30\n", "comments (line 12)"),
        (f"time [s],tc\n{ROWS}Mean,24.5\n", "statistics (line 12)"),
        (f"time [s],tc\n{ROWS},30\n", "no time or too many fields (line 12)"),
        (f"time [s],tc\n{ROWS}time [s],p\n4,900\n5,900\n", "runs backwards, from line 13"),
    ],
)
def test_a_number_in_no_channel_is_reported_with_its_line(cli, tmp_path, text, words):
    said = cli("inspect", write(tmp_path / "log.csv", text), "--json")
    assert words in said.err
    assert [(c["count"], c["mean"]) for c in json.loads(said.out)["channels"]] == [(10, 24.5)]


def test_reading_no_channel_is_an_error(cli, tmp_path):
    log = write(tmp_path / "log.csv", "time [s],tc\n" + ROWS.replace(",", ",about "))
    assert re.search("no column holds readings.*lines 2 to 11", cli("inspect", log, status=1).err, re.DOTALL)


def test_the_first_rows_are_shown_beside_their_lines(cli, tmp_path):
    said = cli("inspect", write(tmp_path / "log.csv", "Run\ntime [min];tc\n0;20,5\n1;21,5\n2;22\n"))
    assert re.search(r"\n +4 +60 +21\.5 +1;21,5\n", said.out)


@pytest.mark.parametrize("second_start", [0, 10])
def test_a_log_in_several_files_is_summed_up(cli, tmp_path, second_start):
    write(tmp_path / "part9.csv", f"time [s],tc\n{ROWS}")
    write(tmp_path / "part10.csv", "time [s],tc\n" + "".join(f"{second_start + i},{30 + i}\n" for i in range(10)))
    found = json.loads(cli("inspect", tmp_path, "--json").out)
    assert (found["rows"], found["duration_s"], [c["mean"] for c in found["channels"]]) == (20, 19, [29.5])
    assert "Together, part9.csv, part10.csv: 20 rows, 19 s" in cli("inspect", tmp_path).out


def test_units_in_the_cells_of_a_log(cli, tmp_path):
    log = write(tmp_path / "log.csv", "time,tc,U\n0 s,20.5 °C,900 mV\n1 s,21 °C,1.2 V\n2 s,22°C,1.5 V\n")
    assert celsius(read(log).traces["tc"]) == pytest.approx([20.5, 21, 22])
    voltage = json.loads(cli("inspect", log, "--json").out)["channels"][1]
    assert (voltage["unit"], voltage["mean"]) == ("V", pytest.approx(1.2))
