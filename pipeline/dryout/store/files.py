"""Writing files so that a reader never sees half of one."""

import os
import uuid
from collections.abc import Mapping
from pathlib import Path, PurePosixPath


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write `files`, named by relative POSIX paths, under `folder`. Each appears whole or not at all."""
    for name, content in files.items():
        path = folder.joinpath(*PurePosixPath(name).parts)
        if not Path(os.path.normpath(path.absolute())).is_relative_to(os.path.normpath(folder.absolute())):
            raise ValueError(f"'{name}' lies outside {folder}")
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f".{uuid.uuid4().hex}.part")
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
