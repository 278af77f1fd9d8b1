"""MATLAB files. A matrix is a sheet, and so is a table, and so are vectors of one length."""

import io
import warnings
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import scipy.io
from scipy.io.matlab import MatlabFunction, MatlabObject, MatlabOpaque, mat_struct

from dryout.arrays import Floats
from dryout.errors import DataError
from dryout.formats.matlab_hdf5 import load_variables
from dryout.formats.matlab_objects import Columns, read_objects
from dryout.formats.sheet import MOST_COLUMNS, Hints, NoTableError, Sheet, blocks_in_memory, number_column
from dryout.formats.source import Source

_HEADER_BYTES = 128
_COMPRESSED = 15
_HDF5, _HDF5_AT = b"\x89HDF", 512


def read_matlab(source: Source, hints: Hints) -> list[Sheet]:
    content = source.whole()
    try:
        variables, objects = (load_variables if content.startswith(_HDF5, _HDF5_AT) else _load_older)(content, source)
        arrays = list(_arrays("", variables))
    except DataError:
        raise
    except Exception as error:  # the readers fail with many unrelated types
        raise DataError(f"{source.path}: this MATLAB file is damaged ({error}). Save it again.") from error
    tables, times, unread = read_objects(source.path, objects) if objects else ([], [], [])
    matrices: list[tuple[str, Columns]] = []
    vectors: dict[tuple[str, int], Columns] = {}
    for parent, column, cells in times:
        vectors.setdefault((parent, len(cells)), []).append((column, cells))
    for parent, name, array in arrays:
        # No log has thousands of channels, so such a matrix has its channels in rows.
        matrix = array.T if array.shape[-1] > max(len(array), MOST_COLUMNS // 16) else array
        if array.ndim == 1:
            vectors.setdefault((parent, len(array)), []).append((number_column(name, name, None, array), array))
        elif array.ndim == 2 and matrix.shape[1] <= MOST_COLUMNS:
            columns = [(number_column(str(i), str(i), None, values), values) for i, values in enumerate(matrix.T, 1)]
            matrices.append((f"{parent}.{name}".lstrip("."), columns))
        else:
            unread.append(f"{name} ({' by '.join(map(str, array.shape))})")
    tables += matrices + [(parent, columns) for (parent, _), columns in vectors.items()]
    remedy = "Save what dryout needs of it as numeric vectors, or with writetable."
    notes = (f"Not read in {source.path.name}: {', '.join(unread)}. {remedy}",) if unread else ()
    if notes and not tables:
        raise NoTableError(f"{source.path}: it holds no numbers that dryout can read. {notes[0]}")
    return [
        Sheet(
            source.path,
            "MATLAB",
            tuple(column for column, _ in columns),
            blocks_in_memory([cells for _, cells in columns]),
            name,
            "row",
            least_rows=len(columns[0][1]),
            notes=notes,
        )
        for name, columns in tables
    ]


def _load_older(content: bytes, source: Source) -> tuple[dict[str, Any], dict[str, str]]:
    """The variables, and the class of each object by its name."""
    _check_size(content, source)
    variables, objects = dict[str, Any](), dict[str, str]()
    # One at a time, since SciPy before 1.18 calls every object "None".
    for _, stream in scipy.io.matlab.varmats_from_mat(io.BytesIO(content)):
        with warnings.catch_warnings(action="error"):
            loaded = scipy.io.loadmat(stream, squeeze_me=True, struct_as_record=False)  # type: ignore[call-overload,arg-type,unused-ignore]
        for name, value in loaded.items():
            variables[name] = value
            objects |= dict(_objects(name, value))
    return variables, objects


def _members(value: Any) -> dict[str, Any] | None:
    """Of a structure."""
    if isinstance(value, mat_struct):
        return {name: member for name, member in vars(value).items() if not name.startswith("_")}
    return value if isinstance(value, dict) else None


def _items(value: Any) -> list[Any] | None:
    """Of a cell array, or of an array of structures."""
    if isinstance(value, np.ndarray) and value.dtype == object and not isinstance(value, MatlabFunction | MatlabObject):
        return list(value.ravel("F"))
    return value if isinstance(value, list) else None


def _objects(name: str, value: Any) -> Iterator[tuple[str, str]]:
    if isinstance(value, MatlabOpaque):
        record = value.ravel()[0]
        if "_Class" in record.dtype.names:
            yield name, str(record["_Class"])
        else:  # before SciPy 1.18
            own, _, kind = (text.decode(errors="replace") for text in record.item()[:3])
            yield own or name, kind
    for key, member in (_members(value) or {}).items():
        yield from _objects(f"{name}.{key}", member)
    for number, item in enumerate(_items(value) or (), 1):
        yield from _objects(f"{name}{{{number}}}", item)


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
    """The real arrays, from inside structures and cell arrays too."""
    for name, value in variables.items():
        if name.startswith("__"):
            continue
        if (members := _members(value)) is not None:
            yield from _arrays(f"{parent}.{name}".lstrip("."), members)
        elif (items := _items(value)) is not None:
            yield from _arrays(parent, {f"{name}{{{number}}}": item for number, item in enumerate(items, 1)})
        elif isinstance(value, np.ndarray) and value.dtype.kind in "fiub" and value.ndim and value.size:
            yield parent, name, value.astype(np.float64, copy=False)
