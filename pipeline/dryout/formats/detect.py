"""Recognising a file's format by its content."""

from importlib import import_module

from dryout.encoding import guess_encoding
from dryout.formats import lvm
from dryout.formats.delimited import read_delimited
from dryout.formats.serial import read_capture
from dryout.formats.sheet import Hints, NoTableError, Sheet
from dryout.formats.source import Source

# By a file's first bytes. These readers need libraries that are slow to import, so they load when used.
_BINARY_READERS = {
    b"TDSm": ("tdms", "read_tdms"),
    b"PK\x03\x04": ("excel", "read_workbook"),
    b"\xd0\xcf\x11\xe0": ("excel", "read_workbook"),
    b"MATLAB 5.0 MAT": ("matlab", "read_matlab"),
    b"MATLAB 7.0 MAT": ("matlab", "read_matlab"),
    b"MATLAB 7.3 MAT": ("matlab", "read_matlab"),
    b"PAR1": ("parquet", "read_parquet"),
}
_NOT_TABLES = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"%PDF", b"TDSh", b"II*\0", b"MM\0*", b"\0\0\0", b"RIFF")


def open_sheets(source: Source, hints: Hints) -> list[Sheet]:
    """The tables in a file, of which there is at least one. Text is read no further than its first rows."""
    magic = source.magic()
    reader = next((reader for start, reader in _BINARY_READERS.items() if magic.startswith(start)), None)
    if reader:
        module, function = reader
        sheets: list[Sheet] = getattr(import_module(f"dryout.formats.{module}"), function)(source, hints)
    elif magic.startswith(_NOT_TABLES) or _is_binary(magic):
        raise NoTableError(
            f"{source.path}: this is not a format that dryout reads. Export it as delimited text, LVM, TDMS, "
            "Excel, MATLAB or Parquet."
        )
    else:
        head = source.head(hints.encoding)
        if head[0].startswith(lvm.SIGNATURE):
            sheets = lvm.read_lvm(source, head, hints)
        else:
            sheets = read_capture(source, head, hints) or read_delimited(source, head, hints)
    if not sheets:
        raise NoTableError(f"{source.path}: it holds no rows of numbers. Check that the export finished.")
    return sheets


def _is_binary(magic: bytes) -> bool:
    if magic.startswith(b"\x1f\x8b") or guess_encoding(magic).startswith(("utf-16", "utf-32")):
        return False
    return sum(byte < 9 or 13 < byte < 27 for byte in magic.rstrip(b"\0")) > 4
