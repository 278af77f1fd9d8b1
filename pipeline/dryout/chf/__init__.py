"""From a run's steps to its tests: whether each reached the critical heat flux, where, and how.

`wet_curve` says what a wet wall would read, `rule` what it means to read more, and `judging` walks through the run.
"""

from dryout.chf.backflow import find_backflow
from dryout.chf.caveats import caveats
from dryout.chf.judging import Overrules, judge
from dryout.chf.marks import reached_at
from dryout.chf.repeats import superseded
from dryout.chf.rewetting import still_dry
from dryout.chf.verdict import Verdict, approach_of

__all__ = [
    "Overrules",
    "Verdict",
    "approach_of",
    "caveats",
    "find_backflow",
    "judge",
    "reached_at",
    "still_dry",
    "superseded",
]
