"""A Prefect server to talk to: the user's own, or else one on loopback that lives as long as it is needed.

Prefect can start its temporary server itself, but that one survives `kill -9` and prints tracebacks on the way out.
"""

import os
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from queue import SimpleQueue

import httpx
from filelock import FileLock

from dryout.errors import DryoutError
from dryout.flow import own_home
from dryout.flow.access import check_access, explained, proxies_for
from dryout.flow.children import Child, listen, loading_libraries

_HOST, _USUAL_PORT = "127.0.0.1", 4200
_DATABASE = "prefect.db"
_FLUSH_TIME = 10  # s


@dataclass(frozen=True)
class Server:
    ui_url: str
    is_own: bool


@contextmanager
def prefect_server(*, full: bool, meanwhile: Callable[[], None] = lambda: None) -> Iterator[Server]:
    """A `full` server also runs schedules and the UI. `meanwhile` fills the wait for an own server."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker
    from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, get_current_settings, temporary_settings

    settings = get_current_settings()
    with ExitStack() as stack:
        stack.enter_context(proxies_for(settings.api.url or f"http://{_HOST}"))
        if settings.api.url:
            check_access(settings.api.url)
            server = Server(settings.ui_url or settings.api.url, is_own=False)
        else:
            server = Server(_start(settings.home, full, meanwhile, stack), is_own=True)
            password = settings.server.api.auth_string  # which the new server has read too
            access = {PREFECT_API_URL: f"{server.ui_url}/api", PREFECT_API_AUTH_STRING: password}
            stack.enter_context(temporary_settings({key: value for key, value in access.items() if value}))
        stack.callback(EventsWorker.drain_all, _FLUSH_TIME)
        stack.callback(APILogWorker.drain_all, _FLUSH_TIME)
        try:
            yield server
        except httpx.HTTPError as error:
            raise explained(error, server.ui_url) from error


def _start(home: Path, full: bool, meanwhile: Callable[[], None], stack: ExitStack) -> str:
    own_home().mkdir(parents=True, exist_ok=True)
    environment = {
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": f"http://{_HOST}",  # no other site's page may call it
        # Events would be most of the database, and they outlive the flow runs that `serve` deletes.
        "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_ENABLED": "false",
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        "PREFECT_UI_API_URL": "/api",
        "PREFECT_UI_ENABLED": str(full),
        "PREFECT_UI_STATIC_DIRECTORY": str(own_home() / "ui"),  # which Prefect empties as it sees fit
    }
    log = home / "dryout-server.log"
    with FileLock(home / "dryout-server.lock"), log.open("wb") as file, _whole_database(home):
        child = Child(__name__, environment, file)
        stack.callback(child.stop)
        try:
            return f"http://{_HOST}:{child.ask(full, meanwhile)}"
        except EOFError:
            raise DryoutError(
                f"Prefect's server did not start. {log} says why. If its database is damaged, move "
                f"{home / _DATABASE} away; no result is kept there."
            ) from None


@contextmanager
def _whole_database(home: Path) -> Iterator[None]:
    """A database whose making was cut short would fail every later start. In dryout's own folder it is made anew."""
    if not home.samefile(own_home()):
        yield
        return
    unfinished = home / "dryout-database-unfinished"
    if unfinished.exists():
        for ending in ("", "-wal", "-shm", "-journal"):
            (home / f"{_DATABASE}{ending}").unlink(missing_ok=True)
    if not (home / _DATABASE).exists():
        unfinished.touch()
    yield
    unfinished.unlink(missing_ok=True)


def _serve() -> None:
    """The child process. It is asked whether to be a full server, and answers with its port once it is ready."""
    questions: SimpleQueue[bool] = SimpleQueue()
    started, closed = threading.Event(), threading.Event()
    answer = listen(questions.put, on_close=lambda: closed.set() if started.is_set() else os._exit(0))
    full = questions.get()

    with loading_libraries():
        import uvicorn
        from prefect.server.api.server import create_app

        app = create_app(ephemeral=not full, final=True)
    try:
        listener = socket.create_server((_HOST, _USUAL_PORT if full else 0))
    except OSError:
        listener = socket.create_server((_HOST, 0))
    server = uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on", timeout_graceful_shutdown=1))
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    while thread.is_alive() and not server.started:
        time.sleep(0.05)
    if server.started:
        started.set()
        answer(listener.getsockname()[1])
        closed.wait()
        server.should_exit = True
        thread.join(timeout=5)
    os._exit(0)


if __name__ == "__main__":
    _serve()
