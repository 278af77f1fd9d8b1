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
@pytest.mark.parametrize("name", [*EXPORTS, "plain", "no_clock", "gzip", "lvm", "tdms", "excel", "parquet"])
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
