"""Child processes that cannot outlive dryout.

A child talks to its parent in pickles over its standard streams, and stops when its input closes. The operating
system closes that even after `kill -9`.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import IO, Any

_GRACE = 10.0  # s


class Child:
    """Runs a module. Ctrl-C reaches the parent alone, which then stops its children in good order."""

    def __init__(self, module: str, environment: Mapping[str, str] | None = None, log: IO[bytes] | None = None) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=os.environ | dict(environment or {}),
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def ask(self, question: object, meanwhile: Callable[[], None] = lambda: None) -> Any:
        """The child's answer. Raises EOFError if it died first."""
        assert self._process.stdin
        assert self._process.stdout
        with _as_death():
            _send(question, self._process.stdin)
        meanwhile()
        with _as_death():
            return pickle.load(self._process.stdout)

    def stop(self) -> None:
        assert self._process.stdin
        assert self._process.stdout
        try:
            with suppress(OSError):
                self._process.stdin.close()
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_GRACE)
        finally:
            self._process.kill()
            self._process.wait()
            self._process.stdout.close()


@contextmanager
def _as_death() -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, pickle.UnpicklingError) as error:
        raise EOFError from error


def listen(on_question: Callable[[Any], None], on_close: Callable[[], None]) -> Callable[[object], None]:
    """The child's end. Returns the function with which to answer."""
    # Libraries that print or read must not get at these pipes.
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def watch() -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                on_question(pickle.load(questions))
        on_close()

    def answer(value: object) -> None:
        with suppress(OSError):  # the parent has gone, as `watch` is about to find
            _send(value, answers)

    threading.Thread(target=watch, daemon=True).start()
    return answer


@contextmanager
def loading_libraries() -> Iterator[None]:
    """What is made within stays for good, so the garbage collector need not search it, now or later."""
    gc.disable()
    yield
    gc.freeze()
    gc.enable()


def _send(value: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(value))
    pipe.flush()
