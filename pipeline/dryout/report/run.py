"""The report of one run."""

from pathlib import Path

from dryout.analysis import RunResult
from dryout.analysis.decisions import describe
from dryout.analysis.flags import DECIDED
from dryout.analysis.tables import bears_on_verdict, limiting_source
from dryout.fluids import get_fluid
from dryout.reduce.flags import ONSET_OF_BOILING, UNSTEADY
from dryout.report import curves, traces, worked
from dryout.report.correlation_summary import against_run
from dryout.report.figures import Gallery
from dryout.report.html import page
from dryout.report.listing import STATUS_WORDS, holds
from dryout.report.numbers import Display, significant
from dryout.report.style import styled
from dryout.report.views import Audit

# The table of steps says these well enough.
_IN_THE_STEPS = (ONSET_OF_BOILING, UNSTEADY)
_STEP_COLUMNS = ("power", "q_eff", "G", "T_in", "P_out", "x_out")


def run_files(result: RunResult, audit: Audit, fluid_folder: Path) -> dict[str, bytes]:
    display, gallery = Display(result.rig.display), Gallery(result.rig.synthetic)
    with styled():
        gallery.add(
            {
                "traces": traces.overview(result, display),
                "excursion": traces.excursion(result, display),
                "boiling_curves": curves.boiling_curves(result, display),
                "inlet_temperature": curves.inlet_temperature(result, display),
                "pressure_drop": curves.pressure_drop(result, display),
                "coefficients": curves.coefficients(result, display),
            }
        )
    step = result.timeline.step(result.verdict.step) if result.verdict.step else None
    found = [finding for finding in result.findings if finding.flag is not DECIDED]
    decisive = [
        f for f in found if f.flag.severity == "warning" and bears_on_verdict(f, result.verdict, result.timeline)
    ]
    walls = [f"T_w_{name}" for name in result.rig.wall]
    html = page(
        "run.html",
        result=result,
        point=result.point,
        audit=audit,
        show=display,
        figures=gallery.svg,
        status_words=STATUS_WORDS,
        warnings=decisive,
        left_out=[f for f in found if f in result.samples.findings],
        remarks=[f for f in found if f not in (*decisive, *result.samples.findings) and f.flag not in _IN_THE_STEPS],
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
        significant=significant,
    )
    return gallery.files | {"report.html": html}
