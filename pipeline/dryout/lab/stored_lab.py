"""Campaigns as they lie in an output folder, read without their raw files."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from pydantic import ValidationError

from dryout.errors import DataError, UsageError
from dryout.lab.batch import status_of
from dryout.lab.own_points import read_campaign
from dryout.report.views import CampaignEntry
from dryout.rig import Rig
from dryout.store.contents import stored_contents
from dryout.store.files import file_digest
from dryout.store.manifest import MANIFEST, TABLES, Manifest, read_manifest
from dryout.store.names import CONTENTS


def stored_lab(out: Path) -> list[CampaignEntry]:
    """Every campaign of an output folder. One campaign's folder, or that of `dryout reduce`, gives one."""
    folders = [out] if _run_folders(out) else [folder for folder in sorted(out.glob("[!.]*/")) if _run_folders(folder)]
    if not (campaigns := [campaign for campaign in map(stored_campaign, folders) if campaign.runs]):
        raise UsageError(f"{out} holds no current results. Name the folder that `dryout process` wrote to.")
    return campaigns


def stored_campaigns(folders: Sequence[Path]) -> list[CampaignEntry]:
    """Folders of one name, from different labs, are told apart by as much of their paths as it takes."""
    if len(set(folders)) < len(folders):
        raise UsageError("one campaign is named twice.")
    depth = next(n for n in count(1) if len({folder.parts[-n:] for folder in folders}) == len(folders))
    campaigns = [replace(stored_campaign(folder), name="/".join(folder.parts[-depth:])) for folder in folders]
    if empty := [campaign.name for campaign in campaigns if not campaign.runs]:
        raise DataError(f"{empty[0]} has no current result. Its runs failed, or their logs are gone.")
    return campaigns


def holds_results(folder: Path) -> bool:
    """Whether this is the folder of a lab, a campaign or a run."""
    return (folder / CONTENTS).exists() or (folder / MANIFEST).exists() or bool(_run_folders(folder))


def stored_campaign(folder: Path) -> CampaignEntry:
    """With the runs that were current when the lab was last processed. Its rig is that of the first of them."""
    if not (paths := _run_folders(folder)):
        inside = [path for path in sorted(folder.glob("[!.]*/")) if _run_folders(path)]
        hint = f", such as {inside[0]}" if inside else " that `dryout process` wrote"
        raise UsageError(f"{folder} holds no results of runs. Name a campaign's folder{hint}.")
    contents = stored_contents(folder.parent)
    current = [
        path
        for path in paths
        if not contents or contents.runs.get(f"{folder.name}/{path.name}", "current") == "current"
    ]
    manifests = {path.name: _intact(path) for path in current}
    runs, _ = read_campaign(folder, [status_of(None, name, "current", found) for name, found in manifests.items()])
    if not runs:
        return CampaignEntry(folder.name, None, runs)
    try:
        return CampaignEntry(folder.name, Rig.model_validate(next(iter(manifests.values())).settings), runs)
    except ValidationError as error:
        raise DataError(f"{current[0] / MANIFEST}: its settings cannot be read. Process the lab again.") from error


def _run_folders(folder: Path) -> list[Path]:
    return sorted(path.parent for path in folder.glob(f"[!.]*/{MANIFEST}"))


def _intact(folder: Path) -> Manifest:
    manifest = read_manifest(folder)
    for name in manifest.outputs.keys() & TABLES:
        if not (folder / name).is_file() or file_digest(folder / name) != manifest.outputs[name]:
            raise DataError(f"{folder / name} is edited or gone. Process the lab again.")
    return manifest
