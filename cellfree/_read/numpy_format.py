"""NumPy's .npy and .npz files. Realizations are the first axis."""

import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from cellfree._read.stored import Request, Shape, Stored, check_shape, pick_variable


def read_npy(path: Path, request: Request) -> Stored:
    with path.open("rb") as file:
        return Stored(_read_array(file, request))


def read_npz(path: Path, request: Request) -> Stored:
    with zipfile.ZipFile(path) as archive:
        shapes = {}
        for member in archive.namelist():
            if member.endswith(".npy"):
                with archive.open(member) as file:
                    shape, dtype = _header(file)
                if dtype.kind in ("iufc" if request.holds_gains else "biufc"):
                    shapes[member.removesuffix(".npy")] = shape
        name = pick_variable(shapes, request)
        with archive.open(f"{name}.npy") as file:
            return Stored(_read_array(file, request), notes=(f"variable {name}",))


def _header(file: IO[bytes]) -> tuple[Shape, np.dtype[Any]]:
    is_first_version = npy.read_magic(file) == (1, 0)
    read = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = read(file)
    return shape, dtype


def _read_array(file: IO[bytes], request: Request) -> Any:
    shape, dtype = _header(file)
    if dtype.kind not in "biufc":
        raise ValueError(f"it holds values of type {dtype}, not numbers; pickles are never loaded")
    check_shape(shape, request.transpose)
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)
