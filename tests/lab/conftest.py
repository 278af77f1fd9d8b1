import pytest

from dryout.lab import faults
from tests.labs import make_lab, swept


@pytest.fixture(autouse=True)
def _no_pauses(monkeypatch):
    monkeypatch.setattr(faults, "PAUSES", (0, 0, 0))


@pytest.fixture
def raw(tmp_path):
    return make_lab(tmp_path / "lab" / "raw")


@pytest.fixture
def out(raw):
    """Beside `raw`, with its two runs processed."""
    assert swept(raw, raw.with_name("out")).exit_status == 0
    return raw.with_name("out")
