"""MAT-files of version 7.3, which are HDF5 with the axes reversed."""

from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from cellfree._base.arrays import Values
from cellfree._read.formats.hdf5_datasets import array_of, joined, kind_of
from cellfree._read.formats.matlab_tree import MAX_DEPTH, Cells, Node, sparse
from cellfree._read.stored import Opener, reversed_axes

INTEGER_CLASSES = {f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)}
NUMERIC_CLASSES = {"double", "single", "logical", *INTEGER_CLASSES}
OTHER_CLASSES = {"char": "text", "function_handle": "a function handle"}


def variables(path: Path) -> dict[str, Node]:
    opener = partial(h5py.File, path, "r")
    with opener() as file:
        # "#refs#" and "#subsystem#" hold the innards of cells and objects.
        items = {name: item for name, item in file.items() if not name.startswith("#")}
        if any("OCTAVE_NEW_FORMAT" in item.attrs for item in items.values()):
            raise ValueError("this is Octave's own HDF5 format; save it with `save -v7`")
        return {name: _node(item, opener, 0) for name, item in items.items()}


def _node(item: Any, opener: Opener, depth: int) -> Node:
    is_group = isinstance(item, h5py.Group)
    kind = item.attrs.get("MATLAB_class", "struct" if is_group else "double")
    kind = kind.decode() if isinstance(kind, bytes) else kind
    if item.attrs.get("MATLAB_empty"):
        return "empty"
    if depth >= MAX_DEPTH:
        return "nested too deeply"
    if not is_group and h5py.check_ref_dtype(item.dtype):
        cells = [_node(item.file[cell], opener, depth + 1) for cell in item[()].ravel()]
        return Cells(cells, item.shape[::-1])
    if is_group and kind == "struct":
        return {name: _node(field, opener, depth + 1) for name, field in item.items()}
    if kind not in NUMERIC_CLASSES:
        return OTHER_CLASSES.get(kind, f"a {kind} object")
    if is_group:
        shape = int(item.attrs["MATLAB_sparse"]), len(item["jc"]) - 1
        letter = kind_of(item["data"].dtype) if "data" in item else "f"
        array = sparse(shape, letter, opener, partial(_sparse_parts, item.name))
    else:
        array = reversed_axes(array_of(item, opener))
    return array._replace(kind="b") if kind == "logical" else array


def _sparse_parts(name: str, file: h5py.File) -> list[Values]:
    group = file[name]
    return [
        joined(group[part][()]) if part in group else np.zeros(0) for part in ("ir", "jc", "data")
    ]
