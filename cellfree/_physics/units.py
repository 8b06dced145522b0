"""Decibels, and the units in which people store gains."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from cellfree._physics.arrays import Floats


def from_db(decibels: ArrayLike) -> Floats:
    return 10 ** (np.asarray(decibels) / 10)


def to_db(linear: ArrayLike) -> Floats:
    return 10 * np.log10(linear)


# Each turns stored values and the noise power in W into linear power gains.
UNITS: dict[str, Callable[[Floats, float], Floats]] = {
    "linear": lambda values, noise_w: values,
    "db": lambda values, noise_w: from_db(values),
    "loss-db": lambda values, noise_w: from_db(-values),
    "db-over-noise": lambda values, noise_w: from_db(values) * (noise_w * 1000),  # noise in dBm
}
