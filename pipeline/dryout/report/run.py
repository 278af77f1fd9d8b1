"""The report of one run."""

from collections.abc import Callable
from functools import partial
from itertools import chain
from pathlib import Path

from matplotlib.figure import Figure

from dryout.analysis import RunResult
from dryout.analysis.decisions import describe
from dryout.analysis.flags import DECIDED, SEVERAL_TESTS
from dryout.analysis.tables import bears_on_verdict, limiting_source
from dryout.chf import rule
from dryout.flags import Flag
from dryout.fluids import get_fluid
from dryout.reduce.flags import ONSET_OF_BOILING, UNSTEADY
from dryout.reduce.heat_loss import can_be_fitted, fit_heat_loss
from dryout.report import traces, worked
from dryout.report.bracket import bracket_of
from dryout.report.correlation_summary import against_run
from dryout.report.curves import Curves, last_wall
from dryout.report.figures import Gallery
from dryout.report.html import page
from dryout.report.listing import STATUS_WORDS, holds
from dryout.report.numbers import Display
from dryout.report.style import styled
from dryout.report.views import Audit
from dryout.report.wet_curves import wet_curve
from dryout.steps.timeline import Control
from dryout.tables import rows_of

# The table of steps says these well enough.
_IN_THE_STEPS = (ONSET_OF_BOILING, UNSTEADY)
_STEP_COLUMNS = {"power": "Power", "q_eff": "q″eff", "G": "G", "T_in": "Inlet", "P_out": "Outlet", "x_out": "Quality"}
_OTHER_CONTROLS: tuple[Control, ...] = ("flow", "inlet", "pressure")
# The page has a wet curve for each test, and the campaign's page the logarithmic curves.
_NOT_ON_THE_PAGE = ("wet_curve", "superheat_logarithmic")


def run_files(result: RunResult, audit: Audit, fluid_folder: Path) -> dict[str, bytes]:
    display, gallery = Display(result.rig.display), Gallery(result.rig.synthetic)
    with styled():
        gallery.draw(_figures(result))
    step = result.timeline.step(result.verdict.step) if result.verdict.step else None
    found = [finding for finding in result.findings if finding.flag is not DECIDED]
    warnings = {
        verdict.test: [
            f for f in found if f.flag.severity == "warning" and bears_on_verdict(f, verdict, result.timeline)
        ]
        for verdict in result.verdicts
    }
    told = [*chain(*warnings.values()), *result.samples.findings]
    html = page(
        "run.html",
        result=result,
        point=result.point,
        audit=audit,
        show=display,
        figures=gallery.svg,
        faults=gallery.faults,
        status_words=STATUS_WORDS,
        warnings=warnings,
        tests=rows_of(result.tests),
        figure_name=partial(_of_test, result),
        wet_share=rule.WET,
        plain_share=rule.PLAIN,
        left_out=[f for f in found if f in result.samples.findings],
        remarks=[f for f in found if f not in told and f.flag not in _IN_THE_STEPS],
        decisions=[(decision, describe(decision)) for decision in result.decisions],
        signed=result.rig.sign_off and holds(result.rig.sign_off, audit.result_hash, audit.signed),
        steps=rows_of(result.steps),
        step_columns=[
            (title, name, display.column(result.steps, name)) for name, title in _step_columns(result).items()
        ],
        bracket=bracket_of(result),
        dry_fit=fit_heat_loss([result.dry_points]) if can_be_fitted([result.dry_points]) else None,
        flags=_flags(result),
        budgets={name: rows.to_dict("records") for name, rows in result.budget.groupby("quantity", sort=False)},
        limiting={name: limiting_source(result.budget, name) for name in ("q_p", "x_out")},
        unstated=[name for name, sensor in result.rig.all_sensors().items() if sensor.accuracy is None],
        predictions=against_run(result, fluid_folder),
        readings=list(worked.readings(result, step)) if step else [],
        equations=list(worked.equations(result, step, get_fluid(result.rig.fluid, fluid_folder))) if step else [],
    )
    return gallery.files | {"report.html": html}


def _of_test(result: RunResult, name: str, test: int) -> str:
    return f"{name}_test_{test}" if len(result.verdicts) > 1 else name


def _step_columns(result: RunResult) -> dict[str, str]:
    """The titles of the columns in the table of steps. Only the wall nearest the outlet has room for its h."""
    last = last_wall(result.rig, result.steps)
    optional = {"x_in": "Inlet quality"} if result.rig.preheater else {}
    optional |= {"dP": "dP", f"h_{last}": f"h, {last}"}
    known = {name: title for name, title in optional.items() if name in result.steps and result.steps[name].any()}
    return _STEP_COLUMNS | {f"T_w_{name}": name for name in result.rig.wall_positions()} | known


def _flags(result: RunResult) -> list[tuple[Flag, list[str]]]:
    """Every flag of the run with its findings' sentences, the warnings first."""
    messages: dict[Flag, list[str]] = {}
    for finding in result.findings:
        messages.setdefault(finding.flag, []).append(finding.message)
    if len(result.verdicts) > 1:
        messages[SEVERAL_TESTS] = [f"There are {len(result.verdicts)}."]
    return sorted(messages.items(), key=lambda entry: entry[0].severity != "warning")


def _figures(result: RunResult) -> dict[str, Callable[[], Figure | None]]:
    figures = {name: draw for name, draw in run_figures(result).items() if name not in _NOT_ON_THE_PAGE}
    for verdict in result.verdicts:
        figures[_of_test(result, "wet_curve", verdict.test)] = partial(wet_curve, result, verdict)
    return figures


def run_figures(result: RunResult, test: int | None = None) -> dict[str, Callable[[], Figure | None]]:
    """How to draw each figure of a run, by its name.

    Without `test`, the curves are those of all tests, and a figure that shows only one is of the run's own.
    """
    verdict = result.verdicts[test - 1] if test else result.verdict
    curves = Curves(result.rig, result.steps, result.tests[result.tests["test"] == test] if test else result.tests)
    figures: dict[str, Callable[[], Figure | None]] = {
        "traces": partial(traces.overview, result),
        "wet_curve": partial(wet_curve, result, verdict),
        "excursion": partial(traces.excursion, result, verdict),
        "boiling_curves": curves.boiling_curves,
        "superheat": curves.superheat,
        "superheat_logarithmic": curves.superheat_logarithmic,
        "wall_profile": partial(curves.wall_profile, verdict.test),
        "coefficients": curves.coefficients,
        "inlet_temperature": curves.inlet_temperature,
        "pressure_drop": curves.pressure_drop,
        "dry_heating": curves.dry_heating,
    }
    for control in _OTHER_CONTROLS:
        figures[f"walls_against_{control}"] = partial(curves.wall_temperatures, control)
        figures[f"pressure_drop_against_{control}"] = partial(curves.pressure_drop, control)
    return figures
