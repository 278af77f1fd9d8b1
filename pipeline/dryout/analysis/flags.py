"""Flags for what a person decided, and for a point that cannot be used."""

from dryout.flags import Flag

DECIDED = Flag("decided", "note", "A person's decision in `<run>.toml` changed this run or step.")
SEVERAL_TESTS = Flag("several_tests", "note", "The run holds other tests too: see `tests.csv`.")
INCOMPLETE_POINT = Flag(
    "incomplete_point",
    "warning",
    "A dead sensor left the CHF point without a condition that a benchmark needs.",
)
