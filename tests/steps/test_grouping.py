import pytest

from dryout.chf.repeats import bracket
from dryout.ingest import Trace
from dryout.steps import Step
from dryout.steps.controls import Knob, with_changes
from dryout.steps.grouping import are_alike


def step_with(inlet, is_preheated):
    levels = {"flow": 0.002, "inlet": inlet, "pressure": 1e5}
    return Step(1, 0, 100, 60, 100, True, 500.0, changed=("inlet",), levels=levels, is_preheated=is_preheated)


@pytest.mark.parametrize(
    ("other", "is_preheated", "alike"),
    [(302.5, False, True), (304.0, False, False), (312.0, True, True), (320.0, True, False)],
)
def test_inlets_are_alike_within_3_kelvin_or_5_per_cent_of_a_preheaters_power(other, is_preheated, alike):
    assert are_alike(step_with(300.0, is_preheated), step_with(other, is_preheated)) == alike


@pytest.mark.parametrize(("is_preheated", "share"), [(False, 12 / 60), (True, 12 / 300)])
def test_a_step_in_inlet_temperature_is_no_share_of_the_absolute_temperature(is_preheated, share):
    assert bracket(step_with(300.0, is_preheated), step_with(312.0, is_preheated)) == pytest.approx(share)


def test_a_setting_that_chf_cuts_short_is_still_named():
    steps = [step_with(inlet, is_preheated=False) for inlet in (300.0, 303.0, 303.9)]
    knobs = {"flow": Knob(Trace.of([], [])), "inlet": Knob(Trace.of([], []), is_temperature=True)}
    assert [step.changed for step in with_changes(steps, knobs, 0.01)[1:]] == [("inlet",), ("inlet",)]
