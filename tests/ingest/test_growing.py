"""A log that is followed as it grows gives the samples that reading it whole would."""

import gzip

import numpy as np
import pytest

from dryout.formats.growing import GrowingSource
from dryout.ingest import read_run
from dryout.ingest.growing import MOST_LIVE_ENTRIES, GrowingRun
from tests.labs import log
from tests.support import heat_sink


def as_lvm(content):
    """Without an X column, and in segments, so that the times depend on all that came before."""
    header, *rows = [line.split(",")[1:] for line in content.decode().splitlines() if not line.startswith("#")]
    lines = ["LabVIEW Measurement\t", "Separator\tTab", "***End_of_Header***", ""]
    for first in range(0, len(rows), 500):
        lines += [f"Channels\t{len(header)}", f"X0\t{first}", "Delta_X\t1", "***End_of_Header***"]
        lines += ["\t".join(["X_Value", *(name.split()[0] for name in header), "Comment"])]
        lines += ["\t".join(["", *row]) for row in rows[first : first + 500]]
    return "\r\n".join([*lines, ""]).encode()


def assert_same(followed, whole):
    assert followed.traces.keys() == whole.traces.keys()
    for name, trace in whole.traces.items():
        np.testing.assert_array_equal(followed.traces[name].time, trace.time)
        np.testing.assert_array_equal(followed.traces[name].value, trace.value)


@pytest.mark.parametrize("form", [bytes, as_lvm, lambda content: content.decode().encode("utf-16")])
def test_a_log_that_comes_in_pieces_with_half_written_lines(tmp_path, form):
    content, path, rig = form(log()), tmp_path / "run.txt", heat_sink()
    run, lengths = GrowingRun([path], rig, tmp_path), []
    for end in [*range(4001, len(content), len(content) // 9), len(content)]:
        with path.open("ab") as file:
            file.write(content[file.tell() : end])
        lengths.append(len((samples := run.samples()).traces["power"]))
        assert not [finding for finding in samples.findings if finding.flag.severity == "warning"]
    assert lengths == sorted(set(lengths))
    assert_same(samples, read_run([path], rig, tmp_path))


def test_only_what_is_new_is_read(tmp_path, monkeypatch):
    path, content = tmp_path / "run.csv", log()
    path.write_bytes(content[:-3000])
    run = GrowingRun([path], heat_sink(), tmp_path)
    run.samples()
    parsed, chunks = [], GrowingSource.chunks
    monkeypatch.setattr(GrowingSource, "chunks", lambda *given: (parsed.append(c.text) or c for c in chunks(*given)))
    with path.open("ab") as file:
        file.write(content[-3000:])
    run.samples()
    assert b"".join(parsed) == content[content.rindex(b"\n", 0, -3000) + 1 :]


@pytest.mark.parametrize(
    "later", [lambda: log()[: log().index(b"\n", 50_000) + 1], lambda: log(0.9), lambda: gzip.compress(log(0.9))]
)
def test_a_log_that_is_cut_or_replaced_is_read_afresh(tmp_path, later):
    path, rig = tmp_path / "run.csv", heat_sink()
    path.write_bytes(log()[:80_000])
    run = GrowingRun([path], rig, tmp_path)
    run.samples()
    path.write_bytes(later())
    assert_same(run.samples(), read_run([path], rig, tmp_path))


def test_a_long_log_keeps_its_peak_and_every_reading_in_few_entries(tmp_path):
    path, rig, content = tmp_path / "run.csv", heat_sink(), log(rate=20.0)
    run = GrowingRun([path], rig, tmp_path)
    for end in (len(content) // 2, 3 * len(content) // 4, len(content)):
        path.write_bytes(content[:end])
        wall = run.samples().traces["tc4"]
    whole = read_run([path], rig, tmp_path).traces["tc4"]
    assert len(wall) <= MOST_LIVE_ENTRIES < len(whole)
    assert (wall.high.max(), wall.count.sum()) == (whole.high.max(), len(whole))
