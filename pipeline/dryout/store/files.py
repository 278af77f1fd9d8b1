"""Writing files so that a reader never sees half of one."""

import hashlib
import json
import os
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

from dryout.paths import absolute


def write_files(folder: Path, files: Mapping[str, bytes], drafts: Path | None = None) -> None:
    """Write `files`, named by relative POSIX paths, under `folder`. Each appears whole or not at all.

    All are drafted, in `drafts` or beside their places, before the first is put in place. So a full disk changes
    nothing, and the last one appears last.
    """
    paths = {name: inside(folder, name) for name in files}
    drafted: dict[Path, Path] = {}
    try:
        for name, path in paths.items():
            drafted[path] = (drafts or path.parent) / f".{uuid.uuid4().hex}.part"
            drafted[path].parent.mkdir(parents=True, exist_ok=True)
            with drafted[path].open("wb") as draft:
                draft.write(files[name])
                draft.flush()
                os.fsync(draft.fileno())
        for path in drafted:
            path.parent.mkdir(parents=True, exist_ok=True)
            drafted[path].replace(path)
    except OSError as error:  # the user knows the file, not its draft
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        for leftover in drafted.values():
            with suppress(OSError):
                leftover.unlink()


def remove_own(folder: Path, digests: Mapping[str, str]) -> None:
    """Delete those of these files that are still as dryout wrote them, and the folders that this empties."""
    for name, digest in digests.items():
        with suppress(FileNotFoundError, ValueError):
            path = inside(folder, name)
            if file_digest(path) == digest:
                path.unlink()
                with suppress(OSError):
                    for parent in PurePosixPath(name).parents[:-1]:
                        (folder / parent).rmdir()


def copies_of_foreign(folder: Path, files: Mapping[str, bytes], own: Mapping[str, str]) -> dict[str, bytes]:
    """What writing `files` would destroy that is not dryout's `own` work, under names that keep it."""
    copies = {}
    for name, digest in digests_of(files).items():
        path = inside(folder, name)
        if path.is_file() and (found := file_digest(path)) not in (digest, own.get(name)):
            copies[PurePosixPath(name).with_suffix(f".kept-{found[:8]}{path.suffix}").as_posix()] = path.read_bytes()
    return copies


def inside(folder: Path, name: str) -> Path:
    """The path of `name` under `folder`, which no name can leave."""
    path = folder.joinpath(*PurePosixPath(name).parts)
    if not absolute(path).is_relative_to(absolute(folder)):
        raise ValueError(f"'{name}' lies outside {folder}")
    return path


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digests_of(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}


def data_digest(data: Any) -> str:
    """The SHA-256 of plain data."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def to_json(data: Any) -> bytes:
    # A file name that is not valid Unicode comes out as JSON's own escape for it.
    return (json.dumps(data, indent=1, ensure_ascii=False) + "\n").encode(errors="backslashreplace")
