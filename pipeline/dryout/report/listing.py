"""How runs are listed, on a campaign's page and on the index."""

from dataclasses import dataclass

from dryout.analysis.catalogue import to_note
from dryout.flags import Flag
from dryout.report.numbers import Display
from dryout.report.views import CampaignEntry, RunEntry, Signed
from dryout.rig.decisions import SignOff
from dryout.rig.settings import DisplayUnits

STATUS_WORDS = {"reached": "CHF reached", "not_reached": "CHF not reached", "inconclusive": "Inconclusive"}
_NO_CHF_TEST = {"adiabatic": "Adiabatic test", "dry": "Dry test"}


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
    def synthetic(self) -> bool:
        stated = self.campaign.rig is not None and self.campaign.rig.synthetic
        return stated or any(run.chf["synthetic"] for run in self.campaign.runs if run.chf)

    @staticmethod
    def status(run: RunEntry) -> str:
        if run.state != "current" or not run.chf:
            return run.state.capitalize()
        return _NO_CHF_TEST.get(run.chf.get("kind", "")) or STATUS_WORDS[run.chf["status"]]

    @staticmethod
    def warnings(run: RunEntry) -> list[Flag]:
        return to_note(run.chf["flags"]) if run.chf else []

    @staticmethod
    def signature(run: RunEntry) -> str:
        if run.sign_off is None:
            return ""
        if not holds(run.sign_off, run.result_hash, run.signed):
            return "stale sign-off"
        return f"signed off {'in part ' if run.signed and run.signed.further_tests else ''}by {run.sign_off.by}"


def holds(sign_off: SignOff, result_hash: str, signed: Signed | None) -> bool:
    """Whether a sign-off was given for this very result, or for an earlier one that says the same."""
    return result_hash.startswith(sign_off.result) or (signed is not None and not signed.obstacles)
