"""No readable log ends in an internal error."""

import numpy as np
import pytest

from dryout.errors import DataError
from tests.chf.procedures import PROCEDURES, procedure
from tests.support import analysed, flags_of, heat_sink, simulated, water_run


def damaged(log, random):
    log = log.iloc[:: max(len(log) // int(random.choice([15, 60, 400, 1500])), 1)].reset_index(drop=True)
    for _ in range(random.integers(1, 5)):
        column = random.choice(log.columns[1:])
        first, last = np.sort(random.integers(1, len(log), 2))
        match random.integers(6):
            case 0:
                log.loc[first:last, column] = np.nan
            case 1:
                log.loc[first:last, column] *= random.choice([0.01, 0.7, 1.3, 5])
            case 2:
                log[column] = log[column].iloc[0]
            case 3:
                log[column] *= np.exp(random.normal(0, 0.2, len(log)))
            case 4 if last - first > 1:
                log = log.iloc[first : last + 1].reset_index(drop=True)
            case _:
                log = log.drop(index=range(first, last)).reset_index(drop=True)
    return log


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(len(PROCEDURES)))
def test_a_damaged_log_gives_a_result_or_a_clear_error(seed):
    case = procedure(PROCEDURES[seed % len(PROCEDURES)], seed)
    log = damaged(case.log, np.random.default_rng(seed))
    try:
        result = analysed(log, case.rig)
    except DataError as error:
        assert "Check the" in str(error)  # noqa: PT017
    else:
        assert result.tests["test"].tolist() == sorted(set(result.steps["test"]))
        assert "diagnostic_failed" not in flags_of(result)


def test_a_loss_larger_than_the_power_costs_only_that_steps_fluxes():
    rig = heat_sink(heat_loss={"method": "line", "slope": "0.1 W/K", "intercept": "60 W"})
    result = analysed(simulated(rig, water_run()).log, rig)
    assert result.steps["q_eff"].isna().tolist() == [True] + [False] * 9
    assert "impossible_value" in result.steps["flags"][0]
    assert result.point["status"] == "reached"


def test_a_diagnostic_that_fails_costs_only_itself(monkeypatch):
    monkeypatch.setattr("dryout.reduce.chain.find_onset", lambda *_: 1 / 0)
    result = analysed(simulated(heat_sink(), water_run()).log, heat_sink())
    assert (result.point["status"], result.point["step"]) == ("reached", 9)
    assert "diagnostic_failed" in result.point["flags"]
    assert np.isnan(result.point["q_onb_measured_tc4"])
