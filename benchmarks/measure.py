"""Wall time and peak memory of a whole command."""

import contextlib
import itertools
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import psutil

_POLL_SECONDS = 0.05
_POLLS_PER_SEARCH = 10  # for children: that reads every process of the system, on a core that the command needs


@dataclass(frozen=True)
class Usage:
    seconds: float
    peak_mb: float
    stdout: str


@dataclass(frozen=True)
class Figure:
    """One measured value, and the most that it may be."""

    name: str
    value: float
    limit: float | None
    unit: str
    detail: str = ""

    @classmethod
    def ratio(cls, name: str, ours: Usage, other: Usage, limit: float | None) -> "Figure":
        return cls(
            name, ours.seconds / other.seconds, limit, "x", f"{ours.seconds:.2f} s against {other.seconds:.2f} s"
        )

    @property
    def holds(self) -> bool:
        return self.limit is None or self.value <= self.limit


def run(command: list[object], environment: Mapping[str, str] | None = None) -> Usage:
    """Run a command that must succeed. Memory is the resident size of it and its children, polled."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(words, stdout=out, stderr=errors, env=environment)
        for poll in itertools.count():
            if poll % _POLLS_PER_SEARCH == 0:
                family = _family(process)
            peak = max(peak, sum(map(_resident, family)))
            with contextlib.suppress(psutil.TimeoutExpired):
                status = process.wait(_POLL_SECONDS)
                break
        seconds = time.perf_counter() - start
        out.seek(0)
        errors.seek(0)
        if status:
            sys.stderr.write(errors.read().decode(errors="replace"))
            raise subprocess.CalledProcessError(status, words)
        return Usage(seconds, peak / 1e6, out.read().decode(errors="replace"))


def dryout(*words: object) -> Usage:
    return run([sys.executable, "-m", "dryout", *words])


def quickest(repeats: int, *commands: Callable[[], Usage]) -> list[Usage]:
    """The best time of each command. They take turns, so that a busy moment slows all alike."""
    rounds = [[command() for command in commands] for _ in range(repeats)]
    return [min(usages, key=lambda usage: usage.seconds) for usages in zip(*rounds, strict=True)]


def _family(process: psutil.Process) -> list[psutil.Process]:
    with contextlib.suppress(psutil.Error):
        return [process, *process.children(recursive=True)]
    return []


def _resident(process: psutil.Process) -> int:
    with contextlib.suppress(psutil.Error):
        return int(process.memory_info().rss)
    return 0
