import pytest

from tests.chf.procedures import PROCEDURES, faults, procedure
from tests.support import analysed


@pytest.mark.parametrize("name", PROCEDURES)
def test_each_way_of_running_a_test_gets_its_verdict(name):
    for seed in (0, 1):
        case = procedure(name, seed)
        assert not faults(case, analysed(case.log, case.rig)), case


@pytest.mark.slow
def test_across_rigs_and_time_scales_few_procedures_go_wrong_and_none_gives_a_false_chf():
    cases = [procedure(name, seed) for name in PROCEDURES for seed in range(2, 6)]
    wrong = []
    for case in cases:
        result = analysed(case.log, case.rig)
        wrong += [f"{case}: {found}"] if (found := faults(case, result)) else []
        true_points = sum(test.status == "reached" for test in case.tests)
        assert (result.tests["status"] == "reached").sum() <= true_points, case
    print(f"{len(cases) - len(wrong)} of {len(cases)} right")
    assert len(wrong) <= 0.02 * len(cases), "\n".join(wrong)
