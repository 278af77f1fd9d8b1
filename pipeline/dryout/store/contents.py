"""`contents.json`: what the combined tables and pages of an output folder were made from."""

import json
from dataclasses import dataclass, fields
from pathlib import Path

from dryout.store.names import CONTENTS

FORMAT = 1


@dataclass(frozen=True, kw_only=True)
class Contents:
    format: int = FORMAT
    key: str
    runs: dict[str, str]
    """The state of each run, by its folder. Only a current run counts in the combined tables."""
    inputs: dict[str, str]
    """The SHA-256 of the rig files and points tables, by their paths from the raw folder."""
    look_up_table: str | None
    """The SHA-256 of the file given as `--table`."""
    outputs: dict[str, str]
    software: dict[str, str]
    problems: list[tuple[str, int]]
    """What went wrong in combining, with its exit status."""


def stored_contents(out: Path) -> Contents | None:
    try:
        stored = json.loads((out / CONTENTS).read_bytes())
        return Contents(**{f.name: stored[f.name] for f in fields(Contents)}) if stored["format"] == FORMAT else None
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return None
