"""Every flag that a run can carry, by name."""

from dryout.analysis import flags as analysis
from dryout.chf import flags as chf
from dryout.flags import SEPARATOR, Flag
from dryout.fluids import flags as fluids
from dryout.ingest import flags as ingest
from dryout.reduce import flags as reduce
from dryout.validation import flags as validation

FLAGS = {
    flag.name: flag
    for module in (ingest, chf, reduce, validation, fluids, analysis)
    for flag in vars(module).values()
    if isinstance(flag, Flag)
}


def to_note(cell: str) -> list[Flag]:
    """The flags of a table's cell that belong in a list of runs: warnings, and a person's decisions."""
    flags = [FLAGS[name] for name in cell.split(SEPARATOR) if name in FLAGS]
    return [flag for flag in flags if flag.severity == "warning" or flag is analysis.DECIDED]
