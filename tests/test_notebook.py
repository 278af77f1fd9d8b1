"""The API as a notebook uses it: input from memory, results that show themselves, and figures by name."""

import io
import pickle
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dryout
from dryout.simulate.example import HEAT_SINK, TABLE_4
from tests.labs import CHF, log, make_lab, swept
from tests.support import water_run

RIG = tomllib.loads(HEAT_SINK.read_text(encoding="utf-8"))
FORMAT_1 = Path(__file__).parent / "fixtures" / "format_1" / "out"


@pytest.fixture(scope="module")
def frame():
    return pd.read_csv(io.BytesIO(log()), comment="#")


@pytest.fixture(scope="module")
def run(frame):
    return dryout.reduce_run(frame, RIG)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """Two mass fluxes at each of two pressures, and a second campaign with a wider channel."""
    folder = tmp_path_factory.mktemp("lab")
    raw = make_lab(make_lab(folder / "raw", a=1.0), "wide", a=1.1)
    for name, (G, P_out) in {"b": (300.0, 113_500.0), "c": (228.0, 2e5), "d": (300.0, 2e5)}.items():
        (raw / "sink" / f"{name}.csv").write_bytes(log(G / 228, G=G, P_out=P_out))
    (raw / "wide" / "a.toml").write_text("geometry.channel_width = '0.3 mm'")
    swept(raw, folder / "out")
    return dryout.load_lab(folder / "out")


def legend(figure):
    return [text.get_text() for text in figure.legends[0].texts]


def test_a_dataframe_and_a_mapping_give_what_their_files_give(run, tmp_path):
    from_files = dryout.reduce_run(make_lab(tmp_path, a=1.0) / "sink" / "a.csv")
    pd.testing.assert_frame_equal(run.steps, from_files.steps)
    assert run.chf["q_eff"][0] == pytest.approx(CHF, rel=0.003)


def test_an_index_of_times_is_the_clock_and_a_mapping_takes_quantities_and_decisions(frame, run):
    dated = frame.set_index(pd.Timestamp("2024-05-14") + pd.to_timedelta(frame["time [s]"].to_numpy(), "s"))
    decision = {"action": "set_chf_step", "at": f"{run.steps['t_start'][7]} s", "by": "the reviewer", "reason": "why"}
    geometry = RIG["geometry"] | {"heated_length": dryout.quantity(2 * 44.8, "mm")}
    result = dryout.reduce_run(dated.drop(columns="time [s]"), RIG | {"geometry": geometry, "decision": [decision]})
    assert result.chf["q_eff"][0] == pytest.approx(0.96 * CHF / 2, rel=0.003)


def test_a_result_has_its_traces_and_units_and_survives_pickling(frame, run):
    run = pickle.loads(pickle.dumps(run))
    assert run.traces["tc4"].to_numpy() == pytest.approx(frame["tc4 [degC]"].to_numpy() + 273.15)
    assert [run.units[name] for name in ("tc4", "flow", "U_q_eff", "x_out")] == ["K", "kg/s", "W/m^2", ""]
    assert "CHF reached" in run._repr_html_()


@pytest.mark.slow
def test_a_figure_holds_the_results_own_numbers_and_shows_itself(run):
    figure = dryout.plot(run, "superheat")
    tc4 = [line for line in figure.axes[0].lines if line.get_linestyle() == "-" and line.get_marker() == "D"]
    assert tc4[0].get_xydata()[-1] == pytest.approx([run.chf["superheat_tc4"][0], CHF / 1e4], rel=0.003)
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda frame, run: dryout.reduce_run(frame), "needs `rig`"),
        (lambda frame, run: dryout.reduce_run([1, 2], RIG), "run must be a path or a DataFrame, not list"),
        (lambda frame, run: dryout.reduce_run(frame, 3), "rig must be a path or a mapping"),
        (lambda frame, run: dryout.reduce_run(frame, RIG | {"fluids": "Water"}), "rig: unknown key 'fluids'"),
        (lambda frame, run: dryout.reduce_run(frame.iloc[:0], RIG), "empty"),
        (lambda frame, run: dryout.reduce_run(frame.iloc[:, :2], RIG), "^DataFrame.* no column 'flow'"),
        (lambda frame, run: dryout.reduce_run(frame.iloc[:, [0, 1, 1]], RIG), "two columns"),
        (lambda frame, run: dryout.reduce_run(frame, RIG, heat_loss_runs=frame), "go together"),
        (lambda frame, run: dryout.load_lab(None), "must be a path"),
        (lambda frame, run: dryout.load_lab("absent"), "no current results"),
        (lambda frame, run: dryout.plot(run, "boiling_curve"), "boiling_curves"),
        (lambda frame, run: dryout.plot(run, "traces", test=2), "no test 2"),
        (lambda frame, run: dryout.plot(run, "traces", campaign="a"), "does not apply"),
        (lambda frame, run: dryout.plot(run, "dry_heating"), "show nothing"),
        (lambda frame, run: dryout.plot(run.steps, "traces"), "not DataFrame"),
        (lambda frame, run: dryout.score_correlations(run), "points must be a path, Points or a DataFrame"),
        (lambda frame, run: dryout.score_correlations(TABLE_4, only=[1]), "only takes names"),
        (lambda frame, run: dryout.score_correlations(TABLE_4, extra=len), "or a Correlation"),
        (lambda frame, run: dryout.fit_correlation(TABLE_4, None), "None"),
        (lambda frame, run: dryout.predict_chf({"G": 100}), "must be a DataFrame"),
    ],
)
def test_a_wrong_argument_is_named(call, words, frame, run):
    with pytest.raises(dryout.DryoutError, match=words):
        call(frame, run)


