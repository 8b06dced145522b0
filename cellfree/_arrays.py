"""Types of arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[Any]  # complex128, which NumPy's stubs lose in most arithmetic
Indices = NDArray[np.intp]
Booleans = NDArray[np.bool_]
