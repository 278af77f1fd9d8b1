"""Self-contained pages from templates. Every value is escaped."""

from base64 import b64encode
from functools import cache
from typing import Any

import jinja2

from dryout import __version__
from dryout.report.listing import seeks_chf, verdict_words
from dryout.report.numbers import significant


def page(template: str, /, **values: Any) -> bytes:
    return _environment().get_template(template).render(version=__version__, **values).encode()


def _embedded(svg: bytes) -> str:
    # As an image, a figure can run nothing and its ids cannot clash with another's.
    return "data:image/svg+xml;base64," + b64encode(svg).decode()


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("dryout.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        lstrip_blocks=True,
    )
    environment.filters["embedded"] = _embedded
    environment.globals |= {"seeks_chf": seeks_chf, "significant": significant, "verdict_words": verdict_words}
    return environment
