"""What a page shows of a leaderboard besides its table: errors by subset, and who gets a parity plot."""

from collections.abc import Sequence
from typing import Any

from dryout.benchmark import Benchmark, Standing
from dryout.benchmark.standings import closest

MOST_COLUMNS = 7
MOST_LISTED = 200


def featured(standings: Sequence[Standing], leaders: int, asked_for: Sequence[str] = ()) -> list[Standing]:
    """The first of a leaderboard, with the closest of all in place of the last if need be, and those asked for."""
    with_values, best = [standing for standing in standings if standing.n], closest(standings)
    chosen = with_values[:leaders]
    if best and best not in chosen:
        chosen = [*chosen[: max(leaders - 1, 1)], best]
    return chosen + [s for s in with_values if s.correlation in asked_for and s not in chosen]


def breakdowns(benchmark: Benchmark, columns: Sequence[Standing]) -> dict[str, list[dict[str, Any]]]:
    """For each kind of subset of which there are several, rows with a label, a size, and each column's scores."""
    scores, names = benchmark.scores, [standing.correlation for standing in columns]
    scores = scores[(scores["method"] == benchmark.methods[0]) & scores["correlation"].isin(names)]
    kinds: dict[str, list[dict[str, Any]]] = {}
    for subset, rows in scores.groupby("subset", sort=False):
        kind, _, label = str(subset).partition("=")
        if label and len(kinds.setdefault(kind, [])) < MOST_LISTED:
            cells = rows.set_index("correlation").loc[names].to_dict("records")
            kinds[kind].append({"label": label, "size": cells[0]["n"] + cells[0]["n_no_value"], "cells": cells})
    if "each_diameter" in kinds:
        kinds["diameter"] = kinds.pop("each_diameter")
    return {kind: kinds[kind] for kind in ("regime", "diameter", "fluid", "source") if len(kinds.get(kind, ())) > 1}
