"""Reaching a Prefect server, through the user's proxy or past it, and saying why that failed."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from ipaddress import ip_address
from urllib.parse import urlsplit
from urllib.request import proxy_bypass

import httpx

from dryout.errors import DryoutError, UsageError

_OR_OWN = "unset PREFECT_API_URL here and in your Prefect profile, so that dryout starts its own."


@contextmanager
def proxies_for(url: str) -> Iterator[None]:
    """No proxy at all, if this server needs none.

    To list its host in `no_proxy` is not enough: httpx still sets up every proxy, and fails on one for SOCKS.
    """
    if not _is_direct(url):
        yield
        return
    before = os.environ.get("no_proxy")
    os.environ["no_proxy"] = "*"
    try:
        yield
    finally:
        del os.environ["no_proxy"]
        os.environ.update({} if before is None else {"no_proxy": before})


def _is_direct(url: str) -> bool:
    host = urlsplit(url).hostname or ""
    try:
        is_loopback = ip_address(host).is_loopback
    except ValueError:
        is_loopback = host == "localhost"
    return is_loopback or bool(proxy_bypass(host))


def check_access(url: str) -> None:
    """Of the user's server. Its health check needs no password, so it is asked for a flow as well."""
    from prefect.client.orchestration import get_client

    try:
        client = get_client(sync_client=True)
    except (ImportError, ValueError) as error:
        raise UsageError(
            f"The Prefect server at {url} cannot be called ({error}). If a proxy is the cause, add the server to "
            f"NO_PROXY. Or {_OR_OWN}"
        ) from error
    with client:
        if failure := client.api_healthcheck():
            raise UsageError(f"The Prefect server at {url} does not answer ({failure}). Start it, or {_OR_OWN}")
        try:
            client.read_flows(limit=1)
        except httpx.HTTPError as error:
            raise explained(error, url) from error


def explained(error: httpx.HTTPError, url: str) -> DryoutError:
    if not isinstance(error, httpx.HTTPStatusError):
        return DryoutError(f"The Prefect server at {url} does not answer ({error}).")
    status = f"{error.response.status_code} {error.response.reason_phrase}"
    if error.response.status_code in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
        return UsageError(
            f"The Prefect server at {url} refuses access ({status}). Set PREFECT_API_AUTH_STRING to its "
            "user:password, or PREFECT_API_KEY for Prefect Cloud."
        )
    return DryoutError(f"The Prefect server at {url} answers with an error ({status}). See its log.")
