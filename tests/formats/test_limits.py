import gzip

import numpy as np
import openpyxl
import pytest
import scipy.io

from dryout.errors import DataError
from dryout.formats import source
from dryout.formats.sheet import MOST_COLUMNS
from tests.formats.reading import seen
from tests.ingest.logs import read, write


@pytest.mark.parametrize("rows_before", [0, pytest.param(200_000, marks=pytest.mark.slow)])
def test_an_endless_line(tmp_path, rows_before):
    text = "time,tc\n" + "".join(f"{i},20.5\n" for i in range(rows_before)) + "7" * (source.LONGEST_LINE + 1)
    with pytest.raises(DataError, match="longer than the limit of 1,048,576"):
        read(write(tmp_path / "log.csv", text))


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_too_many_columns(tmp_path, separator):
    with pytest.raises(DataError, match="at most 4,096"):
        seen(write(tmp_path / "log.csv", (separator.join(["1.5"] * (MOST_COLUMNS + 2)) + "\n") * 5))


def test_a_wide_log_within_the_limit(tmp_path):
    header = ",".join(["time", *(f"c{i}" for i in range(600)), "tc"])
    log = write(tmp_path / "log.csv", header + "\n" + "".join(f"{i}{',1.5' * 601}\n" for i in range(5)))
    assert len(read(log).traces["tc"]) == 5


def test_gzip_that_unpacks_too_far(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "_FREELY_UNPACKED", 1 << 16)
    (tmp_path / "log.gz").write_bytes(gzip.compress(b"time,tc\n" + b"1,20\n" * 400_000))
    with pytest.raises(DataError, match="over 200 times its size"):
        seen(tmp_path / "log.gz")


def test_gzip_that_ends_early(tmp_path):
    (tmp_path / "log.gz").write_bytes(gzip.compress(b"time,tc\n0,20\n1,21\n2,22\n")[:-6])
    with pytest.raises(DataError, match="ends early"):
        seen(tmp_path / "log.gz")


def test_a_workbook_with_one_far_cell(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["ZZ1000000"] = 1
    book.save(tmp_path / "log.xlsx")
    with pytest.raises(DataError, match="the limit for this format is 1,024 MB"):
        seen(tmp_path / "log.xlsx")


def test_a_matlab_file_that_unpacks_too_far(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "LARGEST_IN_MEMORY", 1 << 20)
    scipy.io.savemat(tmp_path / "log.mat", {"m": np.zeros((200_000, 2))}, do_compression=True)
    with pytest.raises(DataError, match="the limit for this format"):
        seen(tmp_path / "log.mat")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(("middle", "least_share"), [("1.5,2.5", 0.9), ("1.50000000,2.50000000", 0.5)])
def test_the_guess_at_a_logs_length_is_close_and_not_too_high(tmp_path, line_end, encoding, middle, least_share):
    lines = ["1.5,2.5"] * 150_000 + [middle] * 150_000 + ["1.5,2.5"] * 150_000
    (path := tmp_path / "log.csv").write_bytes(line_end.join(lines).encode(encoding))
    log = source.Source(path)
    assert least_share < log.least_lines(log.head(None)) / len(lines) <= 1
