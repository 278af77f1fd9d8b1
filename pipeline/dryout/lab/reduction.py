"""The one way from a run's files to its result, for the flow, `reduce`, `verify` and the API. Nothing is written."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from dryout.analysis import RunResult, analyse, measure_loss
from dryout.errors import DataError, DryoutError, UsageError
from dryout.fluids import Fluid, get_fluid
from dryout.ingest import Samples, read_run
from dryout.lab.numbering import PinnedDecisions, pin_decisions
from dryout.lab.pins import log_id
from dryout.lab.runs import Run
from dryout.paths import relative
from dryout.reduce import LossFit, LossPoints
from dryout.rig import Rig, load_rig
from dryout.rig.decisions import Decision
from dryout.store.files import file_digest
from dryout.store.stored import RunFolder


@dataclass(frozen=True)
class LoadedRun:
    """A run whose logs have been read. It can be reduced any number of times without reading them again."""

    run: Run
    rig: Rig
    """As the user wrote it."""
    fluid: Fluid
    samples: Samples
    inputs: dict[str, str]
    """The SHA-256 of each file that the result depends on."""
    stored: RunFolder | None
    """Where its earlier results lie, from which the `step` numbers in its decisions were read."""

    def with_decisions(self, decisions: Sequence[Decision]) -> Self:
        """To try these in place of those in the run's file."""
        return replace(self, rig=self.rig.model_copy(update={"decision": tuple(decisions)}))

    @cached_property
    def pinned(self) -> PinnedDecisions:
        source = relative(self.run.path, self.run.rig_file.parent)
        log = log_id(source, self.inputs, self.rig.model_dump(mode="json"))
        with self._naming_the_run():
            return pin_decisions(self.rig, self.samples, self.stored, log)

    def measure_loss(self) -> LossPoints:
        rig = self.pinned.rig
        with self._naming_the_run():
            return measure_loss(self.samples, rig, self.fluid)

    def reduce(self, loss_fit: LossFit | None = None, *, with_automatic: bool = True) -> RunResult:
        rig = self.pinned.rig
        with self._naming_the_run():
            return analyse(self.run.name, self.samples, rig, self.fluid, loss_fit, with_automatic=with_automatic)

    @contextmanager
    def _naming_the_run(self) -> Iterator[None]:
        try:
            yield
        except DataError as error:  # the stages after ingest know no files
            raise DataError(f"{self.run.path}: {error}") from error


def load_run(run: Run, stored: RunFolder | None = None) -> LoadedRun:
    rig, folder = load_rig(run.rig_file, run.run_file), run.rig_file.parent
    try:
        fluid = get_fluid(rig.fluid, folder)
    except DryoutError as error:
        raise UsageError(f"{run.rig_file}: {error}") from error
    samples = read_run(list(run.logs), rig, folder)
    return LoadedRun(run, rig, fluid, samples, input_digests(run, samples.digests), stored)


def input_digests(run: Run, known: Mapping[str, str]) -> dict[str, str]:
    """`known` has those of the logs that were hashed as they were read."""
    return {name: known.get(str(path)) or file_digest(path) for name, path in run.inputs().items()}
