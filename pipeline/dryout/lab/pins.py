"""Which stretch of the log a decision's `step` number meant to the person who wrote it.

A number is read off a stored result. The window that it had there is its pin, which each manifest hands to the next.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from dryout.ingest import Samples
from dryout.rig.decisions import StepDecision
from dryout.store.files import data_digest
from dryout.store.manifest import STEPS, flattened
from dryout.store.stored import RunFolder, StoredResult, steps_table, superseded

# The traces whose plain mean stands in `steps.csv`, with its column.
_MEANS = {"power": "power", "T_in": "T_in_measured", "P_out": "P_out"}
_ROUNDING = 1e-9  # of a stored table, which has ten digits
_WORDING = ("action", "step", "by", "reason")


@dataclass(frozen=True)
class Pin:
    decision: dict[str, Any]
    """Its wording: the `action`, `step`, `by` and `reason`."""
    t_start: float
    t_end: float
    plateau_within: Sequence[float] | None = None
    """In format 1, a step lasted as long as the power was left alone. It lay between these two times."""
    log: str = ""
    """The `log_id` of the time line that the window lies on."""
    means: Mapping[str, float] | None = None
    """Of the readings in the window. They show whether it is still the same stretch once the log has changed."""

    @property
    def middle(self) -> float:
        return (self.t_start + self.t_end) / 2


def wording(decision: StepDecision) -> dict[str, Any]:
    return {key: getattr(decision, key) for key in _WORDING}


def log_id(source: str, inputs: Mapping[str, str], settings: Mapping[str, Any]) -> str:
    """The same for two reductions that read the same bytes on the same clock, under whatever names."""
    logs = sorted(digest for name, digest in inputs.items() if f"{name}/".startswith(f"{source}/"))
    return data_digest([logs, flattened({key: settings.get(key) for key in ("time", "files")})])


@dataclass(frozen=True)
class StoredPins:
    """What an output folder knows of one run's step numbers."""

    run_folder: RunFolder
    log: str
    samples: Samples
    decisions: Sequence[StepDecision]
    """All that name a step by its number."""

    def candidates(self, decision: StepDecision) -> list[Pin]:
        """Every window that the number may stand for. Unless they are all one step, it is in doubt."""
        words = wording(decision)
        applied = [pin for result in self._latest for pin in self._applied(result)]
        if standing := [pin for pin in applied if pin.decision == words]:
            return standing
        present = [wording(other) for other in self.decisions]
        withdrawn = [pin for pin in applied if pin.decision not in present and pin.decision["step"] == decision.step]
        if reworded := [pin for pin in withdrawn if pin.decision["action"] == words["action"]]:
            return reworded
        # It is new, and was read off the latest result, unless it was changed from another or is being put back.
        shown = [pin for result in self._latest for pin in self._read_off(result, words)]
        put_back = [pin for result in self._of_this_log() for pin in self._applied(result) if pin.decision == words]
        return [*put_back, *withdrawn, *shown]

    def holds(self, pin: Pin) -> bool:
        """Whether the window still holds the readings that it held, as it does in a log that has only grown."""
        if pin.log == self.log:
            return True
        then, now = pin.means or {}, self._means(pin)
        # A constant, or a heater that is off, reads the same at any time.
        telling = any(now[name] and self._varies(name) for name in now)
        return telling and all(math.isclose(now[n], then.get(n, math.nan), rel_tol=10 * _ROUNDING) for n in now)

    def renewed(self, pin: Pin, decision: StepDecision) -> Pin:
        """The pin as the next manifest holds it."""
        return replace(pin, decision=wording(decision), log=self.log, means=self._means(pin))

    @cached_property
    def _latest(self) -> list[StoredResult]:
        """The run's own result or, if that is not of this log, those of this log under the run's former names."""
        own = self.run_folder.latest()
        if own and _log_of(own) == self.log:
            return [own]
        return self._under_other_names or list(filter(None, [own]))

    @cached_property
    def _under_other_names(self) -> list[StoredResult]:
        return [result for result in self.run_folder.others() if _log_of(result) == self.log]

    def _of_this_log(self) -> Iterator[StoredResult]:
        yield from self._under_other_names
        for folder in (self.run_folder.path, *(result.folder for result in self._under_other_names)):
            yield from (result for result in superseded(folder) if _log_of(result) == self.log)

    def _applied(self, result: StoredResult) -> list[Pin]:
        """The pins of the decisions that a result was made with. Format 1 kept none, and took numbers as they stood."""
        if result.manifest.format > 1:
            return [Pin(**pin) for pin in result.manifest.pins]
        numbered = (decision for decision in result.manifest.settings.get("decision", ()) if decision.get("step"))
        return [pin for stored in numbered for pin in self._read_off(result, {key: stored[key] for key in _WORDING})]

    def _read_off(self, result: StoredResult, words: dict[str, Any]) -> Iterator[Pin]:
        tables, number = result.intact_tables(), words["step"]
        rows = {row["step"]: row for row in steps_table(tables[STEPS]).to_dict("records")} if tables else {}
        if row := rows.get(number):
            after = rows[number - 1]["t_end"] if number - 1 in rows else 0.0
            before = rows[number + 1]["t_start"] if number + 1 in rows else float(self.samples.traces["power"].time[-1])
            plateau = (after, before) if result.manifest.format == 1 and not self.samples.row_per_step else None
            means = {name: row.get(column, math.nan) for name, column in _MEANS.items()}
            yield Pin(words, row["t_start"], row["t_end"], plateau, _log_of(result), means)

    def _means(self, pin: Pin) -> dict[str, float]:
        start, end = pin.t_start * (1 - _ROUNDING), pin.t_end * (1 + _ROUNDING)
        means = {name: self.samples.traces[name].between(start, end).mean() for name in _MEANS}
        return {name: float(f"{mean:.10g}") for name, mean in means.items() if math.isfinite(mean)}

    def _varies(self, name: str) -> bool:
        values = self.samples.traces[name].value
        return bool(values.min() < values.max())


def _log_of(result: StoredResult) -> str:
    return log_id(result.manifest.source, result.manifest.inputs, result.manifest.settings)
