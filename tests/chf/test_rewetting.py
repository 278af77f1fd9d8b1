"""Steps after CHF must not pass for wet ones."""

import pytest

from dryout.analysis import point_description
from dryout.lab.own_steps import thermal_points, wet_steps
from dryout.report.views import CampaignEntry, RunEntry
from dryout.simulate import DryPatch
from tests.support import analysed, flags_of, heat_sink, simulated, water_run


def steps_with_a_point_of_h(result):
    run = RunEntry("run", "current", chf=result.point, steps=result.steps, description=point_description(result.rig))
    return thermal_points(wet_steps([CampaignEntry("sink", result.rig, [run])]))["step"].unique().tolist()


@pytest.mark.parametrize(
    ("way_down", "rewetted"), [((26.0, 18.0, 9.0, 0.0), [15]), ((20.0, 0.0, 0.0, 0.0), [13, 14, 15])]
)
def test_a_dry_patch_that_outlasts_the_steps_down_gives_no_points(way_down, rewetted):
    shares = (0.1, 0.2, 0.4, 0.6, 0.8, 0.92, 0.96, 1.0, 1.03, 1.06, 1.09, 1.06, 1.03, 1.0, 0.9)
    patch = DryPatch(excess=(10.0, 21.0, 33.0, *way_down))
    run = water_run(powers=[826 * share for share in shares], durations=[150.0] * 15, excursion=None, dry_patch=patch)
    result = analysed(simulated(heat_sink(), run).log, heat_sink())
    assert (result.point["status"], result.point["step"]) == ("reached", 8)
    assert steps_with_a_point_of_h(result) == [*range(1, 9), *rewetted]
    assert "stable_above_chf" not in flags_of(result)


def test_the_step_after_one_that_a_person_calls_the_last_wet_one_gives_no_point():
    rig = heat_sink(decision=[{"action": "set_chf_step", "step": 8, "by": "the reviewer", "reason": "why"}])
    assert steps_with_a_point_of_h(analysed(simulated(rig, water_run()).log, rig)) == [*range(1, 9)]
