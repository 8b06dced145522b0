"""MATLAB's .mat files. Realizations are the last axis."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np
import scipy.io
import scipy.sparse

from cellfree._read.stored import Request, Shape, Stored, check_shape, pick_variable

INTEGER_CLASSES = {f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)}
NUMERIC_CLASSES = {"double", "single", "sparse", *INTEGER_CLASSES}


def read(path: Path, request: Request) -> Stored:
    with path.open("rb") as file:
        if file.read(1) == b"#":
            raise ValueError("this is Octave's text format; save it with `save -v7`")
    classes = NUMERIC_CLASSES if request.holds_gains else {"logical", *NUMERIC_CLASSES}
    name, values = (_read_v73 if h5py.is_hdf5(path) else _read_v5)(path, request, classes)
    if scipy.sparse.issparse(values):
        values = values.toarray()
    if values.ndim == 3:
        values = np.moveaxis(values, -1, 0)
    return Stored(values, notes=(f"variable {name}",))


def _pick(shapes: dict[str, Shape], request: Request) -> str:
    name = pick_variable(shapes, request)
    check_shape((*shapes[name][2:], *shapes[name][:2]), request.transpose)
    return name


def _read_v5(path: Path, request: Request, classes: set[str]) -> tuple[str, Any]:
    listing = scipy.io.whosmat(path, appendmat=False)
    name = _pick({name: shape for name, shape, kind in listing if kind in classes}, request)
    return name, scipy.io.loadmat(path, appendmat=False, variable_names=[name])[name]


def _read_v73(path: Path, request: Request, classes: set[str]) -> tuple[str, Any]:
    """Version 7.3 is HDF5 with the axes reversed."""
    with h5py.File(path, "r") as file:
        shapes = {}
        for name, item in file.items():
            kind = item.attrs.get("MATLAB_class", "double")
            kind = kind.decode() if isinstance(kind, bytes) else kind
            if kind not in classes or item.attrs.get("MATLAB_empty"):
                continue
            if isinstance(item, h5py.Dataset):
                shapes[name] = item.shape[::-1]
            elif "MATLAB_sparse" in item.attrs:
                shapes[name] = (int(item.attrs["MATLAB_sparse"]), len(item["jc"]) - 1)
        name = _pick(shapes, request)
        item = file[name]
        if isinstance(item, h5py.Dataset):
            return name, _join_complex(item[()]).T
        columns = _join_complex(item["data"][()]), item["ir"][()], item["jc"][()]
        matrix = scipy.sparse.csc_array(columns, shape=shapes[name])
        matrix.check_format()
        return name, matrix


def _join_complex(values: Any) -> Any:
    return values["real"] + 1j * values["imag"] if values.dtype.names else values
