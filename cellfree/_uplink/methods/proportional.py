"""Proportional fairness: the highest sum of the logarithms of the users' SE."""

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._uplink.methods.ascent import Ascent
from cellfree._uplink.methods.surface import Utility


class _SumOfLogRates(Utility):
    may_silence = False

    def total(self, rate: Floats) -> float:
        return float(np.log(rate).sum())

    def derivatives(self, rate: Floats) -> tuple[Floats, Floats]:
        return 1 / rate, -1 / rate**2


class Proportional(Ascent):
    utility = _SumOfLogRates()
