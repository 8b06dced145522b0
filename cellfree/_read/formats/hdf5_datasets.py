"""HDF5 datasets, in which NetCDF-4 and MATLAB 7.3 files keep their values too."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from cellfree._base.arrays import Values
from cellfree._read.stored import Array, Opener, index_of

# HDF5 has long had no complex type, so each program names the two parts in its own way.
COMPLEX_FIELDS = (["real", "imag"], ["re", "im"], ["r", "i"], ["real", "imaginary"])


def array_of(dataset: h5py.Dataset, opener: Opener) -> Array:
    name = dataset.name
    return Array(
        dataset.shape or (),
        kind_of(dataset.dtype),
        opener,
        lambda file, axis, span: joined(file[name][index_of(axis, span)]),
    )


def kind_of(dtype: np.dtype[Any]) -> str:
    fields = [name.lower() for name in dtype.names or ()]
    return "c" if fields in COMPLEX_FIELDS else dtype.kind


def joined(values: Values) -> Values:
    """Pairs of a real and an imaginary part become complex numbers."""
    if not values.dtype.names:
        return values
    real, imaginary = values.dtype.names
    return values[real] + 1j * values[imaginary]


def check_is_written(dataset: h5py.Dataset, roles: Mapping[int, str]) -> None:
    """HDF5 reads the parts that hold no data as zeros, which would pass for blocked links."""
    name = dataset.name.lstrip("/")
    if dataset.is_virtual:
        _check_sources(name, dataset)
    elif dataset.chunks:
        written = set()
        dataset.id.chunk_iter(lambda chunk: written.add(chunk.chunk_offset))
        for chunk in dataset.iter_chunks():
            if tuple(side.start for side in chunk) not in written:
                raise never_written(name, [range(side.start, side.stop) for side in chunk], roles)
    elif not dataset.id.get_storage_size():
        raise never_written(name, [range(size) for size in dataset.shape], roles)


def _check_sources(name: str, dataset: h5py.Dataset) -> None:
    """A virtual dataset is put together from others, often in other files."""
    own_path, sources = Path(dataset.file.filename), dataset.virtual_sources()
    for source in sources:
        # HDF5 looks in these places, in this order.
        given = Path(own_path.name if source.file_name == "." else source.file_name)
        places = (own_path.parent / given, given, own_path.parent / given.name)
        path = next(filter(Path.is_file, places), None)
        if path is None:
            raise ValueError(
                f"part of {name} is in {given}, which is missing; put it beside this file"
            )
        with h5py.File(path, "r") as file:
            if source.dset_name not in file:
                raise ValueError(f"part of {name} is {source.dset_name} in {given}, which lacks it")
            try:
                check_is_written(file[source.dset_name], {})
            except ValueError as error:
                raise ValueError(f"part of {name} is in {given}, where {error}") from None
    if sum(source.vspace.get_select_npoints() for source in sources) < dataset.size:
        raise ValueError(f"parts of the virtual dataset {name} have no source")


def never_written(name: str, block: Sequence[range], roles: Mapping[int, str]) -> ValueError:
    """The error for a block of a variable that its file has room for, but no values."""
    sides = []
    for axis, span in enumerate(block):
        role = roles.get(axis, "index").replace("ap", "AP")
        sides.append(f"{role} {span[0]}" if len(span) == 1 else f"{role} {span[0]} to {span[-1]}")
    return ValueError(
        f"values of {name} are missing ({' and '.join(sides)}, counting from 0): "
        "they were never written"
    )
