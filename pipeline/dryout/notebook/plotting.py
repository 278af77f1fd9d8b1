"""Any figure of a result, by its name."""

from collections.abc import Sequence
from numbers import Integral
from typing import TYPE_CHECKING, TypeAlias

from dryout.benchmark import Benchmark
from dryout.benchmark.evaluation import USUAL_BAND
from dryout.benchmark.fitting import Fit
from dryout.correlations import Correlation, catalogue, select
from dryout.errors import UsageError, suggestion
from dryout.notebook.results import Lab, ReducedRun, campaigns_of, result_of
from dryout.report.views import CampaignEntry

if TYPE_CHECKING:
    from dryout.report.inline import Figure

Names: TypeAlias = str | Sequence[str]


def plot(
    result: ReducedRun | Lab | Benchmark | Fit,
    figure: str,
    *,
    test: int | None = None,
    campaign: Names | None = None,
    correlation: Correlation | str | None = None,
) -> "Figure":
    """One of the pages' figures, as a matplotlib figure. `figure` is the name of its file, such as "boiling_curves".

    `test` picks one test of a run. `campaign` picks one or several of a lab, of which the first is the reference of a
    ratio. `correlation` is the one to draw beside a lab's CHF points, or the one of a benchmark to show.
    """
    if isinstance(result, ReducedRun):
        _refuse("a run", campaign=campaign, correlation=correlation)
        return _of_run(result, figure, test)
    if isinstance(result, Lab):
        _refuse("a lab", test=test)
        return _of_lab(_chosen(result, campaign), figure, correlation)
    if isinstance(result, Benchmark):
        _refuse("a benchmark", test=test, campaign=campaign)
        return _of_benchmark(result, figure, correlation)
    if isinstance(result, Fit):
        _refuse("a fit", test=test, campaign=campaign, correlation=correlation)
        return _of_fit(result, figure)
    raise UsageError(f"plot takes a ReducedRun, a Lab, a Benchmark or a Fit, not {type(result).__name__}.")


def _refuse(subject: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise UsageError(f"`{name}` does not apply to the figures of {subject}.")


def _of_run(run: ReducedRun, figure: str, test: int | None) -> "Figure":
    from dryout.report.inline import drawn
    from dryout.report.run import run_figures

    result = result_of(run)
    if test is not None and not (isinstance(test, Integral) and 1 <= test <= len(result.verdicts)):
        raise UsageError(
            f"there is no test {test!r}. They are numbered from 1, and this run has {len(result.verdicts)}."
        )
    return drawn(figure, run_figures(result, test), synthetic=result.rig.synthetic)


def _chosen(lab: Lab, names: Names | None) -> list[CampaignEntry]:
    known = {campaign.name: campaign for campaign in campaigns_of(lab)}
    wanted = list(known) if names is None else list(names) if isinstance(names, list | tuple) and names else [names]
    for name in wanted:
        if not isinstance(name, str) or name not in known:
            hint = suggestion(str(name), known) or f" It has: {', '.join(known)}."
            raise UsageError(f"this lab has no campaign {name!r}.{hint}")
    return [known[str(name)] for name in dict.fromkeys(wanted)]


def _of_lab(campaigns: Sequence[CampaignEntry], figure: str, correlation: Correlation | str | None) -> "Figure":
    from dryout.report.campaign_figures import study_figures
    from dryout.report.compare import ratio_figures
    from dryout.report.inline import drawn
    from dryout.report.study import Study

    study = Study(campaigns)
    if correlation is not None and not isinstance(correlation, Correlation):
        (correlation,) = select(catalogue(), [str(correlation)])
    if correlation is not None and correlation.quantity != "chf":
        raise UsageError(f"'{correlation.name}' is no correlation of CHF.")
    figures = study_figures(study, correlation) | (ratio_figures(study) if len(campaigns) > 1 else {})
    return drawn(figure, figures, synthetic=study.synthetic)


def _of_benchmark(benchmark: Benchmark, figure: str, correlation: Correlation | str | None) -> "Figure":
    from dryout.report.benchmark import figures_by_name
    from dryout.report.inline import drawn

    name = correlation.name if isinstance(correlation, Correlation) else correlation and str(correlation)
    return drawn(figure, figures_by_name(benchmark, name), synthetic=benchmark.synthetic)


def _of_fit(fit: Fit, figure: str) -> "Figure":
    from dryout.report.fit import fit_figures
    from dryout.report.inline import drawn

    return drawn(figure, fit_figures(fit, USUAL_BAND), synthetic=fit.screened.synthetic)
