"""From files as labs save them to sheets of cells, whatever the format."""

from dryout.formats.detect import open_sheets
from dryout.formats.sheet import Block, Column, Hints, Sheet
from dryout.formats.source import Source
from dryout.formats.table import Table, read_table

__all__ = ["Block", "Column", "Hints", "Sheet", "Source", "Table", "open_sheets", "read_table"]
