"""Paths as the user sees them, with links left as links."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def cache_folder() -> Path:
    """What dryout keeps for this user. No result lies there."""
    return Path(os.environ.get("DRYOUT_CACHE") or user_cache_path("dryout"))


def absolute(path: Path) -> Path:
    """Unlike `resolve`, this leaves a link its own name and place."""
    return Path(os.path.normpath(path.absolute()))


def relative(path: Path, folder: Path) -> str:
    if path.parent == folder:
        return path.name
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()