@pytest.mark.slow
def test_a_stored_lab_loads_as_tables_that_can_be_scored(lab):
    assert lab.points[["campaign", "run"]].agg("/".join, axis=1).tolist() == [*(f"sink/{n}" for n in "abcd"), "wide/a"]
    assert len(lab.steps) == 5 * len(water_run().powers)
    assert len(dryout.score_correlations(lab.points, only="qu_mudawar").points) == 5
    assert "wide" in lab._repr_html_()


@pytest.mark.slow
def test_two_pressures_are_two_families_each_with_the_correlations_curve(lab):
    figure = dryout.plot(lab, "chf_against_mass_flux", campaign="sink", correlation="qu_mudawar")
    assert legend(figure)[:4] == ["P 1.13 bar", "P 2.00 bar", "to the next step", "Qu and Mudawar (2004)"]
    curve = [line for line in figure.axes[0].lines if line.get_linestyle() == ":"][1]
    point = lab.points.query("run == 'c'")
    predicted = dryout.score_correlations(point, only="qu_mudawar").predictions["q_pred"][0]
    on_the_base = predicted * (point["q_eff"] / point["q_p"]).item() / 1e4
    assert np.interp(228, *curve.get_data()) == pytest.approx(on_the_base, rel=0.003)


@pytest.mark.slow
def test_campaigns_are_overlaid_on_the_flux_that_they_share(lab):
    axes = dryout.plot(lab, "chf_against_diameter").axes[0]
    assert "channel wall" in axes.get_ylabel()
    assert axes.dataLim.x1 == pytest.approx(4 * 0.3 * 0.821 / (0.3 + 2 * 0.821))


@pytest.mark.slow
def test_a_benchmark_and_a_fit_give_their_figures():
    scores = dryout.score_correlations(TABLE_4, only=["qu_mudawar", "sudo"])
    marks = next(
        line for line in dryout.plot(scores, "parity", correlation="sudo").axes[0].lines if len(line.get_xdata())
    )
    assert marks.get_ydata() == pytest.approx(scores.predicted("sudo")["q_pred"].to_numpy() / 1e4)
    with pytest.raises(dryout.DryoutError, match="no predictions by 'shah'"):
        dryout.plot(scores, "parity", correlation="shah")
    residuals = dryout.plot(dryout.fit_correlation(TABLE_4, "qu_mudawar"), "fit_residuals")
    assert legend(residuals) == ["published constants", "fitted constants"]


@pytest.mark.slow
def test_a_lab_of_the_first_format_loads_and_is_drawn():
    lab = dryout.load_lab(FORMAT_1)
    assert lab.points["test"].tolist() == [1]
    assert dryout.plot(lab, "boiling_curves").axes[0].has_data()


@pytest.mark.slow
def test_steps_whose_flow_rose_with_the_power_are_not_joined_under_one_mass_flux(frame, tmp_path):
    raw = make_lab(tmp_path / "raw", a=1.0)
    following = frame.assign(**{"flow [g/s]": 1 + frame["power [W]"] / 400})
    following.to_csv(raw / "sink" / "b.csv", index=False)
    swept(raw, tmp_path / "out")
    lines = dryout.plot(dryout.load_lab(tmp_path / "out"), "boiling_curves").axes[0].lines
    drawn = [
        np.isfinite(line.get_xydata()[:, 0]) for line in lines if line.get_linestyle() == "-" and line.get_lw() == 0.8
    ]
    assert sum(known.sum() for known in drawn) > 14
    assert sum((known[1:] & known[:-1]).sum() for known in drawn) == 8  # between the nine wet steps of the other run
