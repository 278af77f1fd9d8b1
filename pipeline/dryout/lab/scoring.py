"""Each campaign against the correlations, by itself: its CHF, its heat transfer and its pressure drop."""

from collections.abc import Sequence

import pandas as pd

from dryout.benchmark import evaluate, points_from_frame
from dryout.correlations import Correlation, catalogue, select
from dryout.correlations.quantities import CHF, HEAT_TRANSFER, PRESSURE_DROP, Predicted
from dryout.correlations.solved_channels import SolvedChannels
from dryout.errors import UsageError
from dryout.report.views import BenchmarkEntry, CampaignEntry
from dryout.rig.settings import ComparisonSettings
from dryout.store.names import BENCHMARK


def score_campaign(
    campaign: CampaignEntry,
    quantity: Predicted,
    table: pd.DataFrame,
    of_chf: Sequence[Correlation],
    solved: SolvedChannels,
) -> BenchmarkEntry | None:
    """`table` holds the whole lab's points of this quantity. None if the campaign has none."""
    rows = table[table["campaign"] == campaign.name]
    if rows.empty or campaign.folder is None:
        return None
    # A campaign has points of one kind, unless a run's own file says that it alone is synthetic.
    rows = rows[rows["synthetic"] == rows["synthetic"].all()]
    correlations = of_chf if quantity is CHF else catalogue(quantity=quantity.name)
    settings = campaign.rig.comparison if campaign.rig else ComparisonSettings()
    result = evaluate(
        points_from_frame(rows, campaign.folder, quantity=quantity.name),
        correlations,
        band=round(100 * settings.band, 6),
        plotted=[correlation.name for correlation in correlations if correlation.name in settings.parity],
        solved=solved,
    )
    folder = f"{BENCHMARK}/campaigns/{campaign.name}/{quantity.name}"
    return BenchmarkEntry(campaign.name, folder, result, result.synthetic, campaign.name)


def check_parity_names(campaign: CampaignEntry) -> None:
    known = {c.name: c for quantity in (CHF, HEAT_TRANSFER, PRESSURE_DROP) for c in catalogue(quantity=quantity.name)}
    try:
        select(known.values(), campaign.rig.comparison.parity if campaign.rig else ())
    except UsageError as error:
        raise UsageError(f"{campaign.name}: comparison.parity: {error}") from error
