"""Who may use the server. Any program on this computer, and any page in its browser, can send it requests."""

import secrets
from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK = "127.0.0.1"
LARGEST_REQUEST = 1 << 16  # bytes

# Plotly styles its elements inline. Scripts, data and images come from this server alone.
_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' data:; "
    "style-src 'self' 'unsafe-inline'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class Guarded:
    """An application behind the checks. Nothing reaches it that has not passed them all."""

    app: ASGIApp
    port: int
    token: str

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        await (self._refusal(Request(scope)) or self.app)(scope, receive, send_with_headers)

    def _refusal(self, request: Request) -> PlainTextResponse | None:
        host, length = request.headers.get("host"), request.headers.get("content-length", "0")
        # Another site can point its own name at this computer, and the browser then sends that name.
        if host not in (f"{LOOPBACK}:{self.port}", f"localhost:{self.port}"):
            return PlainTextResponse("This server answers only to its own address.", 403)
        if request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return PlainTextResponse("This server answers only to its own page.", 403)
        if not self._has_token(request):
            return PlainTextResponse("Open the whole address that `dryout review` printed, with its token.", 403)
        if "transfer-encoding" in request.headers or not length.isdecimal():
            return PlainTextResponse("A request must state its length.", 411)
        if int(length) > LARGEST_REQUEST:
            return PlainTextResponse(f"A request can have at most {LARGEST_REQUEST:,} bytes.", 413)
        return None

    def _has_token(self, request: Request) -> bool:
        """In the printed address it is the query. Below that it leads the path, so that relative links keep it.

        A cookie would not do, since browsers send it to every port of this computer.
        """
        given = request.scope["path"].removeprefix("/").partition("/")[0] or request.query_params.get("token", "")
        return secrets.compare_digest(given.encode(errors="replace"), self.token.encode())
