"""A notice at the top of a page that is already made. It styles itself, since any version may have made the page."""

import re
from html import escape

_NOTICE = re.compile(rb'<p id="out-of-date".*?</p>', re.DOTALL)
_TOP = re.compile(rb"<main\b[^>]*>")
_STYLE = "margin:1em 0;padding:.8em 1em;border:3px solid #b3261e;background:#fdecea;color:#000;overflow-wrap:anywhere"


def with_notice(page: bytes, reason: str) -> bytes:
    """The page, saying that it is out of date for this reason. Without a reason, it is as it was first made."""
    page = _NOTICE.sub(b"", page, count=1)
    if not reason:
        return page
    text = f"<strong>This report is out of date.</strong> {escape(reason)}"
    notice = f'<p id="out-of-date" role="alert" style="{_STYLE}">{text}</p>'
    place = top.end() if (top := _TOP.search(page)) else len(page)
    return page[:place] + notice.encode(errors="backslashreplace") + page[place:]
