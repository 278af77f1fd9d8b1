"""What ingest hands to the later stages."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dryout.arrays import Bools, Floats, Ints
from dryout.flags import Finding


@dataclass(frozen=True)
class Trace:
    """One sensor's valid readings in SI, on its own clock, in s from the start of the run.

    Time rises strictly and every value is finite: bad readings are left out, never filled in. An entry is
    one reading, or in a very long log the statistics of a short bin of neighbouring readings.
    """

    time: Floats
    value: Floats
    low: Floats
    high: Floats
    spread: Floats
    """The standard deviation of the readings within each entry."""
    count: Ints
    held: bool = False
    """A constant or typed value, repeated on the logger's clock. Its lack of scatter means nothing."""

    @classmethod
    def of(cls, time: ArrayLike, value: ArrayLike, *, held: bool = False) -> Self:
        """A trace with one reading in each entry."""
        values = np.asarray(value, dtype=np.float64)
        ones = np.ones(len(values), dtype=np.int64)
        return cls(np.asarray(time, np.float64), values, values, values, np.zeros(len(values)), ones, held)

    def __len__(self) -> int:
        return len(self.time)

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {name: getattr(self, name) for name in ("time", "value", "low", "high", "spread", "count")}

    def take(self, which: slice | Bools | Ints) -> Self:
        time, value, low, high = self.time[which], self.value[which], self.low[which], self.high[which]
        return type(self)(time, value, low, high, self.spread[which], self.count[which], self.held)

    def between(self, start: float, end: float) -> Self:
        """The entries from `start` to `end`, both included."""
        return self.take(slice(self.time.searchsorted(start, "left"), self.time.searchsorted(end, "right")))

    def mean(self) -> float:
        """The mean of all readings; NaN if there are none."""
        return float((self.value * self.count).sum() / self.count.sum()) if len(self) else np.nan


@dataclass(frozen=True)
class Origin:
    """Where a stretch of a sensor's readings stands in a raw file."""

    file: str
    """From the rig file's folder, so that a lab can be moved."""
    column: str
    counted_in: str
    """'line' in a text file, 'row' in a spreadsheet or matrix, 'sample' in a binary stream."""
    time: Floats
    first: Ints
    last: Ints
    """For each time, the numbers of its first and last line, counted from 1 as an editor shows them."""

    def lines(self, start: float, end: float) -> tuple[int, int] | None:
        """The first and last line that a window draws on."""
        inside = np.flatnonzero((self.time >= start) & (self.time <= end))
        return (int(self.first[inside[0]]), int(self.last[inside[-1]])) if len(inside) else None


@dataclass(frozen=True)
class Samples:
    """A run's traces, under the names of `Rig.all_sensors`. A dead sensor has an empty trace.

    `power` is always there, worked out reading by reading where the rig logs voltage. `flow` is in the
    meter's own SI unit: `FlowMeter.mass_flow` turns it into mass flow.
    """

    traces: Mapping[str, Trace]
    findings: tuple[Finding, ...] = ()
    origins: Mapping[str, tuple[Origin, ...]] = field(default_factory=dict)
    """Absent for a constant."""
    start: datetime | None = None
    """The wall-clock time of 0 s, where the files give one."""
    seams: tuple[float, ...] = ()
    """Times at which separate recordings, such as one file per step, were joined end to end."""
    power_slack: float = 0.0
    """How long before its stated time the power may really have changed, where that time was typed in minutes."""
    row_per_step: bool = False
    """The log has no clock and each row is one steady step. Time is then the row's index, from 0."""
    marked_row: int | None = None
    """In such a log, the index of the row that the operator marked as CHF."""
    digests: Mapping[str, str] = field(default_factory=dict)
    """The SHA-256 of the bytes that were read, for each file, by its path as it was given."""
