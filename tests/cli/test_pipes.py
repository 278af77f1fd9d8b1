import pytest

from tests.labs import started


@pytest.mark.slow
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_reader_that_leaves_early_is_no_fault_and_stops_no_work(checkout, tmp_path, unbuffered):
    points = checkout / "raw_data" / "qu_mudawar_2004.points.csv"
    with started("benchmark", points, "--out", tmp_path, "--no-report", PYTHONUNBUFFERED=unbuffered) as process:
        process.stdout.close()
        assert "pipe" not in process.stderr.read().lower()
    assert process.returncode == 0
    assert (tmp_path / "scores.csv").exists()
