"""From what a user calls a fluid to its properties."""

import re
from functools import cache
from pathlib import Path

import numpy as np

from dryout.errors import UsageError, suggestion
from dryout.fluids.base import Fluid
from dryout.fluids.cache import Arrays, cached
from dryout.fluids.fitted import FittedFluid

_TABLE_EXTENSIONS = (".csv", ".tsv", ".txt", ".dat", ".gz", ".xlsx", ".xls", ".ods", ".parquet")


def get_fluid(name: str, folder: Path | None = None) -> Fluid:
    """The fluid of this name, in any usual spelling. A relative path to a table starts at `folder`."""
    if path := saturation_table_path(name, folder):
        if not path.is_file():
            raise UsageError(f"fluid: there is no saturation table {path}.")
        from dryout.fluids.tabulated import read_saturation_table

        return read_saturation_table(path, _in_coolprop)
    if fluid := _in_coolprop(name):
        return fluid
    raise UsageError(
        f"fluid {name!r} is not in CoolProp.{suggestion(name, _coolprop_names().values())} "
        "For a fluid that it lacks, give the path of a saturation table."
    )


def saturation_table_path(name: str, folder: Path | None = None) -> Path | None:
    """The file that a fluid's name stands for, if it is a path: one with a table's extension."""
    return Path(folder or "", name) if name.lower().endswith(_TABLE_EXTENSIONS) else None


def _in_coolprop(name: str) -> Fluid | None:
    known = _coolprop_names().get(_folded(name))
    return _fitted(known) if known else None


_fitted = cache(FittedFluid)


def _folded(name: str) -> str:
    return re.sub(r"[\s_\-‐–()]", "", name).casefold()


@cache
def _coolprop_names() -> dict[str, str]:
    def build() -> Arrays:
        from dryout.fluids import exact

        aliases = exact.aliases()
        names = {_folded(alias): name for name, others in aliases.items() for alias in others if alias}
        # Without a suffix, the trade means the trans isomer.
        names |= {_folded(name.removesuffix("(E)")): name for name in aliases if name.endswith("(E)")}
        names |= {_folded(name): name for name in aliases}
        return {"pairs": np.array(list(names.items()))}

    return {str(spelling): str(name) for spelling, name in cached("names", build)["pairs"]}
