"""What goes to a worker and what comes back. Workers only read: whoever holds the output folder writes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from dryout.lab.faults import Fault
from dryout.store.manifest import Manifest
from dryout.store.sweep_cache import FileStamp


@dataclass(frozen=True)
class Job:
    stage: Literal["heat loss", "reduce"]
    label: str
    """The run's folder under the output folder: `<campaign>/<run>`."""
    campaign: str | None
    path: Path
    rig_file: Path
    out: Path
    software: Mapping[str, str]
    report: bool = False
    fit: dict[str, Any] | None = None
    """A `LossFit`, with the `runs` that it rests on and the `id` of their points."""

    @property
    def doing(self) -> str:
        return "Measuring heat loss" if self.stage == "heat loss" else "Reducing runs"


@dataclass(frozen=True)
class Outcome:
    fault: Fault | None = None
    inputs: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of the files that gave this result or this fault."""
    stamps: Mapping[str, FileStamp] = field(default_factory=dict)
    """For those inputs whose stamp can vouch for their digest."""
    loss_points: dict[str, Any] | None = None
    manifest: Manifest | None = None
    files: dict[str, bytes] = field(default_factory=dict)
