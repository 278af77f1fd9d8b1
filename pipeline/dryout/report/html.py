"""Self-contained pages from templates. Every value is escaped."""

import re
from base64 import b64encode
from functools import cache
from typing import Any

import jinja2

from dryout import __version__
from dryout.report.listing import seeks_chf, verdict_words
from dryout.report.numbers import rounded_pair, significant

_LONG_PAGE = 4  # sections


def page(template: str, /, **values: Any) -> bytes:
    return _with_contents(fragment(template, **values)).encode()


def fragment(template: str, /, **values: Any) -> str:
    return _environment().get_template(template).render(version=__version__, **values)


def _with_contents(html: str) -> str:
    """Give each plain `<h2>` an anchor and, on a long page, list them before the first.

    Users' text is escaped by now, so every tag here is a template's.
    """
    titles: dict[str, str] = {}

    def anchored(heading: re.Match[str]) -> str:
        title = re.sub("<[^>]*>", "", heading[1])
        anchor = "-".join(re.findall("[a-z0-9]+", title.lower()))
        anchor = anchor if anchor[:1].isalpha() and anchor not in titles else f"section-{len(titles) + 1}"
        titles[anchor] = title
        return f'<h2 id="{anchor}">{heading[1]}</h2>'

    html = re.sub("<h2>(.*?)</h2>", anchored, html, flags=re.DOTALL)
    if len(titles) < _LONG_PAGE:
        return html
    links = "\n".join(f'<a href="#{anchor}">{title}</a>' for anchor, title in titles.items())
    return html.replace("<h2 id=", f'<nav class="contents">\n{links}\n</nav>\n<h2 id=', 1)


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
    environment.globals |= {
        "seeks_chf": seeks_chf,
        "significant": significant,
        "rounded_pair": rounded_pair,
        "verdict_words": verdict_words,
    }
    return environment
