"""A damaged file gives a result or a dryout error: no other exception, and no warning from a library."""

import contextlib
import gzip
import random

import numpy as np
import pandas as pd
import pytest

from dryout.errors import DryoutError
from dryout.formats import Hints, read_table
from dryout.survey.draft import draft_rig
from dryout.survey.sheets import survey
from tests.formats.reading import lvm_opening, lvm_segment, seen
from tests.formats.test_binary import WALL, tdms, waveform, workbook
from tests.formats.test_dialects import EXPORTS
from tests.ingest.logs import column, read, small_rig

SEGMENT = lvm_segment({"tc": "C"}, 1.0)
SCRAPS = [
    *(bytes([byte]) for byte in b'\0\n\r\t,;"#:.-e9 \xff\xb0'),
    *(b"1e308", b"-1e999", b"NaN", b"99999999999999999999", b"\n\n", b"\xff\xfe", b"0000-00-00", b"25:61", b"X_Value"),
]


def mutated(content, pick):
    content = bytearray(content)
    for _ in range(pick.choice([1, 1, 2, 5, 20])):
        at, length = pick.randrange(len(content) + 1), pick.choice([0, 1, 1, 3, 30])
        other = pick.randrange(len(content) + 1)
        choices = [pick.choice(SCRAPS), pick.choice(SCRAPS), b"", content[other : other + 40], pick.randbytes(length)]
        content[at : at + length] = pick.choice(choices)
    return bytes(content[: pick.randrange(len(content) + 1)] if pick.random() < 0.15 else content)


def originals(folder):
    """Each file's bytes, and the name of a channel in it."""
    found = {name: (text.encode(encoding), channel) for name, (text, encoding, channel, *_) in EXPORTS.items()}
    body = "".join(f"{i}\t{value:.2f}\n" for i, value in enumerate(WALL))
    segments = [lvm_segment({"tc": "C"}, 1.0, time) + body for time in ("10:00:00", "10:00:40")]
    frame = pd.DataFrame({"time": np.arange(40.0), "tc": WALL})
    contents = {
        "plain": f"time\ttc\n{body}".encode(),
        "no_clock": b"tc,CHF\n20,\n30,\n45,x\n90,\n",
        "serial": "".join(f"12:00:{i:02}.5 -> tc: {v:.1f} C, P: 1\n" for i, v in enumerate(WALL)).encode(),
        "long": ("time,tag,value\n" + "".join(f"{i},tc,{v:.1f}\n{i},P,1\n" for i, v in enumerate(WALL))).encode(),
        "gzip": gzip.compress(f"time\ttc\n{body}".encode(), mtime=0),
        "lvm": (lvm_opening() + "".join(segments)).encode(),
        "tdms": tdms(folder / "t", [waveform("tc", WALL, "C")]).read_bytes(),
        "excel": workbook(folder / "x", data=[["time", "tc"], *frame.values.tolist()]).read_bytes(),
        "parquet": frame.to_parquet(),
    }
    return found | {name: (content, "tc") for name, content in contents.items()}


def try_reading(path, rig):
    """Whether each way of reading gave a result. Any error but dryout's own is raised."""
    results = []
    for attempt in (
        lambda: (seen(path), draft_rig("log", survey(path, Hints()), None)),
        lambda: read(path, rig=rig),
        lambda: (table := read_table(path)).numbers(len(table.names) - 1),
    ):
        results.append(False)
        with contextlib.suppress(DryoutError):
            attempt()
            results[-1] = True
    return results


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "name", [*EXPORTS, "plain", "no_clock", "serial", "long", "gzip", "lvm", "tdms", "excel", "parquet"]
)
def test_mutated_files(tmp_path, name):
    content, channel = originals(tmp_path)[name]
    rig = small_rig(wall={"tc": column(channel, "degC", file_unit_is_wrong=True)})
    results = []
    for seed in range(40):
        (tmp_path / "log").write_bytes(mutated(content, random.Random(f"{name}{seed}")))
        results += try_reading(tmp_path / "log", rig)
    assert set(results) == {True, False}, "the damage should be neither always fatal nor always harmless"


@pytest.mark.parametrize(
    ("text", "readable"),
    [
        (lvm_opening() + SEGMENT.replace("X_Value", "X_Value2") + "0\t20\n", False),
        (lvm_opening() + SEGMENT + "0\t20\n1\t21\n" + SEGMENT * 200, True),
        ("tc,Time,ms\n20,10:00:00\n21,10:00:01\n", True),
    ],
    ids=["a damaged line of names", "segments without rows", "a column without cells"],
)
def test_rare_damage(tmp_path, text, readable):
    (tmp_path / "log").write_text(text)
    assert try_reading(tmp_path / "log", small_rig())[:2] == [readable] * 2


HEADERS = [
    "",
    "tc",
    "Time",
    "t (ms)",
    "Date",
    "#",
    "1",
    "Sensor",
    "Value",
    "Unit",
    "Temp C",
    "x [%]",
    "Time (UTC+99)",
    "ms",
]
CELLS = [
    *(
        lambda i, first=first, step=step: first + step * i
        for first in (0, 7, 45426.5, 1.7e9, 1e13)
        for step in (1, 1e-5, -1)
    ),
    *(
        lambda i, form=form: form.format(i % 60)
        for form in ("12:00:{:02}", "24-05-14 23:59:{:02}", "{}/05/24", "{} mm", "{},5")
    ),
    lambda i: ("tc", "P", "")[i % 3],
    lambda i: ("tc", "P")[i % 2],
    lambda i: f"tc: {20 + i % 3}",
    lambda i: 20.5,
    lambda i: "",
    lambda i: "NaN",
]


def random_log(pick):
    width, length = pick.randint(1, 5), pick.choice([0, 1, 2, 3, 10, 51, 60, 230])
    separator, cells = pick.choice([",", ";", "\t", " "]), pick.choices(CELLS, k=width)
    headers = [
        pick.choices(HEADERS, k=max(width + pick.choice([0, 0, 0, 1, -1]), 1)) for _ in range(pick.randint(0, 3))
    ]
    if headers and pick.random() < 0.6:
        headers[-1][-1] = "tc"
    stamp = pick.choice(["", "", "", "12:00:{:02} -> ", "12:00:{:02}\t"])
    rows = [stamp.format(i % 60) + separator.join(str(cell(i)) for cell in cells) for i in range(length)]
    return "\n".join([*map(separator.join, headers), *rows]) + pick.choice(["", "\n"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 10))])
def test_a_log_with_random_headers_clocks_and_length(tmp_path, seed):
    pick, results = random.Random(seed), []
    rigs = [small_rig(time=keys) for keys in ({}, {"interval": "1 s"}, {"column": "column 1"}, {"zone": "+01:00"})]
    for _ in range(100):
        (tmp_path / "log").write_text(random_log(pick), encoding="utf-8")
        results += try_reading(tmp_path / "log", pick.choice(rigs))
    assert 0.2 < np.mean(results) < 0.9


def test_points_that_could_mark_thousands_in_a_table_are_not_guessed(tmp_path):
    (tmp_path / "table.csv").write_text("G;q\n5.000;10\n12.500;11\n")
    with pytest.raises(DryoutError, match="could mark decimals or thousands"):
        read_table(tmp_path / "table.csv")
    (tmp_path / "table.csv").write_text("G;q\n5.000;10.5\n12.500;11\n")
    assert read_table(tmp_path / "table.csv").numbers(0).tolist() == [5, 12.5]
