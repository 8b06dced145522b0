"""Stored Rician factors of the links."""

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._read.arranged import Piece
from cellfree._read.per_link import PerLinkFile


class RicianFile(PerLinkFile):
    flag = "--rician"

    def convert(self, piece: Piece) -> Floats:
        values = piece.values
        is_valid = np.isfinite(values) & (values.imag == 0) & (values.real >= 0)
        if not is_valid.all():
            raise ValueError(
                f"{self.arranged.place(~is_valid, piece)} is no Rician factor; factors are linear "
                "(not dB) and finite, and 0 where there is no line of sight"
            )
        return values.real.astype(np.float64)
