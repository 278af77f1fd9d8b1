"""The one way from a run's files to its result, for the flow, `reduce`, `verify` and the API. Nothing is written."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from dryout.analysis import RunResult, analyse, measure_loss
from dryout.errors import DataError
from dryout.fluids import Fluid
from dryout.ingest import Samples
from dryout.lab.numbering import PinnedDecisions, pin_decisions
from dryout.lab.opening import OpenRun, input_digests, open_run
from dryout.lab.pins import log_id
from dryout.lab.runs import Run
from dryout.paths import relative
from dryout.reduce import LossFit, LossPoints
from dryout.rig import Rig
from dryout.rig.decisions import Decision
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
    return read_to_end(open_run(run, {}), stored)


def read_to_end(opened: OpenRun, stored: RunFolder | None) -> LoadedRun:
    run, samples = opened.run, opened.reading.finish()
    return LoadedRun(run, opened.rig, opened.fluid, samples, input_digests(run, samples.digests), stored)
