"""How runs are listed, on a campaign's page and on the index."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dryout.analysis.catalogue import to_note
from dryout.flags import Flag
from dryout.report.numbers import Display
from dryout.report.views import CampaignEntry, RunEntry, Signed
from dryout.rig.decisions import SignOff
from dryout.rig.settings import DisplayUnits

STATUS_WORDS = {"reached": "CHF reached", "not_reached": "CHF not reached", "inconclusive": "Inconclusive"}
_NO_CHF_TEST = {"adiabatic": "Adiabatic test", "dry": "Dry test"}


def verdict_words(test: Mapping[str, Any]) -> str:
    """Of a row of `tests.csv`. A test that is no CHF test goes by its kind."""
    return _NO_CHF_TEST.get(test["kind"]) or STATUS_WORDS[test["status"]]


def seeks_chf(test: Mapping[Any, Any]) -> bool:
    return test["kind"] not in _NO_CHF_TEST


@dataclass(frozen=True)
class Listing:
    campaign: CampaignEntry
    display: Display

    @classmethod
    def of(cls, campaign: CampaignEntry) -> "Listing":
        return cls(campaign, Display(campaign.rig.display if campaign.rig else DisplayUnits()))

    @property
    def current(self) -> list[RunEntry]:
        return [run for run in self.campaign.runs if run.state == "current" and run.chf is not None]

    @property
    def points(self) -> list[dict[str, Any]]:
        """The tests that reached CHF and are not superseded, each with its full name as its `run`."""
        tests = (
            {**run.description, **test, "run": run.name_of(test["test"])} for run in self.current for test in run.tests
        )
        return [test for test in tests if test["status"] == "reached" and not test["superseded"]]

    @property
    def is_dated(self) -> bool:
        return any(run.date for run in self.campaign.runs)

    @property
    def synthetic(self) -> bool:
        stated = self.campaign.rig is not None and self.campaign.rig.synthetic
        return stated or any(run.chf["synthetic"] for run in self.campaign.runs if run.chf)

    @staticmethod
    def status(run: RunEntry) -> str:
        return verdict_words(run.chf) if run.state == "current" and run.chf else run.state.capitalize()

    @staticmethod
    def warnings(test: Mapping[str, Any]) -> list[Flag]:
        return to_note(test["flags"])

    @staticmethod
    def signature(run: RunEntry, test: int) -> str:
        if run.sign_off is None:
            return ""
        if not holds(run.sign_off, run.result_hash, run.signed):
            return "stale sign-off"
        if run.signed and test in run.signed.further_tests:
            return "not covered by the sign-off"
        return f"signed off by {run.sign_off.by}"


def holds(sign_off: SignOff, result_hash: str, signed: Signed | None) -> bool:
    """Whether a sign-off was given for this very result, or for an earlier one that says the same."""
    return result_hash.startswith(sign_off.result) or (signed is not None and not signed.obstacles)
