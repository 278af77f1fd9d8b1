"""The registry that is kept on disk is pint's own, whatever has happened to the folder."""

import os
import struct

import pint
import pytest

from dryout.units.registry import unit_registry


@pytest.fixture
def kept(tmp_path, monkeypatch):
    monkeypatch.setenv("DRYOUT_CACHE", str(tmp_path))
    unit_registry()
    (folder,) = tmp_path.iterdir()
    return folder


def test_it_has_the_units_of_a_fresh_registry(kept):
    ours, fresh = unit_registry(), pint.UnitRegistry()
    assert ours.cache_folder == kept
    for name in ("psi", "degF", "gallon", "Btu", "kW", "mmHg"):
        assert str(ours.Quantity(1.0, name).to_base_units()) == str(fresh.Quantity(1.0, name).to_base_units())
    assert {"bar", "torr"} <= set(map(str, ours.Quantity(1.0, "Pa").compatible_units()))


def test_a_changed_size_of_a_unit_is_not_taken_and_the_folder_is_made_again(kept):
    for path in kept.glob("*.pickle"):
        path.write_bytes(path.read_bytes().replace(struct.pack(">d", 0.9144), struct.pack(">d", 0.9145)))
    damaged = unit_registry()
    assert (damaged.cache_folder, damaged.Quantity(1.0, "yard").m_as("m")) == (None, pytest.approx(0.9144, rel=1e-12))
    assert unit_registry().cache_folder == kept


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="files have no numbered owner here")
def test_the_pickles_of_another_user_are_neither_loaded_nor_deleted(kept, monkeypatch):
    monkeypatch.setattr(os, "getuid", lambda: kept.stat().st_uid + 1)
    assert unit_registry().cache_folder is None
    assert kept.is_dir()


def test_it_works_where_no_folder_can_be_made(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("DRYOUT_CACHE", str(tmp_path / "file"))
    assert unit_registry().Quantity(1.0, "bar").m_as("Pa") == pytest.approx(1e5)
