"""From files as labs save them to sheets of cells, whatever the format."""

from dryout.formats.detect import open_sheets
from dryout.formats.sheet import Block, Column, Hints, Sheet
from dryout.formats.small_tables import Table, read_table
from dryout.formats.source import Source

__all__ = ["Block", "Column", "Hints", "Sheet", "Source", "Table", "open_sheets", "read_table"]
