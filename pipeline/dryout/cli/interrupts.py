"""Python drops a Ctrl-C that lands in a finalizer, and the command would run on. Such a one is raised again."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_FINALIZER_TIME = 0.05  # s


@contextmanager
def keeping_interrupts() -> Iterator[None]:
    earlier = sys.unraisablehook

    def on_dropped(dropped: "sys.UnraisableHookArgs") -> None:
        # `serve` takes SIGTERM as Ctrl-C, and a shell's background job ignores SIGINT.
        stops = [s for s in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(s) is signal.default_int_handler]
        if stops and issubclass(dropped.exc_type, KeyboardInterrupt):
            threading.Timer(_FINALIZER_TIME, signal.raise_signal, stops[:1]).start()
        else:
            earlier(dropped)

    sys.unraisablehook = on_dropped
    try:
        yield
    finally:
        sys.unraisablehook = earlier
