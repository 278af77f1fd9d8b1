"""Computers on which Prefect or a proxy is already set up."""

import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.labs import finished, make_lab

pytestmark = pytest.mark.slow


@pytest.fixture
def command(tmp_path):
    return "process", make_lab(tmp_path / "raw", a=1.0), "--out", tmp_path / "out", "--no-report"


@pytest.fixture
def proxy():
    """The address of a proxy that no one may call."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield f"127.0.0.1:{listener.getsockname()[1]}"
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_an_own_server_with_a_password_and_behind_a_socks_proxy(start, command, proxy):
    settings = {"ALL_PROXY": f"socks://{proxy}", "no_proxy": "", "NO_PROXY": ""}
    out, _ = finished(start(*command, PREFECT_SERVER_API_AUTH_STRING="lab:secret", **settings))
    assert "1 reduced" in out


def test_the_users_server_on_loopback_bypasses_a_proxy(start, command, proxy, prefect_api):
    settings = {"ALL_PROXY": f"socks5://{proxy}", "http_proxy": f"http://{proxy}", "no_proxy": "", "NO_PROXY": ""}
    assert "1 reduced" in finished(start(*command, api=prefect_api.replace("127.0.0.1", "localhost"), **settings))[0]


class WantsAPassword(BaseHTTPRequestHandler):
    """Like Prefect's server, it lets the health check through."""

    def do_GET(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.send_response(200 if self.path.endswith("/health") else 401)
        self.end_headers()

    do_POST = do_GET


def test_a_server_that_wants_a_password_is_named_as_that(start, command):
    with HTTPServer(("127.0.0.1", 0), WantsAPassword) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        _, err = finished(start(*command, api=f"http://127.0.0.1:{server.server_port}/api"), status=2)
        server.shutdown()
    assert "Set PREFECT_API_AUTH_STRING" in err


def test_a_wrong_setting_of_prefect_is_named_as_that(start, command):
    _, err = finished(start(*command, PREFECT_API_REQUEST_TIMEOUT="soon"), status=2)
    assert "Prefect's settings are wrong" in err


@pytest.mark.parametrize("is_own", [False, True])
def test_after_a_start_that_was_cut_off_only_dryouts_own_database_is_deleted(tmp_path, monkeypatch, is_own):
    from dryout.flow import own_home, server

    monkeypatch.setenv("DRYOUT_CACHE", str(tmp_path / "cache"))
    own_home().mkdir(parents=True)
    home = own_home() if is_own else tmp_path

    def cut_off():
        with server._whole_database(home):
            for name in ("prefect.db", "prefect.db-wal", "prefect.db.backup"):
                (home / name).write_text("data")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cut_off()
    (home / "dryout-database-unfinished").touch()  # which older versions left in any folder
    with server._whole_database(home):
        left = {path.name for path in home.glob("prefect.db*")}
    assert left == {"prefect.db.backup"} | (set() if is_own else {"prefect.db", "prefect.db-wal"})
