"""Types of arrays, decibels, and reductions that are quick on short vectors."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[Any]  # complex128, which NumPy's stubs lose in most arithmetic
Values = NDArray[Any]  # of whichever type a file holds
Indices = NDArray[np.intp]
Booleans = NDArray[np.bool_]


def largest(vector: Floats) -> float:
    """Several times faster than `vector.max()` on a few dozen users."""
    return vector.item(vector.argmax())


def smallest(vector: Floats) -> float:
    return vector.item(vector.argmin())


def from_db(decibels: ArrayLike) -> Floats:
    return 10 ** (np.asarray(decibels) / 10)


def to_db(linear: ArrayLike) -> Floats:
    with np.errstate(divide="ignore"):  # silence is -inf
        return 10 * np.log10(linear)
