"""The routes of the review page. Only a POST changes anything on disk."""

import json
import secrets
import socket
from collections.abc import Awaitable, Callable
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeVar

import uvicorn
from pydantic import BaseModel, ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, Response
from starlette.routing import Mount, Route

from dryout.errors import DryoutError, UsageError
from dryout.lab.faults import fault_of
from dryout.review import messages
from dryout.review.desk import Desk
from dryout.review.guards import LOOPBACK, Guarded
from dryout.review.run_file import ChangedOnDisk
from dryout.review.watching import NoSuchRun

Asked = TypeVar("Asked", bound=BaseModel)

_PAGE = Path(__file__).with_name("page")
# Stated here, since Windows looks media types up in its registry, where they can be wrong.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css"}
# A file in the output folder may be anyone's, so it runs no script and can use no route.
_RESULTS_POLICY = (
    "sandbox allow-downloads; default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'"
)


class ReviewServer:
    """Listens from the moment that it is made, and answers once it is `run`."""

    def __init__(self, desk: Desk, port: int = 0) -> None:
        try:
            self._socket = socket.create_server((LOOPBACK, port))
        except (OSError, OverflowError) as error:
            raise UsageError(f"port {port} cannot be used. Choose another --port, or leave it out.") from error
        port, token = self._socket.getsockname()[1], secrets.token_urlsafe(32)
        self.address = f"http://{LOOPBACK}:{port}/?token={token}"
        app = Guarded(Starlette(routes=_routes(desk, token)), port, token)
        self._server = uvicorn.Server(
            uvicorn.Config(app, log_level="error", lifespan="off", ws="none", proxy_headers=False, server_header=False)
        )

    def run(self) -> None:
        with self._socket:
            self._server.run([self._socket])

    def stop(self) -> None:
        self._server.should_exit = True


def _routes(desk: Desk, token: str) -> list[Route | Mount]:
    page = (_PAGE / "index.html").read_text(encoding="utf-8").replace("{token}", token)
    assets = {path.name: path for path in _PAGE.iterdir() if path.suffix in _MEDIA_TYPES}
    assets["plotly.js"] = Path(str(files("plotly") / "package_data" / "plotly.min.js"))

    def asset(request: Request) -> Response:
        path = assets.get(request.path_params["name"])
        return FileResponse(path, media_type=_MEDIA_TYPES[path.suffix]) if path else _error("No such file.", 404)

    def result(request: Request) -> Response:
        path = _file_within(desk.out, request.path_params["name"])
        headers = {"Content-Security-Policy": _RESULTS_POLICY}
        return FileResponse(path, headers=headers) if path else _error("No such file.", 404)

    below_the_token = [
        Route("/page/{name}", asset),
        Route("/results/{name:path}", result),
        Route("/api/runs", _endpoint(messages.Message, lambda _: desk.runs())),
        Route("/api/run", _endpoint(messages.Look, desk.look)),
        Route("/api/traces", _endpoint(messages.Zoom, desk.traces)),
        Route("/api/preview", _endpoint(messages.Draft, desk.preview), methods=["POST"]),
        Route("/api/save", _endpoint(messages.Saving, desk.save), methods=["POST"]),
        Route("/api/sign-off", _endpoint(messages.Signing, desk.sign_off), methods=["POST"]),
        Route("/api/update", _endpoint(messages.Update, desk.update), methods=["POST"]),
    ]
    return [Route("/", lambda _: HTMLResponse(page)), Mount(f"/{token}", routes=below_the_token)]


def _file_within(folder: Path, name: str) -> Path | None:
    """None also where a link leads out of the folder."""
    try:
        path = (folder / name).resolve()
        return path if path.is_relative_to(folder.resolve()) and path.is_file() else None
    except (OSError, ValueError, RuntimeError):
        return None


def _endpoint(kind: type[Asked], action: Callable[[Asked], Any]) -> Callable[[Request], Awaitable[Response]]:
    async def answer(request: Request) -> Response:
        try:
            if request.method == "POST":
                asked = kind.model_validate_json(await request.body())
            else:
                asked = kind.model_validate(dict(request.query_params))
        except ValidationError as error:
            return _error("; ".join(f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors()), 400)
        try:
            return _json(await run_in_threadpool(action, asked))
        except NoSuchRun as error:
            return _error(str(error), 404)
        except ChangedOnDisk as error:
            return _error(str(error), 409)
        except Exception as error:
            return _error(fault_of(error).message, 422 if isinstance(error, DryoutError) else 500)

    return answer


def _json(content: Any, status: int = 200) -> Response:
    return Response(json.dumps(content, allow_nan=False), status, media_type="application/json")


def _error(message: str, status: int) -> Response:
    return _json({"error": message}, status)
