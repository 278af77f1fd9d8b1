"""Results as they lie in an output folder, in any format that dryout has written."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from dryout.store.files import digests_of
from dryout.store.manifest import CHF, MANIFEST, TABLES, TESTS, Manifest, stored_manifest
from dryout.store.results import HISTORY, archive_of
from dryout.tables import from_csv, rows_from_csv

Row = dict[str, Any]

# Format 1 took every run for one test, and did not say of what kind.
_ONE_TEST = {"test": 1, "kind": "", "approach": "", "mode": ""}
_ONE_TEST_STEP: Row = {"test": 1, "changed": ""}


@dataclass(frozen=True)
class StoredResult:
    folder: Path
    manifest: Manifest

    def intact_tables(self) -> dict[str, bytes] | None:
        """The tables as dryout wrote them; None if one is edited or gone."""
        digests = {name: digest for name, digest in self.manifest.outputs.items() if name in TABLES}
        # A sweep that was cut off may have archived and replaced the tables, but not yet the manifest.
        for folder in (self.folder, self.folder / archive_of(self.manifest)):
            tables = {name: (folder / name).read_bytes() for name in digests if (folder / name).is_file()}
            if digests_of(tables) == digests:
                return tables
        return None


@dataclass(frozen=True)
class RunFolder:
    """An output folder, seen from the run whose result belongs in its folder `label`."""

    out: Path
    label: str

    @property
    def path(self) -> Path:
        return self.out / self.label

    def latest(self) -> StoredResult | None:
        manifest = stored_manifest(self.path)
        return StoredResult(self.path, manifest) if manifest else None

    def others(self) -> Iterator[StoredResult]:
        """The latest results under every other name. A renamed run finds its former self among them."""
        for pattern in ("[!.]*/", "[!.]*/*/"):
            yield from (result for result in _results(self.out, pattern) if result.folder != self.path)


def superseded(folder: Path) -> Iterator[StoredResult]:
    return _results(folder / HISTORY, "*/")


def _results(folder: Path, pattern: str) -> Iterator[StoredResult]:
    for path in sorted(folder.glob(pattern + MANIFEST)):
        try:
            manifest = stored_manifest(path.parent)
        except PermissionError:  # another user's folder must not hold up this run
            continue
        if manifest:
            yield StoredResult(path.parent, manifest)


def verdict_rows(tables: dict[str, bytes]) -> tuple[Row, list[Row]]:
    """The row of `chf.csv` and those of `tests.csv`, with the columns that format 1 lacked."""
    chf = _ONE_TEST | rows_from_csv(tables[CHF])[0]
    return chf, rows_from_csv(tables[TESTS]) if TESTS in tables else [chf | {"superseded": False}]


def steps_table(content: bytes) -> pd.DataFrame:
    """`steps.csv`, with the columns that format 1 lacked."""
    steps = from_csv(content)
    lacking = {name: value for name, value in _ONE_TEST_STEP.items() if name not in steps}
    return steps.assign(**lacking) if lacking else steps
