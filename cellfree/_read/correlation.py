"""Stored covariance or correlation matrices of the antennas."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cellfree._arrays import Complexes
from cellfree._read.per_link import PerLinkFile


class CorrelationFile(PerLinkFile):
    flag = "--correlation"
    has_matrices = True

    def convert(self, values: NDArray[Any], first: int) -> Complexes:
        """The gains give each link its strength, so only the shape of its matrix counts."""
        self.arranged.check_nothing_is_missing(values, first)
        antennas = self.arranged.antennas or 1
        matrices = values.reshape(*values.shape[:3], antennas, antennas).astype(complex)
        scale = np.abs(np.linalg.trace(matrices))[..., None, None] / antennas
        return matrices / np.where(scale > 0, scale, 1)
