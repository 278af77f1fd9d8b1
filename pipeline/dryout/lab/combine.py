"""The stages across runs: validate the lab's points, benchmark them, and make the combined tables and pages."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pandas as pd

from dryout.benchmark import Points, benchmark_tables, evaluate, join_points, points_from_frame, read_points
from dryout.correlations import catalogue
from dryout.correlations.quantities import CHF, HEAT_TRANSFER, PRESSURE_DROP
from dryout.correlations.solved_channels import SolvedChannels
from dryout.errors import DryoutError
from dryout.lab.batch import RunStatus
from dryout.lab.faults import Fault, StillChanging, fault_of, with_retries
from dryout.lab.own_points import points_files, points_table, read_campaign
from dryout.lab.own_steps import pressure_drops, thermal_points, wet_steps
from dryout.lab.runs import RIG_FILE
from dryout.lab.scoring import check_parity_names, score_campaign
from dryout.lab.software import versions
from dryout.lab.sweep import Inventory, Sweep
from dryout.report.views import BenchmarkEntry, CampaignEntry, RunEntry
from dryout.rig import load_rig
from dryout.store.files import data_digest, digests_of
from dryout.store.names import BENCHMARK, INDEX, PRESSURE_DROPS, THERMAL_POINTS
from dryout.store.sweep_cache import FileStamp
from dryout.tables import to_csv

_KINDS = {
    "measured": "This lab's measured points",
    "published": "Published points",
    "synthetic": "Synthetic points",
}


@dataclass(frozen=True)
class LabPoints:
    campaigns: Sequence[CampaignEntry]
    table: pd.DataFrame
    """The lab's own CHF points."""
    thermal: pd.DataFrame
    drops: pd.DataFrame
    by_kind: Mapping[str, Points]
    """With the published ones. Kinds are never pooled."""
    problems: Sequence[Fault]
    """What went wrong without stopping the rest."""


@dataclass(frozen=True)
class LabScores:
    benchmarks: Sequence[BenchmarkEntry]
    """Of CHF, by kind of points."""
    by_campaign: Sequence[BenchmarkEntry]
    problems: Sequence[Fault]


def validate_points(sweep: Sweep) -> LabPoints:
    """Gather the points of the current runs and of the lab's points tables, and check each row."""
    inventory = sweep.inventory
    by_campaign: dict[str, list[RunStatus]] = defaultdict(list, {name: [] for name in inventory.rig_files})
    for run in inventory.runs:
        by_campaign[str(run.campaign)].append(run)
    problems: list[Fault] = []
    campaigns, rows, steps = [], [], []
    for name, runs in sorted(by_campaign.items()):
        entries, points = with_retries(partial(read_campaign, sweep.request.out, runs))
        campaign = _campaign_entry(name, inventory.rig_files.get(name), entries, problems)
        steps += wet_steps([campaign])
        if not sweep.request.report:  # only the pages need each run's steps, which fill much of a large lab's memory
            campaign = replace(campaign, runs=[replace(entry, steps=None) for entry in entries])
        campaigns.append(campaign)
        rows += points
    table = points_table(rows)
    return LabPoints(
        campaigns,
        table,
        thermal_points(steps),
        pressure_drops(steps),
        _points_by_kind(table, inventory, problems),
        problems,
    )


def benchmark_points(sweep: Sweep, points: LabPoints) -> LabScores:
    """Score the correlations on each kind of CHF points, and on each campaign by itself."""
    problems: list[Fault] = []
    correlations, entries = catalogue(), []
    with _noting(problems):
        correlations = catalogue(sweep.request.table)
    for kind, of_kind in points.by_kind.items():
        with _noting(problems):
            result = evaluate(of_kind, correlations)
            entries.append(BenchmarkEntry(_KINDS[kind], f"{BENCHMARK}/{kind}", result, result.synthetic))
    own: list[BenchmarkEntry | None] = []
    solved = SolvedChannels(data_digest(versions()), sweep.solved_channels())
    for campaign in points.campaigns:
        with _noting(problems):
            check_parity_names(campaign)
        for quantity, table in ((CHF, points.table), (HEAT_TRANSFER, points.thermal), (PRESSURE_DROP, points.drops)):
            with _noting(problems):
                own.append(score_campaign(campaign, quantity, table, correlations, solved))
    sweep.keep_solved_channels(solved.to_bytes())
    return LabScores(entries, [entry for entry in own if entry], problems)


