"""The numbers of a file that end in no channel, with their lines."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dryout.formats import Block, Sheet
from dryout.formats.sheet import line_list
from dryout.ingest.clocks.time_order import Lines

_NUMBER_IN_TEXT = r"(?:^|[^\pL\pN_])[0-9]"
_SET_ASIDE = {"summary": "rows of statistics", "comment": "comments"}


@dataclass
class Unread:
    """Watches the blocks of a sheet go by. `known` are its channels, times and counters."""

    sheet: Sheet
    known: Collection[int]
    _in_columns: dict[int, Lines] = field(default_factory=lambda: defaultdict(Lines))
    _set_aside: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))

    def blocks(self, wanted: Sequence[int]) -> Iterator[Block]:
        others = [i for i, column in enumerate(self.sheet.columns) if column.header and i not in self.known]
        for block in self.sheet.blocks(sorted({*wanted, *others})):
            for index in others:
                texts = block.cells[index].cast(pa.string()).fill_null("")
                self._in_columns[index].add(block.lines[np.asarray(pc.match_substring_regex(texts, _NUMBER_IN_TEXT))])
            for line, fault in block.faults.items():
                self._set_aside[fault].add(line)
            yield block

    def notes(self) -> Iterator[str]:
        sheet = self.sheet
        opening = f"In no channel of {sheet.path.name}: numbers"
        if sheet.numbers_above:
            yield f"{opening} above the table ({line_list(sheet.numbers_above, sheet.counted_in)})."
        for index, lines in self._in_columns.items():
            if lines.count:
                yield f"{opening} in column {sheet.columns[index].header!r} ({lines.listed(sheet)})."
        for fault, what in _SET_ASIDE.items():
            if self._set_aside[fault]:
                yield f"{opening} in {what} ({line_list(list(self._set_aside[fault]), sheet.counted_in)})."
