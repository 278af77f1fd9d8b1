"""Whether a sign-off that names an earlier result holds for a new one, after an upgrade or a renaming."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain
from pathlib import PurePosixPath

from dryout.lab.agreement import agreement
from dryout.report.views import Signed
from dryout.rig import Rig
from dryout.store.manifest import MANIFEST, Manifest, flattened, result_hash
from dryout.store.results import HISTORY, archive_of
from dryout.store.stored import RunFolder, StoredResult, superseded

_COPY = f"{HISTORY}/signed-"
_WITHOUT_EFFECT = ("format", "name", "notes", "display", "comparison", "sign_off")
_THRESHOLDS = ("steady", "chf")


def find_signed(
    run_folder: RunFolder, rig: Rig, new: Manifest, tables: dict[str, bytes]
) -> tuple[Signed | None, dict[str, bytes]]:
    """The earlier result that the run's sign-off names, and the files that keep it within the run's own folder.

    The new result is always set against the signed one itself, so that small changes cannot add up unseen.
    """
    if rig.sign_off is None or new.result_hash.startswith(rig.sign_off.result):
        return None, {}
    for old in _everything(run_folder):
        if old.manifest.result_hash.startswith(rig.sign_off.result) and (old_tables := old.intact_tables()):
            signed = _compared(old.manifest, old_tables, new, tables, rig)
            if folder := _own_archive(old, run_folder):
                return replace(signed, folder=folder), {}
            # The folder of a former name may be tidied away.
            folder = _COPY + signed.result_hash[:12]
            files = old_tables | {MANIFEST: (old.folder / MANIFEST).read_bytes()}
            return replace(signed, folder=folder), {f"{folder}/{name}": content for name, content in files.items()}
    return None, {}


def _everything(run_folder: RunFolder) -> Iterator[StoredResult]:
    """The run's own results first. Other folders are opened only if the search goes on."""
    latest = chain(filter(None, [run_folder.latest()]), run_folder.others())
    results = (result for newest in latest for result in chain([newest], superseded(newest.folder)))
    return (result for result in results if result_hash(result.manifest.outputs) == result.manifest.result_hash)


def _own_archive(old: StoredResult, run_folder: RunFolder) -> str | None:
    if old.folder == run_folder.path:
        return archive_of(old.manifest)
    folder = f"{HISTORY}/{old.folder.name}"
    return folder if old.folder == run_folder.path / folder and not folder.startswith(_COPY) else None


def _compared(old: Manifest, old_tables: dict[str, bytes], new: Manifest, tables: dict[str, bytes], rig: Rig) -> Signed:
    upgraded, renamed = old.software != new.software, (old.campaign, old.run) != (new.campaign, new.run)
    verdict = agreement(old_tables, tables)
    obstacles = [
        *(["a log or a table that it draws on has changed"] if _data(old) != _data(new) else []),
        *_changed_settings(old, rig, upgraded=upgraded),
        *verdict.differences,
    ]
    if not (upgraded or renamed or obstacles):
        obstacles = ["its numbers have changed without an upgrade or a renaming"]
    former_name = "/".join(filter(None, [old.campaign, old.run])) if renamed else ""
    return Signed(old.result_hash, "", upgraded, former_name, list(dict.fromkeys(obstacles)), verdict.further_tests)


def _data(manifest: Manifest) -> list[str]:
    """The digests of the inputs but for the settings files, of which one holds the sign-off itself."""
    settings = (manifest.rig_file, PurePosixPath(manifest.source).with_name(f"{manifest.run}.toml").as_posix())
    return sorted(digest for name, digest in manifest.inputs.items() if name not in settings)


def _changed_settings(old: Manifest, rig: Rig, *, upgraded: bool) -> Iterator[str]:
    before, after = _effective(old.settings), _effective(rig.model_dump(mode="json"))
    written = _effective(rig.model_dump(mode="json", exclude_unset=True))
    for key in before | after:
        table = key.partition(".")[0]
        # Another version brings new keys and its own thresholds. Those are not a person's changes.
        by_default = upgraded and key not in written and (key not in before or table in _THRESHOLDS)
        if before.get(key) != after.get(key) and not by_default:
            if table == "decision":
                yield "the decisions have changed"
            else:
                yield f"the setting {key} has changed"


def _effective(settings: Mapping[str, object]) -> dict[str, object]:
    return flattened({key: value for key, value in settings.items() if key not in _WITHOUT_EFFECT})
