import threading
from contextlib import ExitStack, contextmanager
from urllib.parse import urlsplit

import httpx
import pytest

from dryout.lab.sweep import Request
from dryout.review.desk import Desk
from dryout.review.server import ReviewServer


class Review:
    """A client of a server that the test has started."""

    def __init__(self, address):
        parts = urlsplit(address)
        self.address, self.port, self.token = address, parts.port, parts.query.removeprefix("token=")
        self.root = f"http://{parts.netloc}"
        self.http = httpx.Client(base_url=f"{self.root}/{self.token}/", trust_env=False, timeout=600)

    def get(self, route, status=200, **query):
        return self._checked(self.http.get(f"api/{route}", params=query), status)

    def post(self, route, status=200, **message):
        return self._checked(self.http.post(f"api/{route}", json=message), status)

    @staticmethod
    def _checked(response, status):
        assert response.status_code == status, response.text
        return response.json()


@contextmanager
def serving(raw, out, *, report=False, quiet_for=0.0):
    server = ReviewServer(Desk(Request(raw, out, report, quiet_for=quiet_for)))
    thread = threading.Thread(target=server.run)
    thread.start()
    review = Review(server.address)
    try:
        with review.http:
            yield review
    finally:
        server.stop()
        thread.join()


@pytest.fixture
def start_review():
    with ExitStack() as stack:
        yield lambda *folders, **options: stack.enter_context(serving(*folders, **options))
