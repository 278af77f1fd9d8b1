"""The output folder: holding it, and putting a result in place without losing the one before."""

import json
import shutil
import uuid
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, FileLock, Timeout

from dryout.errors import UsageError
from dryout.store.files import (
    Written,
    copies_of_foreign,
    data_digest,
    digests_of,
    remove_empty_folders,
    still_own,
    to_json,
    write_files,
)
from dryout.store.manifest import MANIFEST, REPORT, TABLES, Manifest, changes, result_hash, stored_manifest

LOCK, SWEEP_CACHE, DRAFTS = ".dryout.lock", ".dryout.cache", ".dryout.drafts"
SOLVED_CHANNELS = ".dryout.drops"
_SERVE_LOCK = ".dryout.serve.lock"
HISTORY = "history"


@contextmanager
def locked(out: Path, on_wait: Callable[[], None] = lambda: None) -> Iterator[bool]:
    """Be the only writer of `out`, and learn whether that took a wait. A process that dies loses the lock."""
    lock, waited = _lock(out, LOCK), False
    try:
        lock.acquire(blocking=False)
    except Timeout:
        on_wait()
        lock.acquire()
        waited = True
    try:
        yield waited
    finally:
        shutil.rmtree(out / DRAFTS, ignore_errors=True)  # with whatever a killed process left there
        lock.release()


@contextmanager
def locked_for_serve(out: Path) -> Iterator[None]:
    """Be the only `serve` of `out`. Between its sweeps, others may write there."""
    lock = _lock(out, _SERVE_LOCK)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise UsageError(f"Another `dryout serve` is writing to {out}. Stop it, or choose another --out.") from None
    try:
        yield
    finally:
        lock.release()


def _lock(out: Path, name: str) -> BaseFileLock:
    if out.exists() and not out.is_dir():
        raise UsageError(f"{out} is a file. --out names a folder.")
    out.mkdir(parents=True, exist_ok=True)
    return FileLock(out / name)


def stored_results(out: Path, but: Collection[str] = ()) -> Iterator[Manifest]:
    """The manifests of a lab's output folder, except in the `<campaign>/<run>` folders that are named."""
    for path in sorted(out.glob(f"[!.]*/*/{MANIFEST}")):
        if f"{path.parts[-3]}/{path.parts[-2]}" not in but:
            manifest = stored_manifest(path.parent)
            if manifest and (manifest.campaign, manifest.run) == path.parts[-3:-1]:
                yield manifest


def history_for(new: Manifest, folder: Path) -> list[dict[str, Any]]:
    """The superseded results of a run, once `new` replaces what is in its folder."""
    old = stored_manifest(folder)
    if old is None or old.result_hash == new.result_hash:
        return old.history if old else []
    revision = {"folder": archive_of(old), "result_hash": old.result_hash, "changes": changes(old, new)}
    return [*old.history, revision | {name: old.summary[name] for name in ("status", "q_eff")}]


def store_result(out: Path, label: str, manifest: Manifest, files: Mapping[str, bytes]) -> None:
    """A first result appears in one rename. A later one is valid from the moment that its manifest lands.

    Cut off at any point, this can be done again with the same end.
    """
    folder, files = out / label, {**files, MANIFEST: to_json(asdict(manifest))}
    if not folder.exists():
        _create(folder, files, out)
        return
    old = stored_manifest(folder)
    _keep_superseded(folder, old, manifest, out)
    replace_files(folder, files, old.outputs if old else {}, out)


def replace_files(folder: Path, files: Mapping[str, bytes], earlier: Mapping[str, str], out: Path) -> None:
    """Write `files`, of which the last lists the others. What only the `earlier` list has is out of date, and goes."""
    *names, listing = files
    note = _note_of(folder, out, listing)
    own = _own_files(earlier, note)
    at_risk = {name: files[name] for name in names if name not in TABLES}
    write_files(folder, copies_of_foreign(folder, at_risk, own), out / DRAFTS)
    write_files(out, {note.name: to_json(sorted(own | set(digests_of(files).items())))}, out / DRAFTS)
    outdated = list(still_own(folder, sorted(file for file in own if file[0] not in files)))
    changes = {name: files[name] for name in names} | dict.fromkeys(outdated) | {listing: files[listing]}
    write_files(folder, changes, out / DRAFTS)
    remove_empty_folders(folder, outdated)
    note.unlink()


def _own_files(listed: Mapping[str, str], note: Path) -> set[Written]:
    """With those of a replacement that was cut off before its list landed, so that they do not pass for a user's."""
    own = set(listed.items())
    with suppress(FileNotFoundError, ValueError, TypeError):
        own |= {(name, digest) for name, digest in json.loads(note.read_bytes())}
    return own


def _note_of(folder: Path, out: Path, listing: str) -> Path:
    """Lies at the top of `out` while a set of files is being replaced."""
    return out / f".dryout.unfinished-{data_digest([folder.relative_to(out).as_posix(), listing])[:12]}"


def store_notice(out: Path, label: str, notice: str, page: bytes, *, is_own: bool) -> None:
    """Replace a run's report by `page`, which bears this `notice` or none. The rest of the result stays as it is."""
    stored = json.loads((out / label / MANIFEST).read_bytes())  # in whatever format it has
    if is_own:  # a report that someone has edited must still show as that
        stored["outputs"] |= digests_of({REPORT: page})
    write_files(out / label, {REPORT: page, MANIFEST: to_json(stored | {"notice": notice})}, out / DRAFTS)


def store_command_output(out: Path, command: str, files: Mapping[str, bytes]) -> None:
    """The files of a command that has no manifest, in place of those of its last call."""
    listing, earlier = f".dryout.{command}", {}
    with locked(out):
        with suppress(FileNotFoundError, ValueError, TypeError):
            earlier = dict(json.loads((out / listing).read_bytes()))
        replace_files(out, {**files, listing: to_json(digests_of(files))}, earlier, out)


def _create(folder: Path, files: Mapping[str, bytes], out: Path) -> None:
    draft = out / DRAFTS / uuid.uuid4().hex
    try:
        write_files(draft, files)
        folder.parent.mkdir(parents=True, exist_ok=True)
        draft.rename(folder)
    except OSError as error:
        shutil.rmtree(draft, ignore_errors=True)
        raise OSError(error.errno, error.strerror, str(folder)) from error


def archive_of(old: Manifest) -> str:
    """Where a result goes when it is superseded, from its run's folder."""
    return f"{HISTORY}/{len(old.history) + 1:03d}-{result_hash(old.outputs)[:12]}"


def _keep_superseded(folder: Path, old: Manifest | None, new: Manifest, out: Path) -> None:
    present = {name: (folder / name).read_bytes() for name in (*TABLES, MANIFEST) if (folder / name).is_file()}
    digests = digests_of(present)
    own = _own_files(old.outputs if old else {}, _note_of(folder, out, MANIFEST)) | set(new.outputs.items())
    archives = [archive_of(old)] if old and old.result_hash != new.result_hash else []
    if any((name, digests[name]) not in own for name in TABLES if name in present):
        archives.append(f"{HISTORY}/edited-{result_hash(digests)[:12]}")  # someone's work, though not dryout's
    for archive in archives:
        if not (folder / archive).exists():
            _create(folder / archive, present, out)
