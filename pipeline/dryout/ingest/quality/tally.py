"""Counting what the checks find, with when it happened."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from dryout.arrays import Bools, Floats, Ints
from dryout.flags import Finding, Flag

_MOST_SPANS = 200


@dataclass
class _Entry:
    count: int = 0
    spans: Floats = field(default_factory=lambda: np.empty((0, 2)))


@dataclass
class Tally:
    """Occurrences by flag, sensor and sentence. In the sentence, {n} stands for the count."""

    entries: dict[tuple[Flag, str | None, str], _Entry] = field(default_factory=dict)

    def mark(
        self, flag: Flag, sensor: str | None, sentence: str, time: Floats, where: Bools, counts: Ints | None = None
    ) -> None:
        """Note the entries of `time` for which `where` holds."""
        if where.any():
            edges = np.flatnonzero(np.diff(where, prepend=False, append=False))
            spans = np.column_stack([time[edges[::2]], time[edges[1::2] - 1]])
            self.add(flag, sensor, sentence, int(where.sum() if counts is None else counts[where].sum()), spans)

    def add(self, flag: Flag, sensor: str | None, sentence: str, count: int = 0, spans: Floats | None = None) -> None:
        entry = self.entries.setdefault((flag, sensor, sentence), _Entry())
        entry.count += count
        if spans is not None:
            entry.spans = _fewer(np.concatenate([entry.spans, spans]))

    def absorb(self, other: "Tally", shift: float) -> None:
        for key, entry in other.entries.items():
            self.add(*key, entry.count, entry.spans + shift)

    def findings(self) -> Iterator[Finding]:
        for (flag, sensor, sentence), entry in self.entries.items():
            message = sentence.replace("{n} ", f"{entry.count:,} ").replace("(s)", "s" * (entry.count != 1))
            spans = tuple((first, last) for first, last in entry.spans.tolist())
            yield Finding(flag, message, sensor, entry.count or None, spans)


def _fewer(spans: Floats) -> Floats:
    """The spans in order. If there are very many, those that lie closest are merged."""
    spans = spans[np.argsort(spans[:, 0], kind="stable")]
    if len(spans) <= _MOST_SPANS:
        return spans
    ends = np.maximum.accumulate(spans[:, 1])
    breaks = np.sort(np.argsort(spans[1:, 0] - ends[:-1], kind="stable")[1 - _MOST_SPANS :])
    return np.column_stack([spans[np.append(0, breaks + 1), 0], ends[np.append(breaks, len(spans) - 1)]])
