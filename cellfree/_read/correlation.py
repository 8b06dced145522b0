"""Stored covariance or correlation matrices of the antennas."""

from collections.abc import Iterable

import numpy as np

from cellfree._base.arrays import Complexes, Floats, to_db
from cellfree._read.arranged import Piece
from cellfree._read.per_link import PerLinkFile

# Wide enough for gains that were rounded to whole dB.
SAME_SCALE_DB = 1.5


class CorrelationFile(PerLinkFile):
    flag = "--correlation"
    has_matrices = True

    def convert(self, piece: Piece) -> Complexes:
        """The matrices with a mean diagonal of 1, since the gains give each link its strength."""
        antennas = self.arranged.matrix_size()
        matrices = piece.values.reshape(*piece.values.shape[:3], antennas, antennas)
        scale = self._scale(piece)[..., None, None]
        return matrices.astype(complex) / np.where(scale > 0, scale, 1)

    def misfits(self, gains: Iterable[Floats], count: int) -> list[str]:
        """A warning if the matrices' traces are neither constant nor in proportion to the gains."""
        pieces = self._in_order(range(self.realizations), self._scale)
        scales, fitting = (scale for piece in pieces for scale in piece), []
        for index, gain in enumerate(gains):
            if index < self.realizations:
                scale = next(scales)
            self._check_heard_links_have_matrices(scale, gain, index)
            scale_db, gain_db = to_db(scale[gain > 0]), to_db(gain[gain > 0])
            if min(np.ptp(scale_db), np.ptp(scale_db - gain_db)) < SAME_SCALE_DB:
                fitting.append(index)
        if len(fitting) == count:
            return []
        which = "the gains"
        if fitting == [count - 1]:
            which += f" of any realization but the last ({count - 1}, counting from 0)"
        elif fitting:
            which += f" of {count - len(fitting)} of the {count} realizations"
        return [
            f"the traces of its matrices are not in proportion to {which}; they may belong to "
            f"another network, or need other {self.flag}-axes"
        ]

    def _scale(self, piece: Piece) -> Floats:
        """(realization, ap, user) The mean of each diagonal, or NaN if a value is missing."""
        diagonals = piece.values[..., :: self.arranged.matrix_size() + 1]
        scale = np.abs(diagonals.mean(axis=-1, dtype=complex))
        return np.where(np.isfinite(piece.values).all(axis=-1), scale, np.nan)

    def _check_heard_links_have_matrices(self, scale: Floats, gain: Floats, index: int) -> None:
        if not scale.any():
            raise ValueError(
                f"{self._path}: all values of its matrices are 0, as in an array that was never "
                "filled"
            )
        is_lacking = (gain > 0) & ~(scale > 0)
        if is_lacking.any():
            ap, user = np.argwhere(is_lacking)[0]
            fault = "is 0" if scale[ap, user] == 0 else "has NaN or missing values"
            where = f" in realization {index}" if self.realizations > 1 else ""
            raise ValueError(
                f"{self._path}: the matrix of AP {ap} and user {user}{where}, counting from 0, "
                f"{fault}, but that link has a gain"
            )
