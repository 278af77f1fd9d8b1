"""From what a user calls a fluid to its properties."""

import re
from functools import cache
from pathlib import Path

import numpy as np

from dryout.errors import UsageError, suggestion
from dryout.fluids.base import Fluid
from dryout.fluids.cache import Arrays, cached
from dryout.fluids.coolants import COOLANTS
from dryout.fluids.fitted import FittedFluid

_TABLE_EXTENSIONS = (".csv", ".tsv", ".txt", ".dat", ".gz", ".xlsx", ".xls", ".ods", ".parquet")
# Not R1336mzz: both of its isomers are in use, and they boil 26 K apart.
_USUAL_ISOMERS = {"R1234ze": "R1234ze(E)", "R1233zd": "R1233zd(E)"}
_COOLANTS = {coolant.name: coolant for coolant in COOLANTS}


def get_fluid(name: str, folder: Path | None = None) -> Fluid:
    """The fluid of this name, in any usual spelling. A relative path to a table starts at `folder`."""
    if path := saturation_table_path(name, folder):
        if not path.is_file():
            raise UsageError(f"fluid: there is no saturation table {path}. Its path starts at the file that names it.")
        from dryout.fluids.tabulated import read_saturation_table

        return read_saturation_table(path, _by_name)
    if fluid := _by_name(name):
        return fluid
    known = sorted(set(_known_names().values()))
    isomers = [other for other in known if _folded(other) in (f"{_folded(name)}e", f"{_folded(name)}z")]
    hint = f" Say which isomer: {' or '.join(isomers)}." if isomers[1:] else suggestion(name, known)
    raise UsageError(
        f"fluid {name!r} is not in CoolProp or among dryout's coolants.{hint} "
        "For another fluid, give the path of a saturation table."
    )


def saturation_table_path(name: str, folder: Path | None = None) -> Path | None:
    """The file that a fluid's name stands for, if it is a path: one with a table's extension."""
    return Path(folder or "", name) if name.lower().endswith(_TABLE_EXTENSIONS) else None


def source_in_words(name: str) -> str:
    """Where the properties of the fluid of this name come from."""
    if saturation_table_path(name):
        return "a saturation table"
    coolant = _COOLANTS.get(get_fluid(name).name)
    if coolant is None:
        return "CoolProp"
    return f"{'CoolProp and ' * bool(coolant.in_coolprop)}the sources that dryout's manual lists for {coolant.name}"


def _by_name(name: str) -> Fluid | None:
    known = _known_names().get(_folded(name))
    return _built_in(known) if known else None


@cache
def _built_in(name: str) -> Fluid:
    coolant = _COOLANTS.get(name)
    if coolant is None:
        return FittedFluid(name)
    from dryout.fluids.tabulated import read_coolant

    return read_coolant(coolant, FittedFluid(coolant.in_coolprop) if coolant.in_coolprop else None)


def _folded(name: str) -> str:
    bare = re.sub(r"[\s_\-‐–()]", "", name).casefold()
    return re.sub(r"^(?:h?cfc|hfc|hc?fo|freon)(?=\d)", "r", bare)


@cache
def _known_names() -> dict[str, str]:
    def build() -> Arrays:
        from dryout.fluids import exact

        pairs = [(alias, name) for name, others in exact.aliases().items() for alias in (name, *others) if alias]
        return {"pairs": np.array(pairs)}

    coolants = [(alias, coolant.name) for coolant in COOLANTS for alias in (coolant.name, *coolant.aliases)]
    pairs = [*cached("aliases", build)["pairs"].tolist(), *_USUAL_ISOMERS.items(), *coolants]
    return {_folded(alias): name for alias, name in pairs}
