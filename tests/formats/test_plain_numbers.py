"""The compiled scanner gives what Python's `float` gives, to the bit, or refuses the text."""

import random
import shutil

import numpy as np
import pytest

from dryout.formats import Hints, Source, open_sheets, plain_numbers
from dryout.formats.plain_numbers import scan_numbers

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")


def bits(values):
    return np.asarray(values, np.float64).view(np.int64).tolist()


def scanned(text, shape, wanted, separator=",", decimal="."):
    cells = scan_numbers(text.encode(), shape, separator, decimal, wanted)
    return cells and {index: bits(column) for index, column in cells.items()}


def random_number(pick):
    digits = "".join(pick.choices("0123456789", k=pick.randint(1, 15)))
    point = pick.randint(0, len(digits))
    written = pick.choice([digits, f"{digits[:point]}.{digits[point:]}"])
    exponent = pick.choice(["", "", f"e{pick.randint(-7, 22)}", f"E{pick.randint(-7, 22):+04d}"])
    return pick.choice(["", "+", "-"]) + written + exponent


@pytest.mark.parametrize(("separator", "decimal"), [(",", "."), ("\t", "."), (";", ",")])
def test_numbers_are_rounded_as_python_rounds_them(separator, decimal):
    pick = random.Random(0)
    rows = [[random_number(pick) for _ in range(4)] for _ in range(5000)]
    rows.append(["-0", "9007199254740992", "1e22", "1e-22"])
    text = "".join(separator.join(row).replace(".", decimal) + "\n" for row in rows)
    expected = {index: bits([float(row[index]) for row in rows]) for index in range(4)}
    assert scanned(text, (len(rows), 4), range(4), separator, decimal) == expected


def test_fields_that_are_not_wanted_may_hold_words_or_nothing():
    assert scanned("1,µ b,2.5,\n3,,-4,note\n", (2, 4), {2, 0}) == {0: bits([1, 3]), 2: bits([2.5, -4])}


NOT_EXACT = ["9007199254740993", "18446744073709551617", "1e23", "1e-23", "0.1e-22", "1e18446744073709551617"]
NOT_PLAIN = ["", " 1", "1 ", "-", ".", "-.", "e5", "1e", "1e+", "--1", "1.2.3", "1-2", "0x10", "nan", "inf", '"1"', "١"]


@pytest.mark.parametrize("cell", [*NOT_EXACT, *NOT_PLAIN])
def test_any_other_cell_has_the_text_refused(cell):
    assert scanned(f"1,2\n3,{cell}\n", (2, 2), {0, 1}) is None
    assert scanned(f"1,2\n{cell},4\n", (2, 2), {0, 1}) is None


@pytest.mark.parametrize(
    "text",
    [
        *("", "a,1\n", "a,1\nb,2", "a,1\nb,2\nc,3\n", "a,1\n\n", "a\n1\n", "a,1,b,2\n", "a,1\nb,2,5\n"),
        *('a,1\n"b,2\n', "a,1\n# b,2\n"),
    ],
)
def test_so_has_another_shape_a_quote_or_a_comment(text):
    assert scanned(text, (2, 2), {1}) is None


def test_a_damaged_text_is_refused_or_read_as_python_reads_it():
    pick, accepted = random.Random(1), 0
    for _ in range(20_000):
        characters = list("12.5,-3e2,7\n.25,+4.,1E-3\n")
        for _ in range(pick.randint(1, 3)):
            place = pick.randrange(len(characters))
            characters[place : place + pick.randint(0, 1)] = pick.choices("0189.,\n-+eE _\0:/", k=pick.randint(0, 1))
        if found := scanned(text := "".join(characters), (2, 3), range(3)):
            columns = zip(*(line.split(",") for line in text.splitlines()), strict=True)
            assert list(found.values()) == [bits([float(cell) for cell in column]) for column in columns]
            accepted += 1
    assert accepted > 1000


@pytest.mark.parametrize("has_scanner", [True, False])
@pytest.mark.parametrize("odd", ["1.5", "0.30000000000000004", " 1.5"])
def test_a_log_reads_the_same_with_the_scanner_and_without(tmp_path, monkeypatch, has_scanner, odd):
    monkeypatch.setattr(plain_numbers, "HAS_SCANNER", has_scanner)
    cells = [odd if row == 2000 else f"{row / 7:.4f}" for row in range(5000)]
    (path := tmp_path / "log.csv").write_text("t,x,note\n" + "".join(f"{t},{x},ok\n" for t, x in enumerate(cells)))
    first, last = open_sheets(Source(path), Hints())[0].blocks([1])
    assert first.lines.tolist() == list(range(2, last.lines[0]))
    assert bits(first.cells[1]) == bits([float(cell) for cell in cells[: len(first.lines)]])
