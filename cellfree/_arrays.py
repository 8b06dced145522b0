"""Types of arrays, and cheap memory for them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[Any]  # complex128, which NumPy's stubs lose in most arithmetic
Indices = NDArray[np.intp]
Booleans = NDArray[np.bool_]

# Page faults would cost more than a solve, if glibc gave each solve's arrays back to the system.
# It keeps blocks up to the size of the largest that it has seen freed. This one is never touched.
np.empty(2**21)
