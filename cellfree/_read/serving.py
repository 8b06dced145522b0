"""Stored masks of which APs decode whom."""

from cellfree._base.arrays import Booleans
from cellfree._read.arranged import Piece
from cellfree._read.per_link import PerLinkFile


class MaskFile(PerLinkFile):
    flag = "--serving"

    def convert(self, piece: Piece) -> Booleans:
        values = piece.values
        if (stray := (values != 0) & (values != 1)).any():
            raise ValueError(f"{self.arranged.place(stray, piece)} is neither 0 nor 1")
        return values != 0
