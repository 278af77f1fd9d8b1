"""MATLAB 7.3 files."""

from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io

from dryout.errors import DataError
from tests.formats.reading import seen

TIME, WALL = np.arange(40.0), 20 + np.arange(40.0) / 2


@contextmanager
def saving(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        yield file
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def of_class(kind, node):
    node.attrs["MATLAB_class"] = np.bytes_(kind)
    return node


def array(group, name, values, kind="double"):
    return of_class(kind, group.create_dataset(name, data=np.atleast_2d(values).T))


def references(group, name, nodes):
    return group.create_dataset(name, data=[[node.ref for node in nodes]], dtype=h5py.ref_dtype)


def test_a_file_that_matlab_wrote():
    path = Path(scipy.io.__file__).parent / "matlab" / "tests" / "data" / "testhdf5_7.4_GLNX86.mat"
    if not path.exists():
        pytest.skip("this SciPy comes without its test data")
    found = seen(path)  # 0:pi/4:2*pi
    assert (found.rows, found.means) == (9, {"testdouble": pytest.approx(np.pi)})


def test_a_structure_whose_text_is_no_channel(tmp_path):
    with saving(tmp_path / "log") as file:
        run = of_class("struct", file.create_group("run"))
        array(run, "time", TIME)
        array(run, "tc", WALL)
        array(run, "who", np.full(40, 65, np.uint16), "char")
    found = seen(tmp_path / "log")
    assert (found.duration, found.means) == (39, {"tc": 29.75})


def test_matrices_in_a_cell_array_keep_their_columns(tmp_path):
    with saving(tmp_path / "log") as file:
        steps = [array(file, f"#refs#/{i}", np.column_stack([WALL + i, 2 * WALL + i])) for i in (0, 1)]
        of_class("cell", references(file, "steps", steps))
    assert [channel.mean for channel in seen(tmp_path / "log").channels] == [29.75, 59.5, 30.75, 60.5]


def test_an_array_of_structures_has_a_table_for_each_element(tmp_path):
    with saving(tmp_path / "log") as file:
        steps = of_class("struct", file.create_group("steps"))
        for name, values in {"time": TIME, "tc": WALL}.items():
            references(steps, name, [array(file, f"#refs#/{name}{i}", values + i) for i in (0, 1)])
    found = seen(tmp_path / "log")
    assert ([channel.mean for channel in found.channels], found.duration) == ([29.75, 30.75], 78)


def linked(file, folder):
    with saving(folder / "other") as other:
        array(other, "tc", WALL)
    file["tc"] = h5py.ExternalLink(str(folder / "other"), "tc")


def stored_outside(file, folder):
    WALL.tofile(folder / "other")
    of_class("double", file.create_dataset("tc", (1, 40), "f8", external=str(folder / "other")))


def endless(file, _):
    file["run/again"] = of_class("struct", file.create_group("run"))


def huge(file, _):
    of_class("double", file.create_dataset("tc", (1, 10**10), "f8", chunks=True))


@pytest.mark.parametrize(
    ("fill", "words"), [(linked, "elsewhere"), (stored_outside, "elsewhere"), (endless, "twice"), (huge, "unpacks to")]
)
def test_what_is_not_wholly_in_the_file_is_refused(tmp_path, fill, words):
    with saving(tmp_path / "log") as file:
        fill(file, tmp_path)
    with pytest.raises(DataError, match=words):
        seen(tmp_path / "log")
