"""The server lets no one else in. Each test talks only to a server that it has started on loopback."""

import http.client
import re
from concurrent.futures import ThreadPoolExecutor

import httpx
import psutil
import pytest

from dryout.review.guards import LARGEST_REQUEST
from tests.labs import contents, make_lab, started, swept

READING = [
    "page/main.js",
    "page/plotly.js",
    "results/sink/a/chf.csv",
    "api/runs",
    "api/run?run=sink/a",
    "api/traces?run=sink/a",
]
WRITING = ["api/preview", "api/save", "api/sign-off", "api/update"]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guards")
    swept(make_lab(folder / "raw", a=1.0), folder / "out")
    (folder / "private.txt").write_text("private")
    return folder


@pytest.fixture
def review(lab, start_review):
    return start_review(lab / "raw", lab / "out")


def as_sent(review, path):
    """With the path as it is written, which httpx would tidy."""
    connection = http.client.HTTPConnection("127.0.0.1", review.port)
    connection.request("GET", path)
    with connection.getresponse() as response:
        return response.status, response.read()


def test_every_route_needs_the_token(review):
    assert [review.http.get(route).status_code for route in [review.address, *READING]] == [200] * 7
    wrong = review.token[:-1] + ("a" if review.token[-1] != "a" else "b")
    for prefix in ("", f"{wrong}/", f"{review.token[:-1]}/", "é/"):
        for route in ["", "?token=", f"?token={wrong}", "missing", *READING, *WRITING]:
            for method in ("GET", "POST", "OPTIONS"):
                response = review.http.request(method, f"{review.root}/{prefix}{route}")
                assert (response.status_code, review.token in response.text) == (403, False)


def test_each_server_has_its_own_long_token(review, lab, start_review):
    other = start_review(lab / "raw", lab / "out")
    assert len(other.token) >= 43
    assert review.http.get(f"{other.root}/?token={review.token}").status_code == 403


def test_another_host_name_is_refused(review):
    for host in ("rebound.example", f"rebound.example:{review.port}", "127.0.0.1", f"127.0.0.1.example:{review.port}"):
        assert review.http.get("api/runs", headers={"Host": host}).status_code == 403
    assert review.http.get("api/runs", headers={"Host": f"localhost:{review.port}"}).status_code == 200


def test_another_origin_is_refused(review):
    for origin in ("https://other.example", "null", f"http://127.0.0.1:{review.port + 1}"):
        for response in (
            review.http.get("api/runs", headers={"Origin": origin}),
            review.http.post("api/update", json={}, headers={"Origin": origin}),
        ):
            assert response.status_code == 403
            assert "access-control-allow-origin" not in response.headers
    assert review.http.get("api/runs", headers={"Origin": review.root}).status_code == 200


def test_get_changes_nothing(lab, start_review, tmp_path):
    before, review = contents(lab / "raw"), start_review(lab / "raw", tmp_path / "out")
    for route in READING:
        review.http.get(route)
    assert [review.http.get(route).status_code for route in WRITING] == [405] * 4
    assert contents(lab / "raw") == before
    assert not (tmp_path / "out").exists()


def test_no_file_is_served_from_outside(review, lab):
    (lab / "out" / "link.txt").symlink_to(lab / "private.txt")
    names = ["../private.txt", "%2e%2e/private.txt", "..%2fprivate.txt", str(lab / "private.txt"), "link.txt", "%00"]
    for path in [*(f"results/{name}" for name in names), "page/../guards.py", "page/..%2fguards.py", "page/index.html"]:
        status, body = as_sent(review, f"/{review.token}/{path}")
        assert (status, b"private" in body) == (404, False), path
    for label in ("../private.txt", str(lab / "private.txt"), "sink/../sink/a"):
        review.get("run", 404, run=label)


def test_a_stored_file_can_run_no_script(review):
    policy = review.http.get("results/sink/a/chf.csv").headers["content-security-policy"]
    assert policy.startswith("sandbox")
    assert "script" not in policy


def test_a_large_request_is_refused(review):
    assert review.http.post("api/preview", content=b" " * (LARGEST_REQUEST + 1)).status_code == 413
    assert review.http.post("api/preview", content=b" " * LARGEST_REQUEST).status_code == 400
    assert review.http.post("api/preview", content=iter([b"{}"])).status_code == 411


@pytest.mark.slow
def test_the_command_listens_on_loopback_alone_and_loads_no_prefect(lab):
    process = started("review", lab / "raw", "--out", lab / "out", "--no-browser", PYTHONPROFILEIMPORTTIME="1")
    drain = ThreadPoolExecutor(1).submit(process.stderr.read)
    try:
        address = process.stdout.readline().strip()
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]+", address)
        assert httpx.get(address, trust_env=False, timeout=600).status_code == 200
        listening = [c.laddr.ip for c in psutil.Process(process.pid).net_connections() if c.status == "LISTEN"]
        assert listening == ["127.0.0.1"]
    finally:
        process.terminate()
    imports = drain.result()
    assert "starlette" in imports
    assert "prefect" not in imports
