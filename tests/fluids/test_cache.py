import numpy as np
import pytest

from dryout.fluids.cache import cached


@pytest.fixture
def stored(tmp_path, monkeypatch):
    monkeypatch.setenv("DRYOUT_CACHE", str(tmp_path))
    cached("x", lambda: {"a": np.array([1.0])})
    return next(tmp_path.rglob("x.npz"))


def test_a_fault_in_any_byte_has_the_arrays_built_again(stored):
    intact = stored.read_bytes()
    for place in range(len(intact)):
        stored.write_bytes(intact[:place] + bytes([intact[place] ^ 1]) + intact[place + 1 :])
        assert cached("x", lambda: {"a": np.array([2.0])})["a"] == 2
    assert cached("x", lambda: {"a": np.array([3.0])})["a"] == 2


def test_the_file_of_another_fluid_is_not_taken(stored):
    stored.rename(stored.with_name("y.npz"))
    assert cached("y", lambda: {"a": np.array([2.0])})["a"] == 2


def test_a_cache_that_cannot_be_written_leaves_no_draft(stored):
    stored.unlink()
    stored.mkdir()
    assert cached("x", lambda: {"a": np.array([2.0])})["a"] == 2
    assert list(stored.parent.iterdir()) == [stored]
