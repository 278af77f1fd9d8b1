"""Campaigns as they lie in an output folder, read without their raw files."""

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


def stored_lab(out: Path) -> list[CampaignEntry]:
    """Every campaign of an output folder. One campaign's folder, or that of `dryout reduce`, gives one."""
    folders = [out] if _run_folders(out) else [folder for folder in sorted(out.glob("[!.]*/")) if _run_folders(folder)]
    if not folders:
        raise UsageError(f"{out} holds no results. Name the folder that `dryout process` wrote to.")
    return [stored_campaign(folder) for folder in folders]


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
        return CampaignEntry(folder.name, None, runs, "None of its runs is current.")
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
