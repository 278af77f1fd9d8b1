"""Text as loggers and editors save it, and as it can safely be shown."""

import codecs
import re
import tomllib
import unicodedata
from typing import Any

LENIENT = "dryout.western"
_DEEPEST = 32
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# Reads Windows-1252, and UTF-8 into which an editor has put a stray byte of it.
codecs.register_error(LENIENT, _as_western)


def guess_encoding(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0:400:2].count(0), head[1:400:2].count(0)
    if max(even, odd) > len(head[:400]) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    if head.isascii() or _decodes(head, "utf-8"):
        return "utf-8"
    # Two kana or common kanji in a row, or either Japanese way to write degrees Celsius.
    if re.search(rb"(?:[\x81-\x9f][\x40-\xfc]){2}|\x81\x8e|\x81\x8bC|\xdfC", head) and _decodes(head, "cp932"):
        return "cp932"
    # Western words never have four accented letters in a row.
    words = b"".join(re.findall(rb"[\xa1-\xff]{4,}", head))
    if not words or _decodes(words, "utf-8"):
        return "utf-8"
    if sum(byte >= 0xE0 for byte in words) > 0.6 * len(words):
        return "cp1251"
    return "cp949" if all(0xB0 <= byte <= 0xC8 for byte in words[::2]) else "gbk"


def _decodes(head: bytes, encoding: str) -> bool:
    try:
        codecs.getincrementaldecoder(encoding)().decode(head)
    except UnicodeDecodeError:
        return False
    return True


def decode(content: bytes) -> str:
    """The text of a small file, in whatever encoding an editor saved it."""
    return unix_lines(content.decode(guess_encoding(content), LENIENT).encode()).decode()


def read_toml(content: bytes) -> dict[str, Any]:
    """Raises a ValueError for what is not TOML, or is nested too deeply for the code that walks through it."""
    too_deep = ValueError(f"its tables and lists are nested more than {_DEEPEST} deep")
    try:
        # No-break spaces come with text that is copied from a web page.
        settings = tomllib.loads(decode(content).replace("\xa0", " "))
    except RecursionError:
        raise too_deep from None
    level: list[Any] = [settings]
    for _ in range(_DEEPEST + 1):
        nested = (value for value in level if isinstance(value, dict | list))
        level = [part for value in nested for part in (value.values() if isinstance(value, dict) else value)]
    if level:
        raise too_deep
    return settings


def printable(text: str) -> str:
    """`text` with control characters and undecodable bytes spelt out."""
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cf", "Cs") else c for c in text)


def unix_lines(text: bytes) -> bytes:
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text.replace(b"\0", b"") if b"\0" in text else text  # a crash pads a file with zeros
