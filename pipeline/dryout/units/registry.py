"""pint's registry. Parsing its definitions takes longer than importing it, so the result is kept for this user."""

import hashlib
import os
import platform
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pint

from dryout.paths import cache_folder

_SEAL = "seal"


class _KeptRegistry(pint.UnitRegistry[Any]):
    _knows_equivalents = False

    def get_compatible_units(self, *arguments: Any, **options: Any) -> Any:
        # When pint loads its cache it leaves out the table that this needs, and would find no unit.
        if not self._knows_equivalents:
            self._build_cache()
            self._knows_equivalents = True
        return super().get_compatible_units(*arguments, **options)


def unit_registry() -> pint.UnitRegistry[Any]:
    folder = cache_folder() / f"pint-{pint.__version__}-python-{platform.python_version()}"
    try:
        if not folder.is_dir():
            _keep_in(folder)
        if hasattr(os, "getuid") and folder.stat().st_uid != os.getuid():  # a pickle can run code
            return pint.UnitRegistry()
        if (folder / _SEAL).read_bytes() == _seal_of(folder):
            return _KeptRegistry(cache_folder=folder)
    except Exception:  # the folder may be read-only, and pint's loading fails with many unrelated types
        pass
    shutil.rmtree(folder, ignore_errors=True)
    return pint.UnitRegistry()


def _seal_of(folder: Path) -> bytes:
    """One changed byte could be the size of a unit."""
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(folder.glob("*.pickle")))).digest()


def _keep_in(folder: Path) -> None:
    """All at once, since other processes may be starting too."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=folder.parent) as scratch:
        pint.UnitRegistry(cache_folder=(draft := Path(scratch, "units")))
        (draft / _SEAL).write_bytes(_seal_of(draft))
        try:
            draft.rename(folder)
        except OSError:
            if not folder.is_dir():
                raise
