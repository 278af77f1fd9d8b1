"""The samples of a run that is still being logged. Each call reads only what the loggers have added."""

from collections.abc import Sequence
from pathlib import Path

from dryout.formats.growing import GrowingSource
from dryout.ingest.chain import assemble, converters_of
from dryout.ingest.clocks.align import Piece
from dryout.ingest.clocks.readers import count_rows, find_clock
from dryout.ingest.plan import Part, by_pace, plan
from dryout.ingest.recording import Pace, Recorder
from dryout.ingest.samples import Samples
from dryout.rig import Rig

MOST_LIVE_ENTRIES = 1 << 13
"""In a trace. Fewer than for a finished log, so that the work of an update stops growing early in a run."""

# The columns are told from the first rows, so a file this small is opened afresh whenever it has doubled.
_YOUNG = 1 << 16  # bytes


class GrowingRun:
    """Text and LVM logs are followed. If one is cut or replaced, or any other file changes, all is read again."""

    def __init__(self, files: Sequence[Path], rig: Rig, folder: Path) -> None:
        self._files, self._rig, self._folder = files, rig, folder
        self._converters = converters_of(rig, folder)
        self._reading: _Reading | None = None
        self.began_afresh = True
        """Whether the last `samples` were read from the start, so that they may not go on from those before."""

    def samples(self) -> Samples:
        reading, self._reading = self._reading, None  # an error half way would leave it in no known state
        self.began_afresh = reading is None or not reading.goes_on()
        if reading is None or self.began_afresh:
            reading = _Reading(self._files)
            reading.start(by_pace(plan(reading.sources, self._rig, self._converters), self._rig))
        reading.catch_up()
        self._reading = reading
        recorded = [
            ([Piece(part, recorder.so_far()) for part, recorder in parts], pace) for parts, pace in reading.streams
        ]
        return assemble(recorded, self._files, self._rig, self._converters, self._folder)


class _Reading:
    def __init__(self, files: Sequence[Path]) -> None:
        self.sources = [GrowingSource(path) for path in files]
        self.streams: list[tuple[list[tuple[Part, Recorder]], Pace]] = []
        self._opened = {path: path.stat() for path in files}

    def start(self, planned: Sequence[tuple[Sequence[Part], Pace]]) -> None:
        self.streams = [([(part, _recorder(part, pace)) for part in parts], pace) for parts, pace in planned]
        # A person edits a typed sheet anywhere, and may leave its last line without an end.
        logged = {part.sheet.path for parts, pace in planned if pace == "logged" for part in parts}
        logged -= {part.sheet.path for parts, _ in planned for part in parts if part.sheet.is_read_whole}
        for source in self.sources:
            if source.path in logged:
                source.follow()
            if not source.resumes:
                self._read(source)

    def goes_on(self) -> bool:
        return all(map(self._goes_on, self.sources))

    def catch_up(self) -> None:
        for source in self.sources:
            while source.resumes and source.advance():
                self._read(source)

    def _goes_on(self, source: GrowingSource) -> bool:
        then, now = self._opened[source.path], source.path.stat()
        if not source.resumes:
            return (then.st_size, then.st_mtime_ns) == (now.st_size, now.st_mtime_ns)
        has_outgrown = then.st_size < _YOUNG and now.st_size > 2 * then.st_size
        return now.st_ino == then.st_ino and not has_outgrown and source.goes_on()

    def _read(self, source: GrowingSource) -> None:
        for parts, _ in self.streams:
            for part, recorder in parts:
                if part.sheet.path == source.path:
                    recorder.read()


def _recorder(part: Part, pace: Pace) -> Recorder:
    clock = find_clock(part.sheet, part.clock) or count_rows(part.sheet)
    return Recorder(clock, part.channels, pace, limit=MOST_LIVE_ENTRIES, window=MOST_LIVE_ENTRIES)
