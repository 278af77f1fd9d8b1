"""Parquet files. A unit can stand in a column's name or in its metadata."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from dryout.errors import DataError
from dryout.formats.cells import kind_of
from dryout.formats.headers import split_header
from dryout.formats.sheet import BLOCK_ROWS, Block, Cells, Column, Hints, Sheet, check_width
from dryout.formats.source import Source


def read_parquet(source: Source, hints: Hints) -> list[Sheet]:
    def batches(rows: int, names: Sequence[str] | None = None) -> Iterator[Cells]:
        with source.path.open("rb") as file:
            try:
                parquet = pyarrow.parquet.ParquetFile(file, pre_buffer=False, buffer_size=1 << 20)
                check_width(len(parquet.schema_arrow), source.path)
                yield from parquet.iter_batches(rows, columns=names)
            except (pa.ArrowException, OSError, ValueError) as error:
                if isinstance(error, OSError) and error.errno:
                    raise
                raise DataError(f"{source.path}: this Parquet file is damaged ({error}).") from error

    head = next(batches(200), None)
    if head is None:
        return []
    columns = tuple(_column(field, head[field.name]) for field in head.schema if not pa.types.is_nested(field.type))

    def blocks(wanted: Sequence[int]) -> Iterator[Block]:
        done = 0
        for batch in batches(BLOCK_ROWS, [columns[i].header for i in wanted]):
            lines = np.arange(done + 1, done + 1 + len(batch))
            yield Block(lines, {i: _plain(batch[columns[i].header]) for i in wanted})
            done += len(batch)

    return [Sheet(source.path, "Parquet", columns, blocks, counted_in="row")] if columns else []


def _plain(cells: Cells) -> Cells:
    """Numbers as they are, durations in seconds, and all else as text."""
    if pa.types.is_duration(cells.type):
        return pa.array(cells.to_numpy(zero_copy_only=False) / np.timedelta64(1, "s"))
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        return cells
    return pa.nulls(len(cells), pa.string()) if pa.types.is_binary(cells.type) else cells.cast(pa.string())


def _column(field: Cells, cells: Cells) -> Column:
    name, unit = split_header(field.name)
    stated = (field.metadata or {}).get(b"unit", b"").decode(errors="replace")
    sample = tuple(_plain(cells).cast(pa.string()).fill_null("").to_pylist())
    kind = next((kind for kind in map(kind_of, sample) if kind != "blank"), "number")
    return Column(field.name, name, "s" if pa.types.is_duration(field.type) else stated or unit, kind, sample=sample)  # type: ignore[arg-type]
