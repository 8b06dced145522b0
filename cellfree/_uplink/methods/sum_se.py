"""The highest sum of the users' SE."""

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._uplink.methods.ascent import Ascent
from cellfree._uplink.methods.surface import Utility


class _SumOfRates(Utility):
    may_silence = True

    def total(self, rate: Floats) -> float:
        return float(rate.sum())

    def derivatives(self, rate: Floats) -> tuple[Floats, Floats]:
        return np.ones_like(rate), np.zeros_like(rate)


class SumSe(Ascent):
    """The problem is not concave, so this is a stationary point. Users may fall silent."""

    utility = _SumOfRates()
