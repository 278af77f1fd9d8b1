"""A predicted pressure drop is over the heated length. Only a drop over that may be held against it."""

import pytest

from dryout.analysis import point_description
from dryout.lab.own_steps import pressure_drops, wet_steps
from dryout.report.views import CampaignEntry, RunEntry
from tests.support import analysed
from tests.validation.sweeps import flow_sweep, tube


@pytest.mark.parametrize(
    ("taps", "scored"),
    [
        ({}, [150, 700, 2000]),
        ({"length": "121 mm"}, [150, 700, 2000]),
        ({"length": "200 mm"}, []),
        ({"rise": "100 mm"}, [2000]),
    ],
)
def test_a_drop_over_another_length_or_height_is_not_scored(taps, scored):
    rig = tube(pressure_drop=taps, geometry={"orientation": "upward"})
    result = analysed(flow_sweep((150, 700, 2000), rise=0.12), rig)
    run = RunEntry("run", "current", chf=result.point, steps=result.steps, description=point_description(rig))
    drops = pressure_drops(wet_steps([CampaignEntry("tube", rig, [run])]))
    assert drops["G"].tolist() == pytest.approx(scored, rel=0.01)
