"""Which files make up a run. Decided without parsing a log or validating a rig file, so that it is quick."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from dryout.encoding import read_toml
from dryout.paths import absolute, relative

RIG_FILE = "rig.toml"

_CLUTTER = re.compile(
    r"[.~].*|#.*#|.*(~|\.(tdms_index|tmp|swp|lock|lck|part|crdownload))|thumbs\.db|desktop\.ini|__macosx|@eadir",
    re.IGNORECASE | re.DOTALL,
)
_DOCUMENT = re.compile(
    r"\.(toml|md|rst|tex|pdf|docx?|odt|rtf|pptx?|html?|png|jpe?g|gif|bmp|tiff?|svg|heic|avi|mp4|mov|cine"
    r"|py|ipynb|m|vi|zip|7z|bak|orig|lnk|url)",
    re.IGNORECASE,
)
_TABLE_SUFFIXES = (".csv", ".tsv", ".lvm", ".tdms", ".xlsx", ".xls", ".ods", ".mat", ".dat")
_NUMBER = re.compile(rb'"?[-+]?\.?\d[-+\d.:/eET]*"?')
_PEEK = 65_536


@dataclass(frozen=True)
class Run:
    name: str
    path: Path
    """Its file, or its folder."""
    rig_file: Path
    run_file: Path | None
    logs: tuple[Path, ...]
    lookups: tuple[Path, ...]
    """The calibration and saturation tables that its settings name."""
    fits_heat_loss: bool

    def inputs(self) -> dict[str, Path]:
        """Every file that the result depends on, by its path from the rig file's folder."""
        files = (*self.logs, self.rig_file, *filter(None, [self.run_file]), *self.lookups)
        return {relative(path, self.rig_file.parent): path for path in files}


def run_at(path: Path, rig_file: Path) -> Run:
    """The run in this file or folder, as it is now."""
    is_folder = path.is_dir()
    name = path.name if is_folder else Path(re.sub(r"(?i)\.gz$", "", path.name)).stem
    beside = path.parent / f"{name}.toml"
    run_file = beside if beside != rig_file and beside.is_file() else None
    layers = [_settings(file) for file in (rig_file, run_file) if file]
    lookups = lookups_of(rig_file, run_file)
    logs = tuple(file for file in _logs_under(path) if file not in lookups) if is_folder else (path,)
    methods = [loss["method"] for s in layers if isinstance(loss := s.get("heat_loss"), dict) and "method" in loss]
    return Run(name, path, rig_file, run_file, logs, lookups, methods[-1:] in (["fit"], ["dry"]))


def lookups_of(rig_file: Path, run_file: Path | None = None) -> tuple[Path, ...]:
    names = [name for file in (rig_file, run_file) if file for name in _named_files(_settings(file))]
    paths = {absolute(rig_file.parent / name) for name in names}
    return tuple(sorted(filter(os.path.isfile, paths)))


def is_clutter(path: Path) -> bool:
    """Hidden files, and what editors, browsers and file managers leave behind."""
    return bool(_CLUTTER.fullmatch(path.name))


def is_document(path: Path) -> bool:
    return bool(_DOCUMENT.fullmatch(path.suffix))


def may_be_log(path: Path) -> bool:
    """False only for what is plainly something else. A doubtful file is tried, and fails aloud."""
    if is_document(path):
        return False
    if path.suffix.lower() in _TABLE_SUFFIXES:
        return True
    try:
        with path.open("rb") as file:
            head = file.read(_PEEK)
    except OSError:
        return True
    if head.startswith((b"\xff\xfe", b"\xfe\xff")):  # UTF-16
        head = head.replace(b"\0", b"")
    return b"\0" in head or len(head) == _PEEK or sum(map(_is_row_of_numbers, head.splitlines())) >= 3


def _is_row_of_numbers(line: bytes) -> bool:
    cells = re.findall(rb"[^\s,;|]+", line)
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
    return numbers >= 2 and 2 * numbers >= len(cells)


def _logs_under(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.iterdir(), key=lambda path: path.name):
        if is_clutter(path):
            continue
        if path.is_dir():
            yield from _logs_under(path)
        elif may_be_log(path):
            yield path


def _settings(path: Path) -> dict[str, Any]:
    try:
        return _parsed(path.read_bytes())
    except (FileNotFoundError, ValueError):  # load_rig will say what is wrong with it
        return {}


@lru_cache(maxsize=8)
def _parsed(content: bytes) -> dict[str, Any]:
    return read_toml(content)


def _named_files(settings: Any, *, wanted: bool = False) -> Iterator[str]:
    """Every string under `fluid` or a `calibration`. Those that name no file drop out later."""
    if isinstance(settings, dict):
        for key, value in settings.items():
            yield from _named_files(value, wanted=wanted or key in ("fluid", "calibration"))
    elif wanted and isinstance(settings, str):
        yield settings
