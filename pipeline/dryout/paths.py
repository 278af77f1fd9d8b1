"""Paths as the user sees them, with links left as links."""

import os
from pathlib import Path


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
