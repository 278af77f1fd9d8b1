"""MATLAB files. A matrix is a sheet, and so are vectors of one length."""

import io
import warnings
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import scipy.io

from dryout.arrays import Floats
from dryout.errors import DataError
from dryout.formats.matlab_hdf5 import load_variables
from dryout.formats.sheet import MOST_COLUMNS, Hints, Sheet, blocks_in_memory, check_width, number_column
from dryout.formats.source import Source

_HEADER_BYTES = 128
_COMPRESSED = 15


def read_matlab(source: Source, hints: Hints) -> list[Sheet]:
    content = source.whole()
    try:
        variables = (load_variables if content.startswith(b"MATLAB 7") else _load_older)(content, source)
    except DataError:
        raise
    except Exception as error:  # the readers fail with many unrelated types
        raise DataError(f"{source.path}: this MATLAB file is damaged ({error}). Save it again.") from error
    tables: list[tuple[str, dict[str, Floats]]] = []
    vectors: dict[tuple[str, int], dict[str, Floats]] = {}
    for parent, name, array in _arrays("", variables):
        if array.ndim == 1:
            vectors.setdefault((parent, len(array)), {})[name] = array
        else:
            # No log has thousands of channels, so such a matrix has its channels in rows.
            matrix = array.T if array.shape[1] > max(len(array), MOST_COLUMNS // 16) else array
            check_width(matrix.shape[1], source.path)
            tables.append((f"{parent}.{name}".lstrip("."), {str(i + 1): v for i, v in enumerate(matrix.T)}))
    tables += [(parent, columns) for (parent, _), columns in vectors.items()]
    return [
        Sheet(
            source.path,
            "MATLAB",
            tuple(number_column(header, header, None, values) for header, values in columns.items()),
            blocks_in_memory(list(columns.values())),
            name,
            "row",
        )
        for name, columns in tables
    ]


def _load_older(content: bytes, source: Source) -> dict[str, Any]:
    _check_size(content, source)
    with warnings.catch_warnings(action="error"):
        return dict(scipy.io.loadmat(io.BytesIO(content), simplify_cells=True))  # type: ignore[call-overload,arg-type,unused-ignore]


def _check_size(content: bytes, source: Source) -> None:
    """Unpack each variable without keeping it, since its own account of its size may be false."""
    position, total = _HEADER_BYTES, 0
    while position + 8 <= len(content):
        kind, size = np.frombuffer(content, "<u4" if content[126:128] == b"IM" else ">u4", 2, position).tolist()
        packed = content[position + 8 : position + 8 + size] if kind == _COMPRESSED else b""
        stream = zlib.decompressobj()
        while packed and not stream.eof:
            total += len(stream.decompress(packed, 1 << 24))
            packed = stream.unconsumed_tail
            source.check_unpacked(total)
        position += 8 + size


def _arrays(parent: str, variables: Mapping[str, Any]) -> Iterator[tuple[str, str, Floats]]:
    """The real vectors and matrices, from inside structures and cell arrays too."""
    for name, value in variables.items():
        if name.startswith("__"):
            continue
        if isinstance(value, dict):
            yield from _arrays(f"{parent}.{name}".lstrip("."), value)
        elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
            yield from _arrays(parent, {f"{name}{{{i + 1}}}": item for i, item in enumerate(value)})
        elif isinstance(value, np.ndarray) and value.dtype.kind in "fiub" and value.ndim in (1, 2) and value.size:
            yield parent, name, value.astype(np.float64, copy=False)
