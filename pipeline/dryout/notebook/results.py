"""The results that the API returns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from dryout.analysis import RunResult
from dryout.errors import UsageError
from dryout.report.views import CampaignEntry, RunEntry
from dryout_schemas.glossary import unit_of


def _units(*tables: pd.DataFrame) -> dict[str, str]:
    return {name: unit_of(name) for table in tables for name in table.select_dtypes(float).columns}


@dataclass(frozen=True)
class ReducedRun:
    """The tables of `dryout reduce`, in SI under plain column names."""

    steps: pd.DataFrame
    chf: pd.DataFrame
    """One row. Unless its `status` is "reached", its values are a lower bound."""
    budget: pd.DataFrame
    findings: pd.DataFrame
    """What the checks found: `flag`, `severity` and `message`."""
    tests: pd.DataFrame = field(default_factory=pd.DataFrame)
    """A row for each test of the run, with the columns of `chf` and `superseded`."""
    _result: RunResult | None = field(default=None, repr=False, compare=False)

    @cached_property
    def traces(self) -> pd.DataFrame:
        """The readings that were used, by `time` from the first sample. NaN where a sensor has none at that time."""
        traces = result_of(self).samples.traces
        columns = {name: pd.Series(trace.value, trace.time) for name, trace in traces.items()}
        return pd.DataFrame(columns).sort_index().rename_axis("time")

    @property
    def units(self) -> dict[str, str]:
        """The SI unit of each quantity in the tables and the traces. It is empty for a pure number."""
        sensors = {name: sensor.si_unit for name, sensor in result_of(self).rig.all_sensors().items()}
        return {"time": "s", **sensors, **_units(self.steps, self.tests)}

    def _repr_html_(self) -> str:
        from dryout.report.inline import run_summary

        return run_summary(result_of(self))


def reduced_run(result: RunResult) -> ReducedRun:
    findings = [(finding.flag.name, finding.flag.severity, finding.message) for finding in result.findings]
    checks = pd.DataFrame(findings, columns=["flag", "severity", "message"])
    return ReducedRun(result.steps, result.chf, result.budget, checks, result.tests, result)


def result_of(run: ReducedRun) -> RunResult:
    if run._result is None:
        raise UsageError("this ReducedRun holds only tables. Get one from `reduce_run`.")
    return run._result


@dataclass(frozen=True)
class Lab:
    """The current results in an output folder, in SI. Each table starts with `campaign` and `run`."""

    _campaigns: Sequence[CampaignEntry]

    @property
    def campaigns(self) -> list[str]:
        return [campaign.name for campaign in self._campaigns]

    @cached_property
    def tests(self) -> pd.DataFrame:
        """Every row of every `tests.csv`, with the fluid and the sizes."""
        runs = self._runs()
        return pd.DataFrame({**origin, **test, **run.description} for origin, run in runs for test in run.tests)

    @cached_property
    def points(self) -> pd.DataFrame:
        """The tests that reached CHF and are not superseded. It serves as a points table."""
        return self.tests.query("status == 'reached' and not superseded").reset_index(drop=True)

    @cached_property
    def steps(self) -> pd.DataFrame:
        """Every row of every `steps.csv`."""
        tables = {(origin["campaign"], run.name): run.steps for origin, run in self._runs()}
        steps = pd.concat(tables, names=["campaign", "run", None]).copy()
        return steps.reset_index(level=["campaign", "run"]).reset_index(drop=True)

    @property
    def units(self) -> dict[str, str]:
        """The SI unit of each quantity in the tables. It is empty for a pure number."""
        return _units(self.steps, self.tests)

    def _runs(self) -> Iterable[tuple[dict[str, str], RunEntry]]:
        return (({"campaign": c.name, "run": run.name}, run) for c in self._campaigns for run in c.runs)

    def __repr__(self) -> str:
        return f"<Lab of {', '.join(self.campaigns)}: {len(self.tests)} tests, {len(self.points)} CHF points>"

    def _repr_html_(self) -> str:
        from dryout.report.inline import lab_summary

        return lab_summary(self._campaigns)


def campaigns_of(lab: Lab) -> Sequence[CampaignEntry]:
    return lab._campaigns
