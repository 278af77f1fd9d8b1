"""Whether a logger has finished with a run's files, for `--quiet-for`.

A file's times cannot settle that: on Windows, and on its shares, they may stand still for as long as the logger keeps
the file open. So the sizes are watched too, from sweep to sweep.
"""

import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from dryout.lab.runs import Run
from dryout.store.files import data_digest
from dryout.store.sweep_cache import FileStamp, SweepCache

SECOND_LOOK = 2.0
"""Seconds for which logs are watched even if their times say that they are old. All runs share this one wait."""


class _Sighting(NamedTuple):
    sizes: str
    times: str
    since: float
    """When the files were first seen like this."""
    times_can_stand_still: bool


class QuietWatch:
    def __init__(self, runs: Iterable[Run], quiet_for: float, cache: SweepCache) -> None:
        self._quiet_for, self._cache = quiet_for, cache
        for run in runs if quiet_for else ():
            with suppress(OSError):
                self._look(run)

    def is_quiet(self, run: Run) -> bool:
        try:
            return not self._quiet_for or self._is_quiet(run)
        except OSError:  # the job will meet this too, and say so
            return True

    def _is_quiet(self, run: Run) -> bool:
        seen, age = self._look(run)
        watched = time.time() - seen.since
        if watched >= self._quiet_for:
            return True
        if seen.times_can_stand_still or age < self._quiet_for:
            return False
        time.sleep(max(0.0, min(SECOND_LOOK, self._quiet_for) - max(0.0, watched)))
        return self._look(run)[0] == seen

    def _look(self, run: Run) -> tuple[_Sighting, float]:
        """With the seconds since the last change, by the files' own times."""
        stamps = [FileStamp.of(path) for path in run.logs]
        sizes = data_digest([stamp.size for stamp in stamps])
        times = data_digest([(stamp.modified, stamp.changed, stamp.inode) for stamp in stamps])
        seen = _Sighting(sizes, times, time.time(), times_can_stand_still=sys.platform == "win32")
        if known := self._cache.get("sighting", run.path):
            earlier = _Sighting(*known)
            if (earlier.sizes, earlier.times) == (sizes, times):
                seen = earlier
            elif earlier.times == times or earlier.times_can_stand_still:
                seen = seen._replace(times_can_stand_still=True)
        self._cache.put("sighting", run.path, list(seen))
        return seen, min(stamp.age() for stamp in stamps)
