"""Results and traces as plain data for the page, in the rig's display units. The page works out no result itself."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dryout.analysis import RunResult, as_point, point_description
from dryout.analysis.decisions import describe
from dryout.analysis.tables import bears_on_verdict
from dryout.arrays import Floats
from dryout.chf import Verdict
from dryout.flags import SEPARATOR
from dryout.ingest import Samples
from dryout.report.curves import last_wall
from dryout.report.listing import seeks_chf, verdict_words
from dryout.report.numbers import Display, significant
from dryout.report.traces import decimated
from dryout.review import margins
from dryout.review.finished import FinishedRun
from dryout.review.live import LiveRun, alert, step_in_progress
from dryout.review.worklist import signature_of
from dryout.rig import Rig
from dryout.rig.decisions import StepDecision
from dryout.steps import Step
from dryout.store.manifest import REPORT, Manifest
from dryout.tables import rows_of
from dryout.units import conversion

View = dict[str, Any]

_STEP_COLUMNS = {"power": "Power", "q_eff": "Heat flux", "G": "G", "T_in": "Inlet", "P_out": "Outlet", "x_out": "x out"}
_WET_CURVE_POINTS = 2000  # for each wall
_VOLUME_FLOW = "mL/min"


def finished(run: FinishedRun, manifest: Manifest | None) -> View:
    rig, is_stored = run.loaded.rig, manifest is not None and manifest.result_hash == run.result_hash
    decisions = [
        {"action": d.action, "words": describe(d), "by": d.by, "reason": d.reason}
        | ({"at": d.at, "step": d.step} if isinstance(d, StepDecision) else {})
        for d in rig.decision
    ]
    signature = "stale sign-off" if rig.sign_off else "unsigned"
    if rig.sign_off and run.result_hash.startswith(rig.sign_off.result):
        signature = "signed"
    elif manifest and is_stored and manifest.inputs == run.loaded.inputs:  # it may hold across an upgrade
        signature = signature_of(manifest)
    return {
        "mode": "finished",
        "version": run.version,
        "problem": run.problem,
        "synthetic": rig.synthetic,
        "result": run.result and result(run.result),
        "result_hash": run.result_hash,
        "is_stored": is_stored,
        "has_report": manifest is not None and is_stored and REPORT in manifest.outputs,
        "sensors": rig.dispensable_sensors(),
        "decisions": decisions,
        "signature": signature,
        "sign_off": rig.sign_off and rig.sign_off.model_dump(mode="json"),
    }


def live(run: LiveRun, points: Sequence[margins.Row]) -> View:
    step = run.result and step_in_progress(run.result)
    return {
        "mode": "live",
        "problem": run.problem,
        "synthetic": run.rig.synthetic,
        "result": run.result and result(run.result),
        "alert": asdict(alert(run.result)),
        "now": list(_now(run, run.result, step, points)) if run.result and step else [],
        "notes": list(_live_notes(run)),
    }


def result(found: RunResult) -> View:
    display, table = Display(found.rig.display), found.steps
    cells = zip(*(display.column(table, name) for name in _STEP_COLUMNS), strict=True)
    steps = [
        {name: getattr(step, name) for name in ("number", "test", "begin", "end", "t_start", "t_end")}
        | {"at": _round_time(step), "steady": bool(step.steady), "excluded": bool(excluded), "cells": shown}
        | {"flags": list(filter(None, flags.split(SEPARATOR)))}
        for step, shown, excluded, flags in zip(
            found.timeline.steps, cells, table["excluded"], table["flags"], strict=True
        )
    ]
    columns = {name: f"T_w_{found.rig.position_of(name)}" for name in found.rig.wall}
    walls = {
        name: {"temperature": _numbers(display.values("T_in", table[column]))} | _wet_curve(found, name, display)
        for name, column in columns.items()
        if column in table and found.samples.traces.get(name)
    }
    tests = zip(found.verdicts, rows_of(found.tests), strict=True)
    rise, last = found.verdict.rise, last_wall(found.rig, table)
    at_last = next((name for name in walls if found.rig.position_of(name) == last), "")
    return {
        "tests": [_test(found, verdict, row, display) for verdict, row in tests],
        "steps": steps,
        "columns": [display.label(title, name) for name, title in _STEP_COLUMNS.items()],
        "flux": _numbers(display.values("q_eff", table["q_eff"])),
        "flux_label": display.label("Heat flux", "q_eff"),
        "quality": _numbers(table["x_out"]),
        "walls": walls,
        "wall_label": display.label("Wall temperature", "T_in"),
        "deciding_wall": rise.thermocouple if rise else at_last,
        "leading_step": found.verdict.step,
        "has_windows": not found.samples.row_per_step,
    }


def traces(samples: Samples, rig: Rig, start: float | None, end: float | None) -> View:
    """This stretch of the log, at about the resolution of a screen and with every peak."""
    panels = []
    for key, label, names, convert in _panels(rig):
        lines = []
        for name in names:
            trace = samples.traces.get(name)
            if not trace or (trace.held and name != "power" and not np.ptp(trace.value)):
                continue
            first, stop = np.searchsorted(trace.time, [start or 0.0, math.inf if end is None else end])
            # One entry beyond each edge, so that the line reaches it.
            time, value = decimated(trace.take(slice(max(first - 1, 0), stop + 1)))
            lines.append({"name": name, "time": _numbers(time, 10), "value": _numbers(convert(value))})
        if lines:
            panels.append({"key": key, "label": label, "lines": lines})
    last = max(float(trace.time[-1]) for trace in samples.traces.values() if trace)
    return {"panels": panels, "end": last, "unit": "row" if samples.row_per_step else "s"}


def _panels(rig: Rig) -> Iterator[tuple[str, str, Sequence[str], Callable[[Floats], Floats]]]:
    display = Display(rig.display)
    for key, title, column, names in (
        ("power", "Power", "power", ["power"]),
        ("walls", "Walls", "T_in", list(rig.wall)),
        ("fluid", "Fluid", "T_in", ["T_in", "T_out"]),
        ("preheater", "Preheater", "power", ["preheater_power"]),
        ("flow", "Flow", "mass_flow", ["flow"]),
        ("pressure", "Pressure", "P_out", ["P_in", "P_out"]),
        ("dP", "Δp", "dP", ["dP"]),
    ):
        if key == "flow" and (unit := rig.all_sensors()["flow"].si_unit) != "kg/s":
            yield key, f"{title} [{_VOLUME_FLOW}]", names, conversion(unit, _VOLUME_FLOW)
        else:
            yield key, display.label(title, column), names, partial(display.values, column)


def _test(found: RunResult, verdict: Verdict, row: margins.Row, display: Display) -> View:
    warnings = [f for f in found.findings if f.flag.severity == "warning"]
    return {
        "test": verdict.test,
        "status": verdict.status if seeks_chf(row) else "aside",
        "verdict": verdict_words(row) + ", superseded" * bool(row["superseded"]),
        "value": _value(row, display),
        "reason": verdict.reason,
        "chf_step": verdict.step if verdict.status == "reached" else None,
        "onset": verdict.rise and verdict.rise.onset,
        "warnings": [f.message for f in warnings if bears_on_verdict(f, verdict, found.timeline)],
    }


def _value(test: margins.Row, display: Display) -> str:
    form = {"reached": "{}", "not_reached": "> {}", "inconclusive": ""}[test["status"]]
    return form.format(display.in_full(test, "q_eff"))


def _wet_curve(found: RunResult, wall: str, display: Display) -> View:
    tracks = [track for verdict in found.verdicts for track in verdict.tracks if track.thermocouple == wall]
    parts = [np.empty((3, 0))]
    for track in tracks:
        count = min(len(track.time), max(_WET_CURVE_POINTS // len(tracks), 2))
        kept = np.linspace(0, len(track.time) - 1, count).astype(int)
        # Each step has its own curve, so the line is broken between them.
        parts += [np.array([track.time, track.wet, track.ceiling])[:, kept], np.full((3, 1), np.nan)]
    time, wet, ceiling = np.concatenate(parts, axis=1)
    return {"time": _numbers(time, 10)} | {
        name: _numbers(display.values("T_in", values)) for name, values in (("wet", wet), ("ceiling", ceiling))
    }


def _live_notes(run: LiveRun) -> Iterator[str]:
    if run.lacks_loss_fit:
        yield "No heat loss is taken off, since the campaign has no fit yet."
    if run.earlier:
        display = Display(run.rig.display)
        told = (
            f"{verdict_words(row)} {_value(row, display)}".strip() + f" by {row['ended']:.0f} s" for row in run.earlier
        )
        yield f"Tests and steps are counted from {run.since:.0f} s. Before that, provisionally: {'; '.join(told)}."


def _now(run: LiveRun, found: RunResult, step: Step, points: Sequence[margins.Row]) -> Iterator[View]:
    """What an operator asks of the step that is being held."""
    display, tests = Display(run.rig.display), rows_of(found.tests)
    row: margins.Row = tests[-1] | rows_of(found.steps)[step.number - 1] | {"superseded": False}

    def margin(title: str, expected: margins.Expected, detail: str) -> View:
        chf = f"{significant(float(display.values('q_eff', expected.q_eff)), 3)} {display.unit('q_eff')}"
        share = expected.q_eff / row["q_eff"] - 1
        value = f"{100 * share:.0f} % to go" if share >= 0 else f"{-100 * share / (1 + share):.0f} % past it"
        return _fact(title, value, f"{chf}, {detail}")

    lag = found.timeline.time_constant
    held = f"held for {step.duration:.0f} s" + (f"; the walls' time constant is {lag:.0f} s" if lag else "")
    state = "On a ramp" if step.on_ramp else "Steady" if step.steady else "Not steady yet"
    yield _fact(f"Step {step.number}", state, held)
    yield _fact("Heat flux", display.in_full(row, "q_eff"), f"at G = {display.in_full(row, 'G')}")
    yield _fact("Outlet quality", display.in_full(row, "x_out"), "by the energy balance")
    if not (seeks_chf(row) and row["q_eff"] > 0 and row["G"] > 0):
        return
    if expected := margins.by_correlations(row, run.rig, run.folder):
        highest = significant(float(display.values("q_eff", expected[-1].q_eff)), 3)
        among = (
            f"the lowest of {len(expected)} in range, which go up to {highest}" if expected[1:] else "alone in range"
        )
        yield margin("CHF by the correlations", expected[0], f"by {expected[0].source}, {among}")
    else:
        yield _fact("CHF by the correlations", "Unknown", "none is in range here")
    named: list[margins.Row] = [test | {"run": f"test {test['test']} of this run"} for test in tests[:-1]]
    named += [test | {"run": f"the test up to {test['ended']:.0f} s"} for test in run.earlier]
    earlier = (as_point(test, point_description(run.rig)) for test in named)
    if own := margins.by_own_points(row, run.rig, [*points, *filter(None, earlier)]):
        yield margin("CHF by the campaign's points", own, own.source)
    else:
        yield _fact("CHF by the campaign's points", "Unknown", "none lies at or around these conditions")


def _fact(title: str, value: str, detail: str) -> View:
    return {"title": title, "value": value, "detail": detail}


def _round_time(step: Step) -> float:
    """A time by which a decision can name the step: near its middle, and with few digits."""
    middle = (step.begin + step.end) / 2
    rounded = (round(middle, digits) for digits in range(7))
    return next((moment for moment in rounded if abs(moment - middle) <= step.duration / 4), middle)


def _numbers(values: ArrayLike, digits: int = 6) -> list[float | None]:
    """JSON has no NaN, and Plotly breaks a line at a null."""
    listed = np.asarray(values, float).tolist()
    return [float(f"{value:.{digits}g}") if math.isfinite(value) else None for value in listed]
