"""The Prefect flow. The only part of dryout that imports Prefect.

Prefect reads its settings as it is imported, so they are made here, before any module of this package can do that.
"""

import os
from importlib import import_module
from pathlib import Path

from dryout.errors import UsageError
from dryout.paths import cache_folder


def keep_private() -> None:
    """Prefect reports usage by default, from its client and from its server."""
    os.environ.update(DO_NOT_TRACK="1", PREFECT_SERVER_ANALYTICS_ENABLED="false")


def own_home() -> Path:
    """Prefect's folder unless the user names one. Only here may dryout delete what Prefect made."""
    return cache_folder() / "prefect"


def load_prefect() -> None:
    """Call it before importing the flow, so that a fault in the user's Prefect settings is named as one."""
    try:
        import_module("prefect.context")
    except ValueError as error:
        raise UsageError(f"Prefect's settings are wrong: {error}") from error


def _settle_in() -> None:
    if "PREFECT_HOME" not in os.environ:
        # A database of its own, which no other version of Prefect migrates; but the user's choice of server.
        profiles = Path("~/.prefect/profiles.toml").expanduser()
        if profiles.is_file():
            os.environ.setdefault("PREFECT_PROFILES_PATH", str(profiles))
        os.environ["PREFECT_HOME"] = str(own_home())
    Path(os.environ["PREFECT_HOME"]).expanduser().mkdir(parents=True, exist_ok=True)
    for logs in ("HANDLERS_CONSOLE", "HANDLERS_DEBUG", "INTERNAL"):
        os.environ.setdefault(f"PREFECT_LOGGING_{logs}_LEVEL", "CRITICAL")
    # For the workers of a Dask cluster, whose other tasks may need their proxy.
    direct = os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or ""
    if direct != "*" and "127.0.0.1" not in direct:
        os.environ["no_proxy"] = f"{direct},127.0.0.1".lstrip(",")


keep_private()
_settle_in()
