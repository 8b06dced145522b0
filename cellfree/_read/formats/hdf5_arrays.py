"""The datasets of an HDF5 file as arrays."""

from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from cellfree._read.arrays import Array, Opener, index_of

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


def joined(values: NDArray[Any]) -> NDArray[Any]:
    """Pairs of a real and an imaginary part become complex numbers."""
    if not values.dtype.names:
        return values
    real, imaginary = values.dtype.names
    return values[real] + 1j * values[imaginary]
