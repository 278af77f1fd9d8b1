import pytest

from dryout.chf import Overrules, judge
from dryout.fluids import get_fluid
from dryout.steps import find_steps
from tests.chf.situations import ENDINGS, situation
from tests.support import samples_of

RUNS = 30 * len(ENDINGS)


def verdict_on(case):
    samples = samples_of(case.log, case.rig)
    verdicts, _ = judge(samples, case.rig, get_fluid(case.rig.fluid), find_steps(samples, case.rig), Overrules())
    assert len(verdicts) == 1, case
    return verdicts[0]


@pytest.mark.slow
def test_random_runs_get_the_right_status_and_step_and_never_a_false_chf():
    wrong, false_chf = [], []
    for seed in range(RUNS):
        case = situation(seed)
        verdict = verdict_on(case)
        if (verdict.status, verdict.step) != (case.status, case.step):
            wrong.append(f"{case}: expected step {case.step}, got {verdict.step}. {verdict.reason}")
        if verdict.status == "reached" and case.status != "reached":
            false_chf.append(str(case))
    assert not false_chf
    assert len(wrong) <= 0.01 * RUNS, "\n".join(wrong)
