import numpy as np
import pytest
from scipy.signal import lfilter

from dryout.steps.series import binned, effective_count, lagged, largest_fall


def test_effective_count_of_a_first_order_process_follows_theory():
    keep, count = 0.9, 4000
    series = lfilter([1], [1, -keep], np.random.default_rng(1).normal(size=(40, count)))
    assert np.median([effective_count(row) for row in series]) == pytest.approx(
        count * (1 - keep) / (1 + keep), rel=0.2
    )


def test_lag_covers_63_percent_of_a_step_in_one_time_constant():
    time = np.arange(11.0)
    assert lagged(time, np.minimum(time, 1), 10.0)[-1] == pytest.approx(1 - np.exp(-1))


def test_bins_are_laid_back_from_the_last_entry():
    assert binned(np.arange(7.0), np.arange(7.0), 3.0).value.tolist() == [0, 2, 5]


def test_largest_fall_ignores_rises():
    assert largest_fall(np.array([0.0, 5, 3, 4, 2, 50])) == 3
