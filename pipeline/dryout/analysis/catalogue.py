"""Every flag that a run can carry, by name."""

from dryout.analysis import flags as analysis
from dryout.chf import flags as chf
from dryout.flags import Flag
from dryout.ingest import flags as ingest
from dryout.reduce import flags as reduce

FLAGS = {
    flag.name: flag
    for module in (ingest, chf, reduce, analysis)
    for flag in vars(module).values()
    if isinstance(flag, Flag)
}
