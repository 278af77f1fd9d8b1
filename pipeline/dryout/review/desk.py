"""What the review page does with a lab, and the runs that it has open."""

import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context

from dryout.errors import DataError, DryoutError
from dryout.lab.faults import fault_of
from dryout.lab.sweep import Request
from dryout.lab.update import bring_up_to_date
from dryout.review import messages, page_data, worklist
from dryout.review.finished import FinishedRun
from dryout.review.live import LiveRun
from dryout.review.margins import stored_points
from dryout.review.page_data import View
from dryout.review.run_file import ChangedOnDisk
from dryout.review.watching import WatchedLab, stamp_of
from dryout.store.files import data_digest
from dryout.store.manifest import MANIFEST, stored_manifest
from dryout.store.names import CONTENTS
from dryout.store.stored import RunFolder

_MOST_OPEN = 4  # runs; each can hold a hundred megabytes of samples


@dataclass(frozen=True)
class _Open:
    basis: str
    """Changes with whatever the run was made from."""
    run: FinishedRun | LiveRun


class Desk:
    """Its methods answer the page's messages, from any thread."""

    def __init__(self, request: Request) -> None:
        self.raw, self.out, self._lab = request.raw, request.out, WatchedLab(request)
        self._open: dict[str, _Open] = {}
        self._lock = threading.Lock()  # a fluid's property state serves one thread at a time

    def runs(self) -> View:
        with self._lock:
            statuses = self._lab.statuses(lab := self._lab.find())
        rows = [worklist.entry(label, status, stored_manifest(self.out / label)) for label, status in statuses.items()]
        problems = [problem.message for problem in lab.problems]
        return {"lab": self.raw.name, "runs": sorted(rows, key=worklist.urgency), "problems": problems}

    def look(self, asked: messages.Look) -> View:
        """The run as it is now; only its `stamp` and `age` if the page has it already."""
        label, out = asked.run, self.out
        with self._lock:
            is_live = self._lab.is_live(label, run := self._lab.run(label))
            stamp = stamp_of(*run.inputs().values(), out / label / MANIFEST, out / CONTENTS) + str(is_live)
            answer = {"stamp": stamp, "age": self._lab.age(run)}
            if stamp == asked.known:
                return answer
            try:
                if not is_live:
                    return answer | page_data.finished(self._finished(label), stored_manifest(out / label))
                (live := self._live(label)).update()
                return answer | page_data.live(live, stored_points(out, run.rig_file.parent.name, but=run.name))
            except DryoutError as error:
                self._open.pop(label, None)
                return answer | {"mode": "live" if is_live else "unreadable", "problem": str(error)}

    def traces(self, asked: messages.Zoom) -> View:
        """Of the run as the page last saw it. This waits for no reduction, so that zooming stays fluid."""
        if asked.run not in self._open:
            self.look(messages.Look(run=asked.run))
        known = self._open.get(asked.run)
        source = known and (known.run.loaded if isinstance(known.run, FinishedRun) else known.run)
        if not source or not (samples := source.samples):
            return {"panels": [], "end": 0}
        return page_data.traces(samples, source.rig, asked.start, asked.end)

    def preview(self, draft: messages.Draft) -> View:
        with self._lock:
            return page_data.result(self._finished(draft.run).preview(draft))

    def save(self, saving: messages.Saving) -> View:
        def edit(run: FinishedRun) -> str:
            if not (saving.add or saving.withdraw):
                raise DataError("There is no decision to save.")
            text = run.edited(saving, saving.by, saving.reason)
            run.try_out(text)  # a decision that would fail the run is refused
            return text

        return self._write(saving.run, edit)

    def sign_off(self, signing: messages.Signing) -> View:
        def edit(run: FinishedRun) -> str:
            run.require(signing.version)
            if run.problem:
                raise DataError(f"There is no result to sign off. {run.problem}")
            if signing.result != run.result_hash:
                raise ChangedOnDisk("The result")
            return run.file.with_sign_off(signing.by, run.result_hash, signing.comment)

        return self._write(signing.run, edit)

    def update(self, asked: messages.Update) -> View:
        """Do what `dryout process` does, in a process of its own so that a live page goes on meanwhile."""
        with self._lock:
            request = self._lab.sweep_request(complete=asked.run)
        outlast_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_IGN)
        with ProcessPoolExecutor(1, get_context("spawn"), outlast_ctrl_c) as worker:
            summary = worker.submit(bring_up_to_date, request).result()
        own = [run.fault for run in summary.runs if run.fault and run.label == asked.run]
        return {"problems": [fault.message for fault in (*own, *summary.problems)]}

    def _write(self, label: str, edit: Callable[[FinishedRun], str]) -> View:
        """The file is written at once. Only the update waits for a sweep of `serve`."""
        with self._lock:
            if self._lab.is_live(label, self._lab.run(label)):
                raise DataError("The log is still being written, so nothing was saved.")
            run = self._finished(label)
            run.file.write(edit(run))
        try:
            return self.update(messages.Update())
        except Exception as error:
            why = fault_of(error).message
            return {"problems": [f"{run.file.path.name} is saved, but the results are not up to date: {why}"]}

    def _finished(self, label: str) -> FinishedRun:
        points = self._lab.loss_points(label, run := self._lab.run(label))
        basis, known = data_digest([stamp_of(*run.inputs().values()), points]), self._open.get(label)
        if known and known.basis == basis and isinstance(known.run, FinishedRun) and known.run.file.is_unchanged():
            opened = known.run
        else:
            opened = FinishedRun(run, RunFolder(self.out, label), points)
        self._keep(label, _Open(basis, opened))
        return opened

    def _live(self, label: str) -> LiveRun:
        run, known = self._lab.run(label), self._open.get(label)
        basis = stamp_of(*(path for path in run.inputs().values() if path not in run.logs)) + str(run.logs)
        if known and known.basis == basis and isinstance(known.run, LiveRun):
            opened = known.run
        else:
            opened = LiveRun(run, self._lab.loss_points(label, run))
        self._keep(label, _Open(basis, opened))
        return opened

    def _keep(self, label: str, opened: _Open) -> None:
        others = [(other, known) for other, known in self._open.items() if other != label]
        self._open = dict([*others, (label, opened)][-_MOST_OPEN:])
