import numpy as np
import pandas as pd
import pytest

import dryout
from dryout.benchmark import advice, evaluate, leaderboard, points_from_frame
from dryout.benchmark.standings import advice_by_source


def flat(name, error, G=None):
    """Wrong by `error` everywhere, and in range between these mass fluxes."""
    extent = dryout.Range((dryout.Limit("G", *G),)) if G else None
    form = lambda s, c: 1e6 * (1 + error) + 0 * s.G  # noqa: E731
    return dryout.Correlation(name=name, citation="", constants={}, inlet=form, needs=(), range=extent)


def scored(*correlations, band=30, **columns):
    tube = {"fluid": "Water", "diameter": 0.01, "heated_length": 1.0, "P_out": 7e6, "dh_sub": 1e5, "q_p": 1e6}
    frame = pd.DataFrame(tube | {"G": 1000.0 + np.arange(10)} | columns)
    return evaluate(points_from_frame(frame), correlations, band=band)


LUCKY, VAGUE = flat("lucky", 0.01, (1, 2)), flat("vague", 0.05)
HALF, SOUND = flat("half", 0.1, (1000, 1004)), flat("sound", 0.2, (500, 2000))


def test_those_in_range_lead_and_keep_their_rank_by_error():
    standings = leaderboard(scored(LUCKY, VAGUE, HALF, SOUND))
    assert [(s.correlation, s.fitness, s.rank) for s in standings] == [
        ("sound", "in range", 4),
        ("half", "partly in range", 3),
        ("vague", "range unknown", 2),
        ("lucky", "out of range", 1),
    ]


@pytest.mark.parametrize(
    ("correlations", "first", "last"),
    [
        ((SOUND, LUCKY), "sound is the best of those in range", "at 1.0 %, but it is out of range"),
        ((LUCKY,), "No correlation is in range for any", "out of range"),
        ((VAGUE,), "No correlation is known to be in range", "its range is unknown"),
        ((HALF,), "No correlation is in range for all", "in range for only 5"),
    ],
)
def test_the_advice_says_what_is_in_range(correlations, first, last):
    sentences = advice(leaderboard(scored(*correlations)))
    assert sentences[0].startswith(first)
    assert last in sentences[-1]


def test_each_source_is_advised_by_itself():
    sentences = advice_by_source(scored(HALF, SOUND, source=["slow"] * 5 + ["fast"] * 5))
    assert {source: said[0].split()[0] for source, said in sentences.items()} == {"slow": "half", "fast": "sound"}


def test_the_band_is_a_setting():
    assert [s.within_band for s in leaderboard(scored(SOUND, HALF, band=15))] == [0, 100]
    with pytest.raises(dryout.DryoutError, match="in %"):
        scored(SOUND, band=0.2)


@pytest.mark.parametrize(("diameters", "count"), [([5.1e-4, 9.6e-4] * 5, 2), (np.linspace(1e-3, 2e-3, 10), 0)])
def test_few_diameters_are_scored_one_by_one(diameters, count):
    scores = scored(SOUND, diameter=diameters).scores
    each = scores[scores["subset"].str.startswith("each_diameter=")]
    assert (
        each[["subset", "n"]].to_numpy().tolist()
        == [["each_diameter=0.51 mm", 5], ["each_diameter=0.96 mm", 5]][:count]
    )
