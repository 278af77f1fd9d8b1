"""Results as a notebook shows them: HTML without a page around it, and figures that display themselves."""

import io
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from matplotlib.figure import Figure

from dryout.analysis import RunResult
from dryout.errors import DataError, UsageError, suggestion
from dryout.report.figures import mark_synthetic
from dryout.report.html import fragment
from dryout.report.listing import Listing
from dryout.report.numbers import Display
from dryout.report.style import styled
from dryout.report.views import CampaignEntry
from dryout.tables import rows_of

__all__ = ["Figure", "drawn", "lab_summary", "run_summary"]

_SCREEN_DPI = 110


def run_summary(result: RunResult) -> str:
    warnings = [finding for finding in result.findings if finding.flag.severity == "warning"]
    tests = rows_of(result.tests)
    return fragment("inline_run.html", result=result, tests=tests, show=Display(result.rig.display), warnings=warnings)


def lab_summary(campaigns: Sequence[CampaignEntry]) -> str:
    return fragment("inline_lab.html", listings=[Listing.of(campaign) for campaign in campaigns])


def drawn(name: str, figures: Mapping[str, Callable[[], Figure | None]], *, synthetic: bool) -> Figure:
    if not isinstance(name, str) or name not in figures:
        hint = suggestion(str(name), figures)
        raise UsageError(f"there is no figure {name!r} of this result.{hint} It has: {', '.join(figures)}.")
    with styled():
        if (figure := figures[name]()) is None:
            raise DataError(f"the figure {name!r} would show nothing: what it plots was not measured, or never varies.")
        if synthetic:
            mark_synthetic(figure)
    # A notebook shows a figure that pyplot did not make only if the figure says how.
    figure._repr_png_ = partial(_as_png, figure)  # type: ignore[attr-defined]
    return figure


def _as_png(figure: Figure) -> bytes:
    sink = io.BytesIO()
    figure.savefig(sink, format="png", dpi=_SCREEN_DPI)
    return sink.getvalue()
