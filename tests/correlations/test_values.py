from dataclasses import fields

import numpy as np
import pandas as pd
import pytest

import dryout
from dryout.benchmark import points_from_frame
from dryout.benchmark.states import conditions_of
from dryout.correlations import by_name, catalogue, value_of
from dryout.errors import UsageError
from tests.correlations.by_hand import AT_A_QUALITY, FROM_THE_INLET, Point

CORRELATIONS = by_name(catalogue())


def conditions(**columns):
    return conditions_of(points_from_frame(pd.DataFrame({"fluid": "Water"} | columns), planned=True))


@pytest.fixture(scope="module")
def states():
    """Wide enough to reach every branch, and within the pressures at which Biasi's H is positive."""
    random = np.random.default_rng(0)
    spans = {"diameter": (2e-4, 2e-2), "heated_length": (0.02, 2), "G": (30, 8000), "dh_sub": (1e4, 3e5)}
    columns = {name: np.exp(random.uniform(*np.log(span), 400)) for name, span in spans.items()}
    s = conditions(**columns, P_out=random.uniform(1.3e5, 161e5, 400))
    return s, [Point(**{field.name: getattr(s, field.name)[i] for field in fields(s)}) for i in range(len(s))]


def test_every_correlation_is_checked_here():
    assert {*FROM_THE_INLET, *AT_A_QUALITY, "groeneveld"} == set(CORRELATIONS)
    assert len(CORRELATIONS) == 23


@pytest.mark.parametrize("name", FROM_THE_INLET)
def test_from_inlet_conditions(states, name):
    s, points = states
    expected = [FROM_THE_INLET[name](point) for point in points]
    assert value_of(CORRELATIONS[name], s, "inlet") == pytest.approx(expected, rel=1e-7, nan_ok=True)


@pytest.mark.parametrize("name", AT_A_QUALITY)
def test_at_a_measured_quality(states, name):
    (s, points), x = states, -0.1 if name == "hall_mudawar" else 0.4
    expected = [AT_A_QUALITY[name](point, x) for point in points]
    assert value_of(CORRELATIONS[name], s, "measured_quality", np.full(len(s), x)) == pytest.approx(expected)


def look_up_table(path, scale=1):
    """A made-up table that linear interpolation reproduces exactly: (p / 10 + G / 2 + 2000) (1 - x) kW/m^2."""
    qualities = [-0.5, 0, 0.5, 1]
    rows = [
        [p, G, *(scale * (p / 10 + G / 2 + 2000) * (1 - x) for x in qualities)]
        for p in (100, 21_000)
        for G in (0, 8000)
    ]
    pd.DataFrame(rows, columns=["p", "G", *qualities]).to_csv(path, index=False)
    return path


def test_the_look_up_table_by_both_methods(tmp_path):
    groeneveld = by_name(catalogue(look_up_table(tmp_path / "table.csv")))["groeneveld"]
    s = conditions(diameter=[0.002, 0.008, 0.03], heated_length=1.0, G=2000.0, P_out=1e7, dh_sub=1e5)
    at_zero = 4e6 * np.array([2, 1, 0.57])
    assert value_of(groeneveld, s, "measured_quality", np.full(3, 0.25)) == pytest.approx(0.75 * at_zero)
    assert value_of(groeneveld, s, "inlet") == pytest.approx(
        at_zero * (1 - s.x_in) / (1 + 4 * at_zero * s.Z / (2000 * s.h_fg))
    )


def test_a_look_up_table_in_other_units_is_refused(tmp_path):
    with pytest.raises(UsageError, match="Check the unit"):
        catalogue(look_up_table(tmp_path / "table.csv", scale=1000))


def test_the_real_look_up_table_gives_the_value_in_the_ees_manual(reference_data):
    groeneveld = by_name(catalogue(reference_data / "points" / "groeneveld_2006_table.csv"))["groeneveld"]
    s = conditions(diameter=[0.009], heated_length=1.0, G=1571.9, P_out=1.5e6, dh_sub=0.0)
    assert value_of(groeneveld, s, "measured_quality", np.array([0.32])) == pytest.approx(3.608e6, rel=2e-4)


@pytest.mark.slow
def test_the_reference_predictions(reference_data):
    reference = pd.read_csv(reference_data / "points" / "reference_predictions.csv")
    found = dryout.predict_chf(reference.iloc[:, :6], table=reference_data / "points" / "groeneveld_2006_table.csv")
    found = found.pivot(index="point", columns="correlation", values="q_pred")
    for header in reference.columns[6:]:
        name = header.split()[0]
        # Out of its range the reference leaves this one blank, where dryout gives a value and marks it.
        rows = reference[header].notna().to_numpy() | (name != "roday_jensen")
        assert found[name].to_numpy()[rows] == pytest.approx(reference[header][rows], rel=1e-3, nan_ok=True), name
