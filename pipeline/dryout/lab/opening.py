"""Beginning to read a run. This needs few libraries, so the others can load while a long log is parsed."""

from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path

from dryout.errors import DryoutError, UsageError
from dryout.fluids import Fluid, get_fluid
from dryout.ingest import Reading
from dryout.lab.runs import Run
from dryout.rig import Rig, load_rig
from dryout.store.files import file_digest


@dataclass(frozen=True)
class OpenRun:
    run: Run
    rig: Rig
    fluid: Fluid
    reading: Reading


def open_run(run: Run, digests: Mapping[Path, Future[str]]) -> OpenRun:
    rig, folder = load_rig(run.rig_file, run.run_file), run.rig_file.parent
    try:
        fluid = get_fluid(rig.fluid, folder)
    except DryoutError as error:
        raise UsageError(f"{run.rig_file}: {error}") from error
    return OpenRun(run, rig, fluid, Reading(list(run.logs), rig, folder, digests))


def input_digests(run: Run, known: Mapping[str, str]) -> dict[str, str]:
    """`known` has those of the logs that were hashed as they were read."""
    return {name: known.get(str(path)) or file_digest(path) for name, path in run.inputs().items()}
