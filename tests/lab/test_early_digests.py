"""A digest that was begun before the job is used only for the very bytes that the job reads."""

import hashlib
import time

import pytest

from dryout.lab.attempts import perform
from dryout.lab.early_digests import EarlyDigests
from dryout.lab.jobs import Job
from dryout.lab.software import versions
from dryout.store.sweep_cache import FileStamp
from tests.labs import log


@pytest.fixture
def path(raw):
    return raw / "sink" / "a.csv"


@pytest.fixture
def _an_hour_later(monkeypatch):
    now = time.time
    monkeypatch.setattr(time, "time", lambda: now() + 3600)


def recorded_digest(path, early):
    job = Job("reduce", "a", None, path, path.with_name("rig.toml"), path.parents[2] / "out", versions())
    return perform(job, early).inputs[path.name]


@pytest.mark.usefixtures("_an_hour_later")
def test_the_digest_is_that_of_the_file_and_is_given_once(path):
    early, stamps = EarlyDigests([path]), {path: FileStamp.of(path)}
    assert recorded_digest(path, early) == hashlib.sha256(path.read_bytes()).hexdigest()
    assert early.take(stamps) == {}
    assert EarlyDigests([path]).take(stamps)[path].result(30) == hashlib.sha256(path.read_bytes()).hexdigest()


@pytest.mark.usefixtures("_an_hour_later")
def test_a_log_that_was_replaced_meanwhile_is_hashed_again(path):
    early = EarlyDigests([path])
    early._digests[path].result(30)
    path.write_bytes(log(0.8))
    assert recorded_digest(path, early) == hashlib.sha256(log(0.8)).hexdigest()


def test_a_log_so_new_that_an_edit_might_keep_its_stamp_is_left_to_its_reader(path, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: path.stat().st_mtime + 1)
    assert EarlyDigests([path]).take({path: FileStamp.of(path)}) == {}
