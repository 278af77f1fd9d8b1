import os
import shutil
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# Before anything can import Prefect, here or in a child process.
os.environ["DO_NOT_TRACK"] = "1"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
os.environ["DRYOUT_CACHE"] = str(ROOT / ".dryout_cache")
os.environ["PREFECT_HOME"] = str(ROOT / ".dryout_cache" / "prefect")
os.environ.pop("PREFECT_API_URL", None)

from types import SimpleNamespace  # noqa: E402

import pytest  # noqa: E402

from dryout.cli import main  # noqa: E402

REFERENCE_DATA = ROOT.parent / "shared" / "data"


@pytest.fixture(scope="session")
def reference_data():
    """Other people's logs and tables. They cannot be shipped, so tests read them from beside the checkout."""
    if not REFERENCE_DATA.is_dir():
        pytest.skip("the reference data is not beside this checkout")
    return REFERENCE_DATA


@pytest.fixture(scope="session")
def checkout():
    return ROOT


@pytest.fixture
def cli(capsys):
    """Runs the `dryout` command in this process, and checks its exit status."""

    def run(*words, status=0):
        capsys.readouterr()
        returned = main([str(word) for word in words])
        out, err = capsys.readouterr()
        assert returned == status, err
        return SimpleNamespace(out=out, err=err)

    return run


@pytest.fixture(scope="module")
def browser():
    executable = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if executable is None:
        pytest.skip("no Chromium is installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


@pytest.fixture(scope="session")
def prefect_api():
    """The address of one real Prefect server, which tests share because it is slow to start."""
    from dryout.flow.server import prefect_server

    with prefect_server(full=False) as server:
        yield f"{server.ui_url}/api"
