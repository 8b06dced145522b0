"""Types of arrays, and reductions for inner loops, where a call costs more than its sums."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[Any]  # complex128, which NumPy's stubs lose in most arithmetic
Indices = NDArray[np.intp]
Booleans = NDArray[np.bool_]


def largest(vector: Floats) -> float:
    """Several times faster than `vector.max()` on a few dozen users."""
    return vector.item(vector.argmax())


def smallest(vector: Floats) -> float:
    return vector.item(vector.argmin())
