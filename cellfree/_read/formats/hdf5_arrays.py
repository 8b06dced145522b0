"""The datasets of an HDF5 file as arrays."""

from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from cellfree._read.arrays import Array, Opener, index_of


def array_of(dataset: h5py.Dataset, opener: Opener) -> Array:
    name = dataset.name
    return Array(
        dataset.shape or (),
        kind_of(dataset.dtype),
        opener,
        lambda file, axis, span: joined(file[name][index_of(axis, span)]),
    )


def kind_of(dtype: np.dtype[Any]) -> str:
    return "c" if dtype.names == ("real", "imag") else dtype.kind


def joined(values: NDArray[Any]) -> NDArray[Any]:
    return values["real"] + 1j * values["imag"] if values.dtype.names else values
