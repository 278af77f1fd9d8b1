"""What the pages say of rakes, preheaters, offsets and fitted heat losses."""

import html
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

from dryout.fluids import get_fluid
from dryout.report import worked
from tests.labs import swept
from tests.reduce.test_preheater import RIG as PREHEATED
from tests.reduce.test_preheater import TWO_PHASE
from tests.reduce.test_rakes import RUN, SILICON, plate
from tests.report.test_run_page import page_of
from tests.support import analysed, microtube, simulated


def numbers(text):
    return [float(number.replace("−", "-")) for number in re.findall(r"(?<![\w.])−?\d+\.\d+", text)]


def worked_lines(result):
    lines = worked.equations(result, result.timeline.step(result.verdict.step), get_fluid(result.rig.fluid))
    return {line.quantity: line for line in lines}


def test_the_worked_example_adds_up_through_the_preheater():
    lines = worked_lines(analysed(simulated(PREHEATED, TWO_PHASE).log, PREHEATED))
    before, power, loss, flow = (float(n) for n in re.findall(r"[\d.]+", lines["Inlet enthalpy"].values))
    assert float(lines["Inlet enthalpy"].result.split()[0]) == pytest.approx(before + (power - loss) / flow, rel=1e-5)


def test_the_page_of_a_damaged_rake_in_silicon():
    rig = plate((3, 13), "ab", conductivity=SILICON, block_area="3 cm^2")
    run = simulated(rig, replace(RUN, offsets={"a1": 0.1}))
    result = analysed(run.log.assign(b2=np.nan), rig)
    reading, depth, k = numbers(re.sub(r"\S+ W/m²", "", (line := worked_lines(result)["Wall at b"]).values))
    assert numbers(line.result) == pytest.approx([reading - result.point["q_eff"] * depth / k], abs=0.002)
    text, _ = page_of(result)
    heat, _, power, _ = numbers(re.search("the rakes carry (.*?) of electrical", text)[1])
    assert (heat, power) == pytest.approx((run.truth["q_eff"][4] * 2e-4, 100), rel=0.01)
    assert numbers(re.search("Stated accuracy.*? a1 (.*?) K", text)[1])[0] == pytest.approx(0.1, abs=0.02)


def test_the_page_says_that_the_qualities_of_a_boiling_inlet_are_lower_bounds():
    text, _ = page_of(analysed(simulated(PREHEATED, TWO_PHASE).log, microtube()))
    assert "the qualities are lower bounds" in text
    assert "Outlet quality ≥ " in text


@pytest.mark.slow
def test_the_campaigns_page_gives_the_dry_line_with_its_uncertainty(checkout, tmp_path):
    example = checkout / "raw_data" / "synthetic_preheated_tube"
    shutil.copytree(example, tmp_path / "raw" / "tube", ignore=shutil.ignore_patterns("quality_sweep.csv"))
    swept(tmp_path / "raw", tmp_path / "out", report=True)
    page = tmp_path / "out" / "tube" / "index.html"
    found = re.search(r"Over 5 dry steps, the loss is .*? W \+ \((\S+) ± (\S+)\) W/K", html.unescape(page.read_text()))
    slope, uncertainty = map(float, found.groups())
    assert abs(slope - 0.02) < uncertainty < 0.0002
