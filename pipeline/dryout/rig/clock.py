"""The `[time]` table: how to read a log's clock."""

from dryout.rig.fields import Table


class Clock(Table):
    column: str | None = None
    unit: str | None = None
