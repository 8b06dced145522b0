"""Weights at the central unit that the user chose."""

import numpy as np
from numpy.typing import ArrayLike

from cellfree._base.arrays import Floats
from cellfree._base.checks import numeric_array
from cellfree._system_model.network import Network


def unit_columns(weights: Floats) -> Floats:
    """Scale each column to unit norm, in place."""
    weights *= 1 / np.sqrt(np.vecdot(weights.T, weights.T).real)
    return weights


def checked_weights(network: Network, weights: ArrayLike) -> Floats:
    """The user's weights, with zero wherever a link is blocked or not serving."""
    array = numeric_array("weights", weights)
    matrix: Floats = array.astype(complex) if array.imag.any() else array.real.astype(float)
    if matrix.shape != network.gain.shape:
        raise ValueError(
            f"weights must have the shape of gain, {network.gain.shape}, not {matrix.shape}"
        )
    if len(stray := np.argwhere(~np.isfinite(matrix))):
        ap, user = stray[0]
        raise ValueError(f"weights of AP {ap}, user {user} is {matrix[ap, user]}")
    matrix *= network.active
    largest = np.abs(matrix).max(axis=0)
    if not largest.all():
        raise ValueError(f"weights: user {largest.argmin()} has none at an AP that serves it")
    return unit_columns(matrix / largest)


def equal_weights(network: Network) -> Floats:
    return unit_columns(network.active.astype(float))
