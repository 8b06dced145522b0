"""Decibels."""

import numpy as np
from numpy.typing import ArrayLike

from cellfree._arrays import Floats


def from_db(decibels: ArrayLike) -> Floats:
    return 10 ** (np.asarray(decibels) / 10)


def to_db(linear: ArrayLike) -> Floats:
    with np.errstate(divide="ignore"):  # silence is -inf
        return 10 * np.log10(linear)
