"""Failures as plain data, and trying again where that can help."""

import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from dryout.errors import DryoutError

T = TypeVar("T")

PAUSES = (0.5, 1.0, 2.0)
"""Seconds before each further try."""


class StillChanging(DryoutError):
    """A file changed while it was read."""

    def __init__(self, path: Path) -> None:
        super().__init__(f"{path} is still being written. Try again when it is closed.")


@dataclass(frozen=True)
class Fault:
    message: str
    exit_status: int = 1
    transient: bool = False
    """It does not follow from the data, so the next sweep tries again."""
    traceback: str = field(default="", compare=False)


def fault_of(error: Exception) -> Fault:
    trace = "".join(traceback.format_exception(error))
    if isinstance(error, DryoutError):
        return Fault(str(error), error.exit_status, isinstance(error, StillChanging), trace)
    if isinstance(error, OSError):
        return Fault(f"{error.filename}: {error.strerror}." if error.filename else str(error), 1, True, trace)
    if isinstance(error, MemoryError):
        return Fault("there was not enough memory. Try fewer --workers.", 1, True, trace)
    message = f"a fault in dryout itself ({type(error).__name__}: {error}). Add --debug to see where."
    return Fault(message, traceback=trace)


def with_retries(action: Callable[[], T]) -> T:
    """What `action` returns, tried again after an I/O error or a file that changed."""
    for pause in PAUSES:
        try:
            return action()
        except (OSError, StillChanging):
            time.sleep(pause)
    return action()
