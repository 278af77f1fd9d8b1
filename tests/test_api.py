import inspect
import subprocess
import sys

import pytest

import dryout.api
from dryout.simulate.example import TABLE_4
from tests.labs import CHF, contents, make_lab

# What releases have offered. This list may grow, but nothing may leave it.
OFFERED = {
    "reduce_run": "run rig heat_loss_runs",
    "read_points": "paths columns values",
    "score_correlations": "points table extra only drop",
    "fit_correlation": "points form constants test method name table drop",
    "predict_chf": "conditions fluid rig diameter channel_width channel_height heated_sides channels heated_length G "
    "flow P_out P_in T_in dT_sub dh_sub table extra only",
    "catalogue": "table",
    "quantity": "value unit",
    "Correlation": "name citation constants inlet at_quality range water_only needs",
    "Range": "limits fluids shapes channels",
    "Limit": "variable low high",
}


@pytest.mark.parametrize("name", OFFERED)
def test_released_arguments_keep_their_names_and_order(name):
    expected = OFFERED[name].split()
    assert list(inspect.signature(getattr(dryout, name)).parameters)[: len(expected)] == expected


def test_the_package_offers_what_the_api_module_does():
    assert dryout.__all__ == dryout.api.__all__


@pytest.mark.parametrize(
    ("statement", "unwanted"),
    [
        ("import dryout.cli", "numpy pandas prefect CoolProp matplotlib"),
        pytest.param("from dryout import *", "prefect CoolProp matplotlib", marks=pytest.mark.slow),
    ],
)
def test_importing_loads_no_heavy_library(statement, unwanted):
    script = f"{statement}; import sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not set(loaded) & set(unwanted.split())


def test_reduce_run_gives_tables_and_writes_nothing(tmp_path):
    before = contents(make_lab(tmp_path, a=1.0))
    result = dryout.reduce_run(tmp_path / "sink" / "a.csv")
    assert (len(result.steps), result.chf["q_eff"][0]) == (10, pytest.approx(CHF, rel=0.003))
    assert result.tests[["test", "status", "superseded"]].values.tolist() == [[1, "reached", False]]
    assert contents(tmp_path) == before


def correlation(**changes):
    return dryout.Correlation(**{"name": "mine", "citation": "", "constants": {}, "inlet": lambda s, c: s.G} | changes)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: dryout.read_points(5), "must be a path, not int"),
        (lambda: dryout.read_points([TABLE_4]), "must be a path, not list"),
        (lambda: dryout.read_points(TABLE_4, columns=["G"]), "columns must be a mapping"),
        (lambda: dryout.read_points(TABLE_4, values={"heated_length": 0.1}), "values must be a text, not float"),
        (lambda: dryout.catalogue(5), "table must be a path"),
        (lambda: dryout.quantity("1 m", "m"), "must be a number"),
        (lambda: dryout.quantity(None, "m"), "must be a number"),
        (lambda: dryout.quantity(1, 5), "unit must be a text"),
        (lambda: dryout.predict_chf(fluid=5), "fluid must be a name"),
        (lambda: dryout.predict_chf(channels="many"), "channels must be a whole number"),
        (lambda: dryout.fit_correlation(TABLE_4, "sudo", name=5), "name must be a text"),
        (lambda: dryout.fit_correlation(TABLE_4, "sudo", table=5), "table must be a path"),
        (lambda: dryout.Limit("G", "80 kg/m2s"), "must be a number in SI"),
        (lambda: dryout.Limit("G", 80, method="outlet"), "method must be one of"),
        (lambda: dryout.Range(dryout.Limit("G", 80)), "limits must be a tuple"),
        (lambda: dryout.Range((), channels="many"), "channels must be one of"),
        (lambda: correlation(constants=[1.0]), "constants must be a mapping"),
        (lambda: correlation(inlet=3.0), "inlet must be a function"),
        (lambda: correlation(range=(dryout.Limit("G", 80),)), "range must be a Range"),
        (lambda: dryout.sizing.wall_heat_flux("1 W", "1 mm", "1 m", -2), "channels must be a number above 0"),
        (lambda: dryout.sizing.channel_count("1 m", "1 m", "1 mm", "2 mm"), "spacing"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(call, words):
    with pytest.raises(dryout.DryoutError, match=words):
        call()
