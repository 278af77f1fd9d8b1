"""The lab's runs as they stand, with those that need a person first. Nothing is reduced or written."""

from collections.abc import Collection, Mapping
from typing import Any

from dryout.analysis.catalogue import FLAGS
from dryout.lab.batch import RunStatus
from dryout.report.listing import holds, verdict_words
from dryout.report.views import Signed
from dryout.rig.decisions import SignOff
from dryout.store.manifest import Manifest, listed_status

NEEDS = ("live", "failed", "not stored", "out of date", "stale sign-off", "inconclusive", "warned", "unsigned")
"""Why a run may need a person, the most pressing first."""


def entry(label: str, status: RunStatus | None, manifest: Manifest | None) -> dict[str, Any]:
    """`status` is None for a run that the next sweep would reduce."""
    row: dict[str, Any] = {"run": label, "verdict": "", "status": "", "value": "", "warnings": [], "note": ""}
    if status and status.state == "waiting":
        return row | {"needs": ["live"]}
    if status and status.fault:
        return row | {"needs": ["failed"], "note": status.fault.message}
    if manifest is None or status is None:
        return row | {"needs": ["out of date" if manifest else "not stored"]}
    summary = manifest.summary
    tests = [test for test in summary.get("tests", [summary]) if not test.get("superseded")]
    flags = dict.fromkeys(FLAGS[name] for test in tests for name in test["warnings"] if name in FLAGS)
    warnings = [{"name": flag.name, "meaning": flag.meaning} for flag in flags if flag.severity == "warning"]
    signature = signature_of(manifest)
    return row | {
        "verdict": verdict_words({"kind": ""} | summary),
        "status": listed_status(summary),
        "value": summary["shown"],
        "warnings": warnings,
        "note": f"Signed off by {manifest.settings['sign_off']['by']}" if signature == "signed" else "",
        "needs": _needs(signature, tests, is_warned=bool(warnings)),
    }


def signature_of(manifest: Manifest) -> str:
    """One of "signed", "unsigned" and "stale sign-off"."""
    if not (sign_off := manifest.settings.get("sign_off")):
        return "unsigned"
    signed = Signed(**manifest.signed) if manifest.signed else None
    covers_all = not (signed and signed.further_tests)
    is_valid = holds(SignOff.model_validate(sign_off), manifest.result_hash, signed)
    return "signed" if is_valid and covers_all else "stale sign-off"


def _needs(signature: str, tests: Collection[Mapping[str, Any]], *, is_warned: bool) -> list[str]:
    if signature == "signed":  # a person has seen its doubts
        return []
    found = {signature, *map(listed_status, tests), *["warned"] * is_warned}
    return [need for need in NEEDS if need in found]


def urgency(row: Mapping[str, Any]) -> tuple[int, str]:
    return min(map(NEEDS.index, row["needs"]), default=len(NEEDS)), row["run"]
