"""What makes a matrix of channel gains valid, and which of its links are used."""

import numpy as np
from numpy.typing import ArrayLike

from cellfree._base.arrays import Booleans, Floats
from cellfree._base.checks import numeric_array, real_array

# The optimal weight of a link can grow as 1 / gain, and its square must stay finite.
BLOCKED_BELOW = 1e-100


def checked_gain(gain: ArrayLike) -> Floats:
    array = numeric_array("gain", gain)
    if array.dtype.kind == "c":
        raise ValueError("gain is complex; pass power gains, such as abs(channel)**2")
    if array.ndim != 2 or array.size == 0:
        raise ValueError(f"gain must be a non-empty (ap, user) matrix, not of shape {array.shape}")
    matrix = real_array("gain", array)
    weakest = matrix.min()
    if not (weakest >= 0 and matrix.max() < np.inf):
        ap, user = np.argwhere(~(np.isfinite(matrix) & (matrix >= 0)))[0]
        raise ValueError(
            f"gain of AP {ap}, user {user} is {matrix[ap, user]}; "
            "gains must be linear (not dB), finite and not negative"
        )
    if weakest < BLOCKED_BELOW:
        matrix *= matrix >= BLOCKED_BELOW
    return matrix


def checked_serving(serving: ArrayLike, shape: tuple[int, ...]) -> Booleans:
    mask = numeric_array("serving", serving)
    if mask.shape != shape:
        raise ValueError(f"serving must have the shape of gain, {shape}, not {mask.shape}")
    if mask.dtype != bool and len(stray := np.argwhere((mask != 0) & (mask != 1))):
        ap, user = stray[0]
        raise ValueError(f"serving of AP {ap}, user {user} is {mask[ap, user]}, not 0 or 1")
    return np.not_equal(mask, False, order="C")  # a 0 would cast booleans to integers first
