"""Pressure drops that were integrated before. A lab asks for the same ones whenever it gains a run."""

import hashlib
import io
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from zipfile import BadZipFile

import numpy as np

from dryout.arrays import Floats
from dryout.correlations.local import ChannelConditions

PARTS = 5
_KEY = np.dtype("S16")
_TABLE = np.dtype([("key", _KEY), ("parts", np.float64, PARTS)])


class SolvedChannels:
    """A solution is filed under a digest of all that it came from, so a changed input finds none."""

    def __init__(self, software: str, earlier: bytes = b"") -> None:
        """`earlier` came from `to_bytes`. If it is damaged, all is solved anew."""
        self._software = software
        self._earlier, self._used = np.empty(0, _TABLE), [np.empty(0, _TABLE)]
        with suppress(BadZipFile, EOFError, KeyError, NotImplementedError, OSError, RuntimeError, ValueError):
            self._earlier = np.load(io.BytesIO(earlier), allow_pickle=False)["solved"]

    def parts(self, model: bytes, s: ChannelConditions, solve: Callable[[ChannelConditions], Floats]) -> Floats:
        """What `solve` gives, as (part, channel). `model` stands for all else that it depends on."""
        table = np.empty(len(s), _TABLE)
        table["key"] = _keys(self._software.encode() + model, s)
        is_known = np.isin(table["key"], self._earlier["key"])
        table[is_known] = self._earlier[np.searchsorted(self._earlier["key"], table["key"][is_known])]
        if not is_known.all():
            table["parts"][~is_known] = solve(s[~is_known]).T
        self._used.append(table)
        return table["parts"].T

    def to_bytes(self) -> bytes:
        """Only those that were asked for, so that the file does not grow for ever."""
        used, sink = np.concatenate(self._used), io.BytesIO()
        np.savez(sink, solved=used[np.argsort(used["key"])])
        return sink.getvalue()


def _keys(model: bytes, s: ChannelConditions) -> list[bytes]:
    columns = [getattr(s, field.name) for field in fields(s)]
    numbers = np.column_stack([column for column in columns if column.dtype.kind in "bif"])
    seed = hashlib.sha256(model).digest()
    return [
        hashlib.blake2b(seed + row.tobytes() + f"{shape} {fluid}".encode(), digest_size=_KEY.itemsize).digest()
        for row, shape, fluid in zip(numbers, s.shape, s.fluid, strict=True)
    ]
