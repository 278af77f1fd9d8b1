"""A run whose log is complete: read once, and reduced again for each draft of decisions."""

from dataclasses import asdict, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from dryout.analysis import RunResult
from dryout.errors import DataError, DryoutError
from dryout.lab.reduction import LoadedRun, load_run
from dryout.lab.runs import Run
from dryout.lab.work import fit_of, loss_fit_of, tables_of
from dryout.review.messages import Draft
from dryout.review.run_file import ChangedOnDisk, RunFile
from dryout.review.watching import LossPointsByRun
from dryout.rig import Rig, load_rig
from dryout.store.files import data_digest, digests_of
from dryout.store.manifest import result_hash
from dryout.store.stored import RunFolder


class FinishedRun:
    def __init__(self, run: Run, stored: RunFolder, loss_points: LossPointsByRun) -> None:
        self.file = RunFile.of(run)  # first, so that an edit during the reading is never overwritten
        self.loaded, self._loss_points = load_run(run, stored), loss_points
        self.version = data_digest(self.loaded.inputs)
        self.problem, self.result_hash = "", ""
        self.result: RunResult | None = None
        try:
            self.result = self._reduce(self.loaded)
            self.result_hash = result_hash(digests_of(tables_of(self.result)))
        except DryoutError as error:  # the traces may show why, and a decision may mend it
            self.problem = str(error)

    def preview(self, draft: Draft) -> RunResult:
        """The result that saving would store."""
        return self.try_out(self.edited(draft, "You", "not saved yet"))

    def edited(self, draft: Draft, by: str, reason: str) -> str:
        self.require(draft.version)
        return self.file.with_decisions(draft.add, draft.withdraw, by, reason)

    def require(self, version: str) -> None:
        if version != self.version:
            raise ChangedOnDisk(f"A file of {self.loaded.run.name}")
        if self.file.path == self.loaded.run.rig_file:
            raise DataError(f"{self.loaded.run.path} has the rig file's name, so it can have no file of its own.")

    def try_out(self, text: str) -> RunResult:
        """With this text in place of the run's file."""
        return self._reduce(replace(self.loaded, rig=self._rig_with(text)))

    def _rig_with(self, text: str) -> Rig:
        with TemporaryDirectory(prefix="dryout-") as folder:
            draft = Path(folder, "draft.toml")
            draft.write_bytes(text.encode())
            try:
                return load_rig(self.loaded.run.rig_file, draft)
            except DataError as error:
                raise DataError(str(error).removeprefix(f"{draft}: ")) from error

    def _reduce(self, loaded: LoadedRun) -> RunResult:
        fit = None
        if loaded.run.fits_heat_loss:  # a decision can change the run's own part in the fit
            points = {**self._loss_points, loaded.run.name: asdict(loaded.measure_loss())}
            fit = loss_fit_of(fit_of([points[name] for name in sorted(points) if points[name]["loss"]]))
        return loaded.reduce(fit, with_automatic=False)
