"""What a raw folder holds, and where each result goes."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from dryout.encoding import printable
from dryout.errors import UsageError
from dryout.lab.faults import Fault, fault_of
from dryout.lab.runs import RIG_FILE, Run, is_clutter, is_document, lookups_of, may_be_log, run_at
from dryout.paths import absolute
from dryout.store.names import BENCHMARK, CONTENTS, INDEX, POINTS_CSV, POINTS_PARQUET, PRESSURE_DROPS, THERMAL_POINTS

POINTS_SUFFIX = ".points.csv"

_BESIDE_CAMPAIGNS = (INDEX, CONTENTS, BENCHMARK, POINTS_CSV, POINTS_PARQUET, THERMAL_POINTS, PRESSURE_DROPS, "figures")
_BESIDE_RUNS = (INDEX, "chf_table.xlsx", "chf_table.tex", "methods.tex", "figures")
_NOTES = re.compile(r"notes?|readme", re.IGNORECASE)
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.DOTALL)


@dataclass(frozen=True)
class Campaign:
    name: str | None
    """None for runs that are reduced on their own."""
    rig_file: Path
    runs: Sequence[Run]
    refused: Mapping[str, Fault] = field(default_factory=dict)
    """Runs that cannot be tried, by name."""
    ignored: Sequence[Path] = ()
    """Visible files that are not runs. The user is told, in case one was meant to be."""


@dataclass(frozen=True)
class Lab:
    campaigns: Sequence[Campaign]
    points_files: Sequence[Path]
    problems: Sequence[Fault]
    unrigged: Sequence[Path]
    """Folders without a rig file."""

    @property
    def ignored(self) -> list[Path]:
        inside = [path for campaign in self.campaigns for path in campaign.ignored if path not in self.points_files]
        return [*self.unrigged, *inside]


def find_lab(raw: Path, out: Path) -> Lab:
    """The campaigns in `raw`, which may also be one campaign itself."""
    if not raw.is_dir():
        raise UsageError(f"{raw} is not a folder. If it is on a share, check that the share is mounted.")
    entries = _visible(raw)
    folders = [raw] if (raw / RIG_FILE).is_file() else [path for path in entries if path.is_dir()]
    rigged = [folder for folder in folders if _has_rig(folder)]
    _keep_apart(raw, out, rigged)
    clashes = _clashes({folder: folder.name for folder in rigged}, _BESIDE_CAMPAIGNS)
    campaigns, problems = [], list(dict.fromkeys(clashes.values()))
    for folder in (folder for folder in rigged if folder not in clashes):
        try:
            campaigns.append(_campaign(folder))
        except OSError as error:
            problems.append(fault_of(error))
    points_files = [path for path in entries if path.name.lower().endswith(POINTS_SUFFIX)]
    return Lab(campaigns, points_files, problems, [folder for folder in folders if folder not in rigged])


def chosen_runs(paths: Iterable[Path], rig_file: Path, out: Path) -> Campaign:
    """The runs that a user named. Settings and notes that a wildcard brought in are set aside."""
    rig_file = absolute(rig_file)
    given, lookups = list(dict.fromkeys(map(absolute, paths))), lookups_of(rig_file)
    if missing := [path for path in given if not path.exists()]:
        raise UsageError(f"{missing[0]}: there is no such file or folder.")
    ignored = [path for path in given if path.is_file() and (is_document(path) or path in lookups)]
    runs = [run_at(path, rig_file) for path in given if path not in ignored]
    if not runs:
        raise UsageError(f"{given[0]} is not a log. Name a logger file, or a folder of them.")
    for run in runs:
        if (out / run.name).resolve().is_relative_to(run.path.resolve()):
            raise UsageError(f"The result of {run.path} would land among its raw files. Choose another --out.")
    return _sorted_out(None, rig_file, runs, ignored, reserved=())


def _visible(folder: Path) -> list[Path]:
    return sorted((path for path in folder.iterdir() if not is_clutter(path)), key=lambda path: path.name)


def _has_rig(folder: Path) -> bool:
    try:
        return (folder / RIG_FILE).is_file()
    except PermissionError:  # such as lost+found at the top of a drive
        return False


def _keep_apart(raw: Path, out: Path, campaigns: Sequence[Path]) -> None:
    sources = [folder.resolve() for folder in (raw, *campaigns)]
    targets = [(out / name).resolve() for name in (*_BESIDE_CAMPAIGNS, *(folder.name for folder in campaigns))]
    if any(target.is_relative_to(source) or source.is_relative_to(target) for target in targets for source in sources):
        raise UsageError(f"Results in {out} would land among the raw files of {raw}. Choose an --out beside it.")


def _campaign(folder: Path) -> Campaign:
    rig_file, entries = folder / RIG_FILE, _visible(folder)
    settings = [path for path in entries if path.suffix == ".toml" and path.is_file()]
    lookups = {path for file in settings for path in lookups_of(rig_file, file)}
    runs = [run_at(path, rig_file) for path in entries if path not in lookups and _may_be_run(path)]
    runs = [run for run in runs if not lookups.issuperset(run.logs)]
    used = {rig_file, *lookups, *(path.parent for path in lookups)}
    used |= {path for run in runs for path in (run.path, run.run_file) if path}
    return _sorted_out(folder.name, rig_file, runs, [path for path in entries if path not in used], _BESIDE_RUNS)


def _may_be_run(path: Path) -> bool:
    if _NOTES.fullmatch(path.stem) or path.name.lower().endswith(POINTS_SUFFIX):
        return False
    return path.is_dir() or may_be_log(path)


def _sorted_out(
    name: str | None, rig_file: Path, runs: Sequence[Run], ignored: Sequence[Path], reserved: Collection[str]
) -> Campaign:
    faults = _clashes({run.path: run.name for run in runs}, reserved)
    for run in runs:
        if not run.logs:
            faults[run.path] = Fault(f"{run.path} holds no log.")
        elif name and run.logs != (run.path,) and _has_rig(run.path):
            faults[run.path] = Fault(f"{run.path} has its own {RIG_FILE}. Move it beside the other campaigns.")
    refused = {printable(run.name): faults[run.path] for run in runs if run.path in faults}
    return Campaign(name, rig_file, [run for run in runs if run.path not in faults], refused, ignored)


def _clashes(names: Mapping[Path, str], reserved: Collection[str]) -> dict[Path, Fault]:
    """The paths whose names cannot each have a folder of their own, on every file system."""
    by_folder = defaultdict(list)
    for path, name in names.items():
        by_folder[unicodedata.normalize("NFC", name).casefold().rstrip(". ")].append(path)
    faults: dict[Path, Fault] = {}
    for folder, paths in by_folder.items():
        listed = printable(" and ".join(map(str, paths)))
        if len(paths) > 1:
            remedy = "Rename one. If they are the files of one run, put them in one folder."
            message = f"{listed} have the same name, so their results would overwrite each other. {remedy}"
        elif folder in reserved:
            message = f"{listed}: dryout needs the name '{folder}' for its own output. Rename it."
        elif _WINDOWS_DEVICE.fullmatch(folder):
            message = f"{listed}: on Windows this names a device, so no folder of results can have it. Rename it."
        elif not folder or folder.startswith(".") or printable(folder) != folder or "\\" in folder:
            message = f"{listed}: this name cannot be given to a folder of results. Rename it."
        else:
            continue
        faults |= dict.fromkeys(paths, Fault(message))
    return faults
