import numpy as np
import pandas as pd
import pytest

import dryout
from dryout.simulate.example import TABLE_4

# Mean absolute errors in %, from a separate scalar implementation: on Table 4, and on the NRC table.
EXPECTED = {
    "qu_mudawar": (5.0, None),
    "sudo": (19.9, None),
    "oh_englert": (18.6, None),
    "mishima_ishii": (72.6, None),
    "katto_rectangular": (170.1, None),
    "bowring": (151.5, 9.6),
    "katto_ohno": (185.7, 12.4),
    "shah": (120.6, 10.6),
    "biasi": (80.3, 10.5),
    "hall_mudawar": (72.8, 34.3),
    "zhang": (100.1, 27.4),
    "wojtan": (295.7, 56.2),
    "bowers_mudawar": (595.4, 39.5),
    "kosar": (157.7, 55.4),
    "katto_ohno_milani": (165.9, 14.5),
    "zhang_milani": (141.9, 29.9),
    "wojtan_milani": (451.4, 40.5),
}


def indexed(benchmark):
    return benchmark.scores.set_index(["correlation", "method", "subset"]).sort_index()


def constant(name, form):
    return dryout.Correlation(name=name, citation="", constants={}, inlet=form, needs=())


def points(q_p, **columns):
    tube = {"fluid": "Water", "diameter": 0.01, "heated_length": 1.0, "P_out": 7e6, "dh_sub": 1e5}
    return pd.DataFrame(tube | {"G": 1000.0 + np.arange(len(q_p)), "q_p": q_p} | columns)


def test_table_4():
    scores = indexed(dryout.score_correlations(TABLE_4))
    for name, (expected, _) in EXPECTED.items():
        assert scores.loc[(name, "inlet", "all"), "mae"] == pytest.approx(expected, abs=0.2), name
    assert scores.loc[("qu_mudawar", "inlet", "common"), "rank"] == 1


@pytest.mark.slow
def test_the_nrc_table_as_issued(reference_data):
    look_up = reference_data / "points" / "groeneveld_2006_table.csv"
    benchmark = dryout.score_correlations(reference_data / "points" / "nrc_chf_public.csv", table=look_up)
    mae = indexed(benchmark)["mae"]
    expected = {(name, "inlet", "all"): value for name, (_, value) in EXPECTED.items() if value}
    expected |= {("groeneveld", "inlet", "all"): 4.4, ("groeneveld", "measured_quality", "all"): 19.8}
    expected |= {("hall_mudawar", "inlet", "in_range"): 7.6}
    assert {key: mae[key] for key in expected} == pytest.approx(expected, abs=0.2)
    assert indexed(dryout.score_correlations(TABLE_4, table=look_up))["mae"][
        "groeneveld", "inlet", "all"
    ] == pytest.approx(151.5, abs=0.2)
    flags = benchmark.points["flags"].str.get_dummies(";").sum()
    assert len(benchmark.points) == 24_579
    assert flags[["duplicate", "two_phase_inlet", "energy_balance"]].tolist() == [136, 258, 980]


def test_statistics_by_hand():
    frame = points(1e6 / np.array([1.1, 0.8, 1.5, 1.0]), source=["a", "a", "b", "b"])
    scores = indexed(
        dryout.score_correlations(frame, extra=[constant("flat", lambda s, c: 1e6 + 0 * s.G)], only="sudo")
    )
    row = scores.loc["flat", "inlet", "all"]
    assert row[["n", "mae", "mean_error", "rms", "within_30"]].tolist() == pytest.approx(
        [4, 20, 10, 100 * 0.075**0.5, 75]
    )
    by_subset = scores.loc["flat", "inlet"]["mae"]
    assert by_subset[["source=a", "source=b", "fluid=Water", "regime=saturated"]].tolist() == pytest.approx(
        [15, 25, 20, 20]
    )


def test_ranks_are_on_common_points_and_missing_values_are_counted():
    extra = [
        constant("steady", lambda s, c: np.where(s.G < 1001, 9e6, 1.1e6)),
        constant("shy", lambda s, c: np.where(s.G < 1001, np.nan, 1.2e6)),
        constant("rare", lambda s, c: np.where(s.G < 1015, np.nan, 1e6)),
    ]
    scores = indexed(dryout.score_correlations(points([1e6] * 20), extra=extra, only="basu"))
    assert scores.loc["steady", "inlet", "all"]["mae"] > scores.loc["shy", "inlet", "all"]["mae"]
    common = scores.xs(("inlet", "common"), level=(1, 2))
    assert (common["rank"].to_dict(), set(common["n"])) == ({"shy": 2, "steady": 1}, {19})
    assert scores.loc["rare", "inlet", "all"]["n_no_value"] == 15
    assert scores.loc["basu", "measured_quality", "common"]["rank"] == 1


@pytest.mark.parametrize("sources", [1, 25])
def test_a_bootstrap_interval_is_as_wide_as_the_error_of_the_mean(sources):
    """With 25 sources that each have one error, only 25 of the 400 points are independent."""
    independent = 400 if sources == 1 else sources
    errors = np.random.default_rng(0).normal(0, 0.1, independent).repeat(400 // independent)
    frame = points(1e6 / (1 + errors), source=np.arange(sources).repeat(400 // sources).astype(str))
    benchmark = dryout.score_correlations(frame, extra=[constant("flat", lambda s, c: 1e6 + 0 * s.G)], only="sudo")
    row = indexed(benchmark).loc["flat", "inlet", "all"]
    expected = 2 * 1.96 * 100 * errors.std() / independent**0.5
    assert row["mean_error_high"] - row["mean_error_low"] == pytest.approx(expected, rel=0.15)
