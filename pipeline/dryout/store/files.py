"""Writing files so that a reader never sees half of one."""

import hashlib
import json
import os
import uuid
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import Any

from dryout.paths import absolute

Written = tuple[str, str]
"""The name and SHA-256 of a file that dryout wrote."""

_IN_USE = "If it is open in Excel or another program, close it, and the next sweep or call will finish the work"


def write_files(folder: Path, files: Mapping[str, bytes | None], drafts: Path | None = None) -> None:
    """Write `files`, named by relative POSIX paths, under `folder`, in their order. None deletes a file.

    Each appears whole or not at all. All are drafted first, in `drafts` or beside their places, so a full disk changes
    nothing. If one cannot be put in place, as on Windows while it is open in Excel, those before it are put back.
    """
    wanted = {inside(folder, name): content for name, content in files.items()}
    before = {path: _content(path) for path in wanted}
    changes = {path: content for path, content in wanted.items() if content != before[path]}
    done: list[Path] = []
    try:
        for path in _put_in_place(changes, drafts):
            done.append(path)
    except OSError:
        with suppress(OSError):
            list(_put_in_place({path: before[path] for path in reversed(done)}, drafts))
        raise


def _content(path: Path) -> bytes | None:
    with _naming(path):
        return path.read_bytes() if path.is_file() else None


def _put_in_place(changes: Mapping[Path, bytes | None], drafts: Path | None) -> Iterator[Path]:
    """Yields each path once it has changed."""
    drafted: dict[Path, Path] = {}
    try:
        for path, content in changes.items():
            if content is not None:
                drafted[path] = (drafts or path.parent) / f".{uuid.uuid4().hex}.part"
                with _naming(path):
                    _draft(drafted[path], content)
        for path in changes:
            with _naming(path):
                if path in drafted:
                    path.parent.mkdir(parents=True, exist_ok=True)
                    drafted[path].replace(path)
                else:
                    path.unlink()
            yield path
    finally:
        for leftover in drafted.values():
            with suppress(OSError):
                leftover.unlink()


def _draft(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as draft:
        draft.write(content)
        draft.flush()
        os.fsync(draft.fileno())


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """The user knows the file, not its draft."""
    try:
        yield
    except OSError as error:
        may_be_open = isinstance(error, PermissionError) and os.path.isfile(path)  # noqa: PTH113, which never raises
        cause = (error.strerror or str(error)).rstrip(".")
        raise type(error)(error.errno, f"{cause}. {_IN_USE}" if may_be_open else cause, str(path)) from error


def still_own(folder: Path, own: Iterable[Written]) -> Iterator[str]:
    """Those of these files that are still as dryout wrote them."""
    for name, digest in own:
        with suppress(FileNotFoundError, ValueError):
            if file_digest(inside(folder, name)) == digest:
                yield name


def remove_empty_folders(folder: Path, names: Iterable[str]) -> None:
    """Those in which these files lay."""
    for name in names:
        with suppress(OSError):
            for parent in PurePosixPath(name).parents[:-1]:
                (folder / parent).rmdir()


def copies_of_foreign(folder: Path, files: Mapping[str, bytes], own: Collection[Written]) -> dict[str, bytes]:
    """What writing `files` would destroy that is not dryout's `own` work, under names that keep it."""
    copies = {}
    for name, content in files.items():
        path = inside(folder, name)
        if (found := _content(path)) is None or found == content:
            continue
        if (name, digest := hashlib.sha256(found).hexdigest()) not in own:
            copies[PurePosixPath(name).with_suffix(f".kept-{digest[:8]}{path.suffix}").as_posix()] = found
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
