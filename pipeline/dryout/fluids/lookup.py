"""From what a user calls a fluid to its properties."""

import re
from functools import cache
from pathlib import Path

import numpy as np

from dryout.errors import UsageError, suggestion
from dryout.fluids.base import Fluid
from dryout.fluids.cache import Arrays, cached
from dryout.fluids.fitted import FittedFluid


def get_fluid(name: str, folder: Path | None = None) -> Fluid:
    """The fluid of this name, in any usual spelling. A relative path to a table starts at `folder`."""
    known = _coolprop_names()
    if _folded(name) not in known:
        raise UsageError(
            f"fluid '{name}' is not in CoolProp.{suggestion(name, known.values())} "
            "For a fluid that it lacks, give the path of a saturation table."
        )
    return _fitted(known[_folded(name)])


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
