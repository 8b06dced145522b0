"""Stored masks of which APs decode whom."""

from typing import Any

from numpy.typing import NDArray

from cellfree._arrays import Booleans
from cellfree._read.per_link import PerLinkFile


class MaskFile(PerLinkFile):
    flag = "--serving"

    def convert(self, values: NDArray[Any], first: int) -> Booleans:
        if (stray := (values != 0) & (values != 1)).any():
            raise ValueError(f"{self.arranged.place(stray, first)} is neither 0 nor 1")
        return values != 0
