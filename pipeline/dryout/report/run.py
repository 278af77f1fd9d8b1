"""The report of one run."""

from functools import partial
from itertools import chain
from pathlib import Path

from matplotlib.figure import Figure

from dryout.analysis import RunResult
from dryout.analysis.decisions import describe
from dryout.analysis.flags import DECIDED
from dryout.analysis.tables import bears_on_verdict, limiting_source
from dryout.chf import rule
from dryout.fluids import get_fluid
from dryout.reduce.flags import ONSET_OF_BOILING, UNSTEADY
from dryout.report import traces, worked
from dryout.report.correlation_summary import against_run
from dryout.report.curves import Curves
from dryout.report.figures import Gallery
from dryout.report.html import page
from dryout.report.listing import STATUS_WORDS, holds
from dryout.report.numbers import Display
from dryout.report.style import styled
from dryout.report.views import Audit
from dryout.report.wet_curves import wet_curve

# The table of steps says these well enough.
_IN_THE_STEPS = (ONSET_OF_BOILING, UNSTEADY)
_STEP_COLUMNS = ("power", "q_eff", "G", "T_in", "P_out", "x_out")


def run_files(result: RunResult, audit: Audit, fluid_folder: Path) -> dict[str, bytes]:
    display, gallery = Display(result.rig.display), Gallery(result.rig.synthetic)
    with styled():
        gallery.add(_figures(result))
    step = result.timeline.step(result.verdict.step) if result.verdict.step else None
    found = [finding for finding in result.findings if finding.flag is not DECIDED]
    warnings = {
        verdict.test: [
            f for f in found if f.flag.severity == "warning" and bears_on_verdict(f, verdict, result.timeline)
        ]
        for verdict in result.verdicts
    }
    told = [*chain(*warnings.values()), *result.samples.findings]
    walls = [f"T_w_{name}" for name in result.rig.wall]
    html = page(
        "run.html",
        result=result,
        point=result.point,
        audit=audit,
        show=display,
        figures=gallery.svg,
        status_words=STATUS_WORDS,
        warnings=warnings,
        tests=result.tests.to_dict("records"),
        figure_name=partial(_of_test, result),
        wet_share=rule.WET,
        plain_share=rule.PLAIN,
        left_out=[f for f in found if f in result.samples.findings],
        remarks=[f for f in found if f not in told and f.flag not in _IN_THE_STEPS],
        decisions=[(decision, describe(decision)) for decision in result.decisions],
        signed=result.rig.sign_off and holds(result.rig.sign_off, audit.result_hash, audit.signed),
        steps=result.steps.to_dict("records"),
        step_columns=[display.column(result.steps, name) for name in (*_STEP_COLUMNS, *walls)],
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


def _figures(result: RunResult) -> dict[str, Figure | None]:
    curves = Curves(result.rig, result.steps, result.tests)
    figures = {
        "traces": traces.overview(result),
        "excursion": traces.excursion(result, result.verdict),
        "boiling_curves": curves.boiling_curves(),
        "inlet_temperature": curves.inlet_temperature(),
        "pressure_drop": curves.pressure_drop(),
        "coefficients": curves.coefficients(),
        "dry_heating": curves.dry_heating(),
    }
    for verdict in result.verdicts:
        figures[_of_test(result, "wet_curve", verdict.test)] = wet_curve(result, verdict)
    for control in sorted(set(result.tests["approach"]) - {"power"}):
        figures[f"walls_against_{control}"] = curves.wall_temperatures(control)
        figures[f"pressure_drop_against_{control}"] = curves.pressure_drop(control)
    return figures
