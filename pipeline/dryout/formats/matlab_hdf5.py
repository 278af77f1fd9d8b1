"""The variables of a MATLAB 7.3 file, which is HDF5 inside, in the shape that SciPy gives those of older ones."""

import io
from dataclasses import dataclass, field
from typing import Any

import h5py
import numpy as np

from dryout.formats.source import Source

_NUMERIC = {"double", "single", "logical", *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64))}


def load_variables(content: bytes, source: Source) -> tuple[dict[str, Any], dict[str, str]]:
    """The variables, and the class of each object by its name."""
    with h5py.File(io.BytesIO(content), "r") as file:
        reader = _Reader(file, source)
        variables = reader.members(file)
        if reader.objects:  # their contents lie all over the file, and another library will follow them there
            file.visit_links(_Reader(file, source).check)
        return variables, reader.objects


@dataclass
class _Reader:
    file: Any
    source: Source
    objects: dict[str, str] = field(default_factory=dict)
    _size: int = 0
    _seen: set[Any] = field(default_factory=set)

    def members(self, group: Any) -> dict[str, Any]:
        names = [name for name in group if not name.startswith("#")]  # #refs# is reached through its cell arrays
        if not all(isinstance(group.get(name, getlink=True), h5py.HardLink) for name in names):
            raise ValueError("it links to data elsewhere")
        return {name: self._value(group[name]) for name in names}

    def _value(self, node: Any) -> Any:
        """None for texts, objects, and empty or sparse arrays."""
        kind = node.attrs.get("MATLAB_class", "cell")  # a field of an array of structures states none
        kind = kind.decode() if isinstance(kind, bytes) else kind
        if "MATLAB_object_decode" in node.attrs and kind != "function_handle":
            self.objects[node.name.strip("/").replace("/", ".")] = kind
        if kind not in (*_NUMERIC, "struct", "cell") or node.attrs.keys() & {"MATLAB_empty", "MATLAB_sparse"}:
            return None
        if kind in _NUMERIC:
            return self._array(node)
        if node.id in self._seen:
            raise ValueError("a structure or cell array is in it twice")
        self._seen.add(node.id)
        if kind == "cell":
            return _unless_single([self._value(self.file[reference]) for reference in self._array(node).flat])
        members = self.members(node)
        if members and not any("MATLAB_class" in node[name].attrs for name in members):
            return [dict(zip(members, values, strict=True)) for values in zip(*members.values(), strict=True)]
        return members

    def check(self, name: str) -> None:
        if not isinstance(self.file.get(name, getlink=True), h5py.HardLink):
            raise ValueError("it links to data elsewhere")
        if isinstance(self.file[name], h5py.Dataset):
            self._check_dataset(self.file[name])

    def _array(self, dataset: Any) -> Any:
        self._check_dataset(dataset)
        return np.squeeze(dataset[()].T)  # MATLAB stores column after column

    def _check_dataset(self, dataset: Any) -> None:
        # The hash of the file would not cover such data.
        if dataset.external or dataset.is_virtual:
            raise ValueError("it links to data elsewhere")
        self._size += dataset.size * max(dataset.dtype.itemsize, 8)
        self.source.check_unpacked(self._size)


def _unless_single(items: list[Any]) -> Any:
    return items[0] if len(items) == 1 else items
