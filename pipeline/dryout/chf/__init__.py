"""Whether a run reached the critical heat flux, and where."""

from dryout.chf.backflow import find_backflow
from dryout.chf.caveats import caveats
from dryout.chf.rows import judge_rows
from dryout.chf.verdict import Verdict, judge_log

__all__ = ["Verdict", "caveats", "find_backflow", "judge_log", "judge_rows"]
