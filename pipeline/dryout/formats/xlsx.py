"""What the workbook reader does not tell of an xlsx file: how far its cells reach, and which show a percentage."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from dryout.errors import DataError
from dryout.formats.sheet import MOST_COLUMNS
from dryout.formats.source import Source

Place = tuple[int, int]
"""A cell's row and column, from 0."""

_BYTES_PER_CELL = 32
_MOST_EMPTY_CELLS = 100_000
_BUILT_IN_PERCENT = {"9", "10"}
_WORKSHEET = re.compile(r"xl/worksheets/[^/]+\.xml")
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"[^>/]*>')
_TEXT_CELL = re.compile(rb'<c [^>/]*\bt="(s|str|inlineStr)"[^>/]*>(.*?)</c>', re.DOTALL)


def _column_index(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def within_limits(content: bytes, source: Source) -> bytes:
    """The reader fills the whole rectangle up to the farthest cell, so far cells that hold only spaces are removed."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        source.check_unpacked(sum(member.file_size for member in archive.infolist()))
        tidied = {}
        for name in filter(_WORKSHEET.fullmatch, archive.namelist()):
            xml = archive.read(name)
            width, height = _extent(xml)
            if width > MOST_COLUMNS or width * height > xml.count(b"<c ") + _MOST_EMPTY_CELLS:
                tidied[name] = xml = _without_spaces(xml, archive)
                _check_extent(*_extent(xml), source)
        if not tidied:
            return content
        with zipfile.ZipFile(sink := io.BytesIO(), "w") as copy:
            for name in archive.namelist():
                copy.writestr(name, tidied.get(name) or archive.read(name))
        return sink.getvalue()


def _extent(xml: bytes) -> tuple[int, int]:
    letters, rows = set(), set()
    for cell in _FILLED_CELL.finditer(xml):
        letters.add(cell[1])
        rows.add(cell[2])
    return max(map(_column_index, letters), default=-1) + 1, max(map(int, rows), default=0)


def _check_extent(width: int, height: int, source: Source) -> None:
    remedy = f"Its cells reach column {width:,} and row {height:,}. If the farthest is a stray entry, delete it."
    if width > MOST_COLUMNS:
        raise DataError(f"{source.path}: dryout reads at most {MOST_COLUMNS:,} columns. {remedy}")
    try:
        source.check_unpacked(width * height * _BYTES_PER_CELL)
    except DataError as error:
        raise DataError(f"{error} {remedy}") from error


def _without_spaces(xml: bytes, archive: zipfile.ZipFile) -> bytes:
    shared = _parsed(archive, "xl/sharedStrings.xml")
    blank = {str(index) for index, item in enumerate(shared) if not "".join(item.itertext()).strip()}

    def unless_blank(cell: re.Match[bytes]) -> bytes:
        text = re.sub(rb"<[^>]*>", b"", cell[2]).decode(errors="replace").strip()
        return b"" if not text or (cell[1] == b"s" and text in blank) else cell[0]

    return _TEXT_CELL.sub(unless_blank, xml)


def _parsed(archive: zipfile.ZipFile, name: str) -> ElementTree.Element:
    return ElementTree.fromstring(archive.read(name) if name in archive.namelist() else "<absent/>")


def percent_cells(content: bytes) -> dict[str, list[Place]] | None:
    """By worksheet, the cells that show a hundred times their value. None for another kind of workbook."""
    if not content.startswith(b"PK"):
        return None
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return None
        styles = b"|".join(_percent_styles(_parsed(archive, "xl/styles.xml")))
        if not styles:
            return {}
        cell = re.compile(rb'<c (?=[^>]*\bs="(?:%b)")[^>]*?\br="([A-Z]{1,3})(\d+)"' % styles)
        return {
            name: [(int(row) - 1, _column_index(letters)) for letters, row in cell.findall(archive.read(member))]
            for name, member in _worksheets(archive)
        }


def _percent_styles(styles: ElementTree.Element) -> Iterator[bytes]:
    # A percent sign in quotes or after a backslash is only a label.
    own = {
        form.get("numFmtId")
        for form in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|[\\_*].', "", form.get("formatCode", ""))
    }
    for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        if style.get("numFmtId") in own | _BUILT_IN_PERCENT:
            yield str(index).encode()


def _worksheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """Each one's name, and its member of the archive."""
    targets = {link.get("Id"): link.get("Target", "") for link in _parsed(archive, "xl/_rels/workbook.xml.rels")}
    for sheet in _parsed(archive, "xl/workbook.xml").iterfind("{*}sheets/{*}sheet"):
        link = next((value for key, value in sheet.attrib.items() if key.endswith("}id")), None)
        member = posixpath.normpath(posixpath.join("/xl", targets.get(link, ""))).lstrip("/")
        if member in archive.namelist():
            yield sheet.get("name", ""), member
