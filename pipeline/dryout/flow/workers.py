"""Local worker processes.

In the usual process pools one death breaks the whole pool, and does not say which job caused it. Here a log that
exhausts the memory fails its own run alone.
"""

import os
import threading
from queue import SimpleQueue
from typing import Self

from dryout.flow.children import Child, listen, loading_libraries
from dryout.lab.faults import Fault
from dryout.lab.jobs import Job, Outcome

_TRIES = 2


class Workers:
    """As many processes as there are threads that call `perform` at once."""

    def __init__(self) -> None:
        self._idle: list[Child] = []
        self._started: list[Child] = []
        self._lock = threading.Lock()
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closed = True
        while self._started:
            self._started.pop().stop()

    def start_one(self) -> None:
        """Ahead of its first job, for which it then has its libraries loaded."""
        self._started.append(Child(__name__))
        self._idle.append(self._started[-1])

    def perform(self, job: Job) -> Outcome:
        for _ in range(_TRIES):
            with self._lock:
                if self._closed:
                    break
                if not self._idle:
                    self.start_one()
                worker = self._idle.pop()
            try:
                outcome: Outcome = worker.ask(job)
            except EOFError:
                worker.stop()
                continue
            self._idle.append(worker)
            return outcome
        return died(job, "Check the free memory")


def died(job: Job, remedy: str) -> Outcome:
    return Outcome(Fault(f"{job.path}: the worker that was reducing it died. {remedy}, and run again.", transient=True))


def _work() -> None:
    jobs: SimpleQueue[Job] = SimpleQueue()
    answer = listen(jobs.put, on_close=lambda: os._exit(0))  # a worker writes no result, so it may stop anywhere
    with loading_libraries():
        import dryout.lab.work  # noqa: F401 - now, while no job waits for it
        from dryout.lab.attempts import perform

    while True:
        answer(perform(jobs.get()))


if __name__ == "__main__":
    _work()
