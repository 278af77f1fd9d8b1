import psutil
import pytest

from tests.labs import contents, make_lab, started, swept


@pytest.fixture
def raw(tmp_path):
    return make_lab(tmp_path / "raw", a=1.0, b=0.9, c=0.8, d=0.7)


@pytest.fixture
def undisturbed(raw, tmp_path):
    swept(raw, tmp_path / "undisturbed")
    return contents(tmp_path / "undisturbed")


@pytest.fixture
def start():
    """Starts the `dryout` command. Whatever a failed test leaves running is stopped."""
    processes = []

    def run(*words, **options):
        processes.append(started(*words, **options))
        return processes[-1]

    yield run
    for process in (process for process in processes if process.poll() is None):
        for member in (*psutil.Process(process.pid).children(recursive=True), process):
            member.kill()
        process.communicate()