def write_reports(sweep: Sweep, points: LabPoints, scores: LabScores) -> None:
    """Store the combined tables and, unless the request declines them, the pages."""
    files, problems = points_files(points.table), list(dict.fromkeys([*points.problems, *scores.problems]))
    files |= {THERMAL_POINTS: to_csv(points.thermal), PRESSURE_DROPS: to_csv(points.drops)}
    tables = {entry.folder: benchmark_tables(entry.result) for entry in (*scores.benchmarks, *scores.by_campaign)}
    for folder, of_entry in tables.items():
        files |= _under(folder, of_entry)
    if scores.benchmarks:
        files |= _under(BENCHMARK, tables[scores.benchmarks[0].folder])
    if sweep.request.report:
        files |= _pages(sweep, points.campaigns, scores, tables, [*sweep.inventory.problems, *problems])
    sweep.store_combined(files, problems)


@contextmanager
def _noting(problems: list[Fault]) -> Iterator[None]:
    try:
        yield
    except (DryoutError, OSError) as error:
        problems.append(fault_of(error))


def _under(folder: str, files: Mapping[str, bytes]) -> dict[str, bytes]:
    return {f"{folder}/{name}": content for name, content in files.items()}


def _campaign_entry(name: str, rig_file: Path | None, runs: Sequence[RunEntry], problems: list[Fault]) -> CampaignEntry:
    if rig_file is None:
        return CampaignEntry(name, None, runs, f"Its {RIG_FILE} is gone from the raw folder.")
    with _noting(problems):
        return CampaignEntry(name, load_rig(rig_file), runs, folder=rig_file.parent)
    return CampaignEntry(name, None, runs, problems[-1].message)


def _points_by_kind(table: pd.DataFrame, inventory: Inventory, problems: list[Fault]) -> dict[str, Points]:
    parts: list[tuple[str, Points]] = []
    for campaign, rows in table.groupby("campaign"):
        with _noting(problems):
            parts.append(("measured", points_from_frame(rows, inventory.rig_files[str(campaign)].parent)))
    for path in inventory.points_files:
        with _noting(problems):
            parts.append(("published", with_retries(partial(_read_whole, path))))
    kinds: dict[str, list[Points]] = {kind: [] for kind in _KINDS}
    for kind, points in parts:
        for name, chosen in ((kind, ~points.synthetic), ("synthetic", points.synthetic)):
            kinds[name] += [points[chosen]] if chosen.any() else []
    return {kind: join_points(tables) for kind, tables in kinds.items() if tables}


def _read_whole(path: Path) -> Points:
    before, points = FileStamp.of(path), read_points(path)
    if FileStamp.of(path) != before:
        raise StillChanging(path)
    return points


def _pages(
    sweep: Sweep,
    campaigns: Sequence[CampaignEntry],
    scores: LabScores,
    tables: Mapping[str, Mapping[str, bytes]],
    problems: Sequence[Fault],
) -> dict[str, bytes]:
    """Only those are drawn whose sources changed. `tables` are those of each benchmark, by its folder."""
    from dryout.report.benchmark import benchmark_files
    from dryout.report.campaign import campaign_files
    from dryout.report.index import index_files

    files = index_files(campaigns, [*scores.benchmarks, *scores.by_campaign], [problem.message for problem in problems])
    for campaign in campaigns:
        own = [entry for entry in scores.by_campaign if entry.campaign == campaign.name]
        sources = [sweep.sources_of(campaign.name), campaign.error, [digests_of(tables[entry.folder]) for entry in own]]
        draw = partial(campaign_files, campaign, own)
        files |= _under(campaign.name, sweep.pages.files(campaign.name, sources, draw))
    for entry in scores.benchmarks:
        sources = [sweep.sources_of(None), [digests_of(tables[entry.folder])]]
        draw = partial(benchmark_files, entry.result, f"../../{INDEX}")
        files |= _under(entry.folder, sweep.pages.files(entry.folder, sources, draw))
    return files
