import numpy as np
import pytest

from dryout_schemas.glossary import PER_THERMOCOUPLE, TERMS
from dryout_schemas.runs import Budget, Chf, Steps
from dryout_schemas.validation import TableError, validate
from tests.support import analysed, heat_sink, simulated, water_run


@pytest.fixture(scope="module")
def result():
    return analysed(simulated(heat_sink(), water_run()).log, heat_sink())


@pytest.mark.parametrize(
    ("column", "value", "rule"),
    [
        ("q_eff", np.inf, "column 'q_eff'.*finite"),
        ("h_tc1", np.inf, "no value is infinite"),
        ("T_in", -5.0, "column 'T_in'"),
        ("T_w_tc2", -5.0, "absolute zero"),
        ("U_G", -1.0, "no uncertainty is negative"),
        ("G", 1.0, "G is in proportion to mass_flow"),
        ("q_p", 1.0, "in proportion to power"),
        ("x_out", 0.5, "x_out is positive just when"),
        ("t_start", 0.0, "windows run forwards"),
    ],
)
def test_a_broken_step_is_named_by_row_and_rule(result, column, value, rule):
    steps = result.steps.copy()
    steps.loc[2, column] = value
    with pytest.raises(TableError, match=f"row 3.*{rule}"):
        validate(Steps, steps)


@pytest.mark.parametrize(
    "change", [{"q_eff_next": 1.0}, {"status": "not_reached"}, {"status": "maybe"}, {"reason": ""}]
)
def test_an_inconsistent_verdict_is_refused(result, change):
    with pytest.raises(TableError, match="row 1"):
        validate(Chf, result.chf.assign(**change))


def test_a_budget_that_misses_a_source_is_refused(result):
    with pytest.raises(TableError, match="add up to one"):
        validate(Budget, result.budget.iloc[1:])


def test_every_number_in_the_tables_is_in_the_glossary(result):
    columns = {name.removeprefix("U_") for table in (result.steps, result.chf) for name in table.select_dtypes(float)}
    assert not {name for name in columns if name not in TERMS and not name.startswith(tuple(PER_THERMOCOUPLE))}
