import os

# Before anything can import Prefect, here or in a child process.
os.environ["DO_NOT_TRACK"] = "1"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"

from pathlib import Path

import pytest

REFERENCE_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def reference_data():
    """Other people's logs and tables. They cannot be shipped, so tests read them from beside the checkout."""
    if not REFERENCE_DATA.is_dir():
        pytest.skip("the reference data is not beside this checkout")
    return REFERENCE_DATA
