"""NumPy's .npy and .npz files."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO

from numpy.lib import format as npy

from cellfree._read.formats.streams import streamed
from cellfree._read.formats.variables import pick_variable
from cellfree._read.stored import Array, Opener, Request, Stored, reversed_axes


def read_npy(path: Path, request: Request) -> Stored:
    if request.variable is not None:
        raise ValueError(f"this format has no variables; leave out {request.variable_option}")
    array = _array(partial(path.open, "rb"))
    if isinstance(array, str):
        raise ValueError(f"it holds {array}")
    return Stored(array)


def read_npz(path: Path, request: Request) -> Stored:
    with zipfile.ZipFile(path) as archive:
        members = [member for member in archive.namelist() if member.endswith(".npy")]
    contents = {m.removesuffix(".npy"): _array(partial(_member, path, m)) for m in members}
    return pick_variable(contents, request)[1]


@contextmanager
def _member(path: Path, member: str) -> Iterator[IO[bytes]]:
    with zipfile.ZipFile(path) as archive, archive.open(member) as file:
        yield file


def _array(opener: Opener) -> Array | str:
    with opener() as file:
        is_first_version = npy.read_magic(file) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
        shape, is_fortran, dtype = read_header(file)
        offset = file.tell()
    if dtype.kind == "O":
        return "Python objects; pickles are never loaded"
    if dtype.kind not in "biufc":
        return f"values of type {dtype}, not numbers"
    if is_fortran:
        return reversed_axes(streamed(opener, offset, shape[::-1], dtype))
    return streamed(opener, offset, shape, dtype)
