"""The versions of everything that can change a number."""

import hashlib
import sys
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path

import dryout

SOURCE = "dryout source"
_SOURCES = ("**/*.py", "formats/*.c", "fluids/*/*.csv", "report/templates/*.*")
_LIBRARIES = (
    "CoolProp",
    "h5py",
    "npTDMS",
    "numpy",
    "pandas",
    "pint",
    "pyarrow",
    "python-calamine",
    "scipy",
    "thermocouple-its90",
    "tzdata",
)


@cache
def versions() -> dict[str, str]:
    """Read from the packages' metadata, so that none of them is imported."""
    own = {"dryout": dryout.__version__, SOURCE: _source_digest(), "python": "{}.{}".format(*sys.version_info)}
    return own | {name: version(name) for name in _LIBRARIES}


def same_dryout(software: Mapping[str, str]) -> bool:
    """Whether these versions name this very dryout, with whatever libraries."""
    return all(software.get(name) == versions()[name] for name in ("dryout", SOURCE))


def _source_digest() -> str:
    """Tells apart two copies that were installed from different commits under one version number."""
    digest = hashlib.sha256()
    package = Path(dryout.__file__).parent
    for path in sorted((path for pattern in _SOURCES for path in package.glob(pattern)), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
