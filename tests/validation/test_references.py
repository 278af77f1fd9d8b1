import numpy as np
import pytest

from dryout.validation import references
from dryout.validation.references import Duct
from tests.support import microtube
from tests.validation.ducts import solve

ROUND = Duct.of(microtube().geometry)


@pytest.mark.slow
@pytest.mark.parametrize("heated_sides", [3, 4])
@pytest.mark.parametrize("width_over_depth", [0.1, 0.26, 0.6, 1.0, 1.2, 2.0, 4.0, 7.0, 15.0])
def test_a_rectangle_against_finite_differences(width_over_depth, heated_sides):
    z_stars = np.array([0.002, 0.01, 0.03, 0.2])
    poiseuille, developed, local = solve(width_over_depth, heated_sides, z_stars)
    duct = Duct.rectangle(width_over_depth, heated_sides)
    assert duct.poiseuille == pytest.approx(poiseuille, rel=0.005)
    assert duct.nusselt == pytest.approx(developed, rel=0.02)
    assert references.developing_nusselt(duct, z_stars) == pytest.approx(local, rel=0.06)


def test_a_round_tube_against_the_table_of_shah_and_london():
    z_stars = np.array([1e-5, 1e-4, 1e-3, 0.01, 0.05, 1.0])
    assert references.developing_nusselt(ROUND, z_stars) == pytest.approx(
        [59.51, 27.28, 12.54, 6.148, 4.514, 4.364], rel=0.012
    )


def test_developing_friction_meets_its_two_limits():
    # Far downstream, 1.25 velocity heads are added; near the inlet, Fanning's f Re is 3.44 / sqrt(x).
    f = references.developing_friction(ROUND, np.array(1000.0), np.array([500.0, 0.1]))
    assert f == pytest.approx([0.064 + 1.25 / 500, 4 * 3.44 / 0.01 / 1000], rel=0.005)


def test_turbulent_flow_by_hand():
    # At Re = 10,000, f = 5.6362^-2 = 0.03148. With Pr = 8, Nu = 283.32 / (1 + 12.7 * 0.06273 * 3).
    Re, far = np.array(1e4), np.array(100.0)
    assert references.friction(ROUND, Re, far) == pytest.approx(0.03148, rel=1e-3)
    assert references.nusselt(ROUND, Re, np.array(8.0), far) == pytest.approx(83.58, rel=1e-3)


def test_there_is_no_reference_in_transition_or_at_the_start_of_heating():
    Re, distance = np.array([3000.0, 1000.0, 1e4]), np.array([100.0, 0.0, 5.0])
    assert np.isnan(references.nusselt(ROUND, Re, np.array(5.0), distance)).all()
    assert np.isnan(references.friction(ROUND, Re[0], distance[0]))
