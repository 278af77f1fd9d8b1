"""Telling whoever started the flow how far it is."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Progress = Callable[[str, int, int], None]
"""Is told what is being done, and how many of how many parts are finished."""

# Not a parameter of the flow, since Prefect sends those to every Dask worker.
_listener: ContextVar[Progress] = ContextVar("progress", default=lambda *_: None)


def announce(doing: str, done: int = 0, total: int = 0) -> None:
    _listener.get()(doing, done, total)


@contextmanager
def announcing_to(listener: Progress) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
