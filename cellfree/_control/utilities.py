"""Objectives that sum a utility of each user's rate."""

import numpy as np

from cellfree._base.arrays import Floats
from cellfree._control.objectives import Objective


class Utility(Objective):
    """A concave, rising function of each rate r = log(1 + SINR), summed over the users."""

    may_silence: bool

    def total(self, rate: Floats) -> float:
        raise NotImplementedError

    def derivatives(self, rate: Floats) -> tuple[Floats, Floats]:
        raise NotImplementedError

    def value(self, power_w: Floats, sinr: Floats) -> float:
        return self.total(np.log1p(sinr))


class SumOfRates(Utility):
    may_silence = True

    def total(self, rate: Floats) -> float:
        return float(rate.sum())

    def derivatives(self, rate: Floats) -> tuple[Floats, Floats]:
        return np.ones_like(rate), np.zeros_like(rate)


class SumOfLogRates(Utility):
    may_silence = False

    def total(self, rate: Floats) -> float:
        return float(np.log(rate).sum())

    def derivatives(self, rate: Floats) -> tuple[Floats, Floats]:
        return 1 / rate, -1 / rate**2
